package reproduce

import (
	"slices"

	"thaw/internal/graphfilter"
)

// listLength is the 10 of AD@10.
const listLength = 10

// onlineFilters returns the online filter as it stood once each arrival had been learned from.
func (t *ratingsTrial) onlineFilters(descent graphfilter.Descent) []graphfilter.Filter {
	filters := make([]graphfilter.Filter, len(t.stream.attachments))
	h := make(graphfilter.Filter, order)
	for _, v := range t.stream.samples {
		descent.Learn(h, v.shifted, v.x)
		filters[v.arrival] = slices.Clone(h)
	}
	return filters
}

// diversity is AD@10: the share of items in some arrival's top ten, each arrival ranking the items
// that they never rated with a filter of their own.
func (t *ratingsTrial) diversity(filters []graphfilter.Filter) float64 {
	// Items are the outer loop because each one's shifts then stay in the cache.
	scores := make([][]graphfilter.Edge, len(filters))
	shifted := make([]float64, order)
	for item, shifts := range t.shifts {
		for arrival, a := range t.stream.attachments {
			for k, shift := range shifts {
				shifted[k] = a.Dot(shift)
			}
			score := float32(filters[arrival].Predict(shifted))
			scores[arrival] = append(scores[arrival], graphfilter.Edge{Node: int32(item), Weight: score})
		}
	}

	var top graphfilter.Top
	listed, rated := map[int32]bool{}, make([]bool, len(t.shifts))
	for arrival, candidates := range scores {
		clear(rated)
		for _, r := range t.profiles[t.starting+arrival] {
			rated[r.item] = true
		}
		candidates = slices.DeleteFunc(candidates, func(e graphfilter.Edge) bool { return rated[e.Node] })
		for _, e := range top.Keep(candidates, listLength) {
			listed[e.Node] = true
		}
	}
	return float64(len(listed)) / float64(len(t.shifts))
}
