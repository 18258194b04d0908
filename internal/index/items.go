package index

import (
	"thaw/internal/content"
	"thaw/internal/domain"
)

type item struct {
	domain.Item
	folded string  // the title, for search
	tags   []uint8 // a hash of each category; two may share one, which blurs an input and does no other harm
	column Vector
	raters latest
	totals Totals

	reactions  Reactions
	fewRatings int8 // 1 + which of Index.fewRatings holds it, or 0
}

// ItemKeys is one more than the highest key that an item has had.
func (ix *Index) ItemKeys() int32 { return int32(len(ix.items)) }

// FindItem returns an item's key, or NoKey.
func (ix *Index) FindItem(id string) int32 {
	if key, ok := ix.itemKeys[id]; ok {
		return key
	}
	return NoKey
}

// ItemKey returns an item's key, or the error that there is no such item.
func (ix *Index) ItemKey(id string) (int32, error) {
	if key, ok := ix.itemKeys[id]; ok {
		return key, nil
	}
	return NoKey, domain.Missing("item", id)
}

// ItemID is empty for an item that has been removed.
func (ix *Index) ItemID(key int32) string { return ix.items[key].ID }

// Item returns an item as it is stored.
func (ix *Index) Item(key int32) domain.Item { return ix.items[key].Item }

// ItemInfo returns an item with its number of ratings.
func (ix *Index) ItemInfo(key int32) domain.ItemInfo {
	return domain.ItemInfo{Item: ix.items[key].Item, Ratings: ix.items[key].column.Len()}
}

// FoldedTitle is the title with no case or accents.
func (ix *Index) FoldedTitle(key int32) string { return ix.items[key].folded }

// Titles finds items by their folded titles. It must not be changed.
func (ix *Index) Titles() *content.Titles { return &ix.titles }

func (ix *Index) retitle(key int32) {
	it := &ix.items[key]
	folded := domain.Fold(it.Title)
	ix.titles.Replace(key, it.folded, folded)
	it.folded = folded
}

// Tags returns a hash of each of an item's categories.
func (ix *Index) Tags(key int32) View[uint8] { return View[uint8]{ix.items[key].tags} }

// Column returns an item's ratings.
func (ix *Index) Column(key int32) Vector { return ix.items[key].column }

// Totals returns the sums over an item's raters. A signal wants Query.Totals.
func (ix *Index) Totals(key int32) Totals { return ix.items[key].totals }

// Popularity gives each item's Totals.Popularity, or Unlisted for one that is hidden or removed.
func (ix *Index) Popularity() View[float32] { return View[float32]{ix.popularity} }
