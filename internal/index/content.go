package index

import (
	"iter"

	"thaw/internal/content"
	"thaw/internal/tuning"
)

// Content returns the items by what is said of them. It must not be changed.
func (ix *Index) Content() *content.Index { return &ix.content }

// Unrated returns the items that have content, may be listed, and have no rating. It must not be changed.
func (ix *Index) Unrated() *content.Set { return &ix.fewRatings[0] }

// LittleRated is Unrated for the items that have a rating, but fewer than tuning.TrialRatings.
func (ix *Index) LittleRated() *content.Set { return &ix.fewRatings[1] }

// noteRatings tells the content index where an item stands, after its ratings or its description changed.
func (ix *Index) noteRatings(key int32) {
	it := &ix.items[key]
	ratings, set := int(it.totals.Count()), int8(0)
	ix.content.Rate(key, ratings, it.totals.Likes())
	if ratings < tuning.TrialRatings && !it.Hidden && ix.content.Described(key) {
		set = 1 + int8(min(ratings, 1))
	}
	if set == it.fewRatings {
		return
	}
	if it.fewRatings > 0 {
		ix.fewRatings[it.fewRatings-1].Remove(key)
	}
	if it.fewRatings = set; set > 0 {
		ix.fewRatings[set-1].Add(key)
	}
}

// noteChanged is noteRatings for the items whose rating differs between two rows.
func (ix *Index) noteChanged(old, now Vector) {
	if ix.content.Whole().Items == 0 {
		return
	}
	for key := range changes(old, now) {
		ix.noteRatings(key)
	}
}

// changes yields the keys whose rating differs between two rows.
func changes(old, now Vector) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for o, n, more := 0, 0, true; more && (o < old.Len() || n < now.Len()); {
			switch {
			case n == now.Len() || o < old.Len() && old.keys[o] < now.keys[n]:
				more, o = yield(old.keys[o]), o+1
			case o == old.Len() || now.keys[n] < old.keys[o]:
				more, n = yield(now.keys[n]), n+1
			default:
				more, o, n = old.levels[o] == now.levels[n] || yield(now.keys[n]), o+1, n+1
			}
		}
	}
}
