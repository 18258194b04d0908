package index

import (
	"math/bits"
	"sync/atomic"

	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// The index caches a row of pairs for each item in use. A row is a function of the item's PairRaters, and of their
// ratings up to tuning.PairReach places either side. Any change to those drops it, so the cache never shows in a list.

// cachedRows bounds the cache. An item has the slot of its key's remainder.
const cachedRows = 1 << 15

// Pairs are the items that were rated near one, side by side with their raters' votes.
type Pairs struct {
	Items  []int32
	Votes  []uint64  // four counts in one integer
	Totals []float32 // of the four
}

// PairRow is the heaviest pairs of one item. It must not be changed once it is cached.
type PairRow struct {
	Pairs
	Item   int32
	Raters int     // that it was made from
	Bar    float32 // the highest total among the pairs that were left out

	first, last Event // of those raters
}

// PairRaters returns the ratings that an item's row is made from: its latest, but for the very latest of a much
// rated item. Those users are mostly still rating, and each of their ratings would drop the row.
func (ix *Index) PairRaters(item int32) View[Event] {
	events, ratings := ix.Raters(item).elements, ix.items[item].column.Len()
	if step := min(ratings/tuning.PairLagShare, LatestRaters/16); step > 0 && len(events) == min(ratings, LatestRaters) {
		step = 1 << (bits.Len(uint(step)) - 1)
		events = events[:len(events)-step-ratings%step]
	}
	return View[Event]{events[max(0, len(events)-LatestRaters*7/8):]}
}

// PairRow returns an item's row. If that is not cached, it calls build with its PairRaters. Any reader may call it.
func (ix *Index) PairRow(item int32, build func(raters View[Event]) PairRow) *PairRow {
	raters, slot := ix.PairRaters(item), &ix.pairRows[item%cachedRows]
	n := raters.Len()
	if n == 0 {
		return &noPairs
	}
	row := slot.Load()
	if row == nil || row.Item != item || compareEvents(row.first, raters.At(0)) != 0 || compareEvents(row.last, raters.At(n-1)) != 0 {
		row = new(build(raters))
		row.Item, row.Raters, row.first, row.last = item, n, raters.At(0), raters.At(n-1)
		slot.Store(row)
	}
	return row
}

var noPairs PairRow

// Holds reports whether a user's rating of the row's item is among those that it was made from.
func (r *PairRow) Holds(user int32, s Step) bool {
	e := raterEvent(user, 0, s)
	return r.Raters > 0 && compareEvents(r.first, e) <= 0 && compareEvents(e, r.last) <= 0
}

type pairRows []atomic.Pointer[PairRow]

func (p *pairRows) grow(items int) { *p = scratch.Extend(*p, min(items, cachedRows)) }

// drop forgets the rows that read any of a user's ratings from one place up to another.
func (p pairRows) drop(user int32, h *History, from, to int) {
	for place := max(0, from-tuning.PairReach); place < min(h.Len(), to+tuning.PairReach); place++ {
		s := h.At(place)
		if row := p[s.Item%cachedRows].Load(); row != nil && row.Item == s.Item && row.Holds(user, s) {
			p[s.Item%cachedRows].Store(nil)
		}
	}
}
