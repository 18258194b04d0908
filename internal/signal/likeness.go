package signal

import (
	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
)

// likeness is the mean squared similarity, by words, categories and attributes, between an item and the user's last
// few: its logarithm under the slow fade, and its root under the fast one. It is 0 with no catalogue.
//
// Cost: the terms of ten of those at most, and of each candidate.
type likeness struct {
	profile content.Profile
	items   []graphfilter.Edge
	vectors [][]content.Entry
}

func (*likeness) Inputs() []Input {
	return []Input{{"like the last few", 0.23}, {"√like the last", 0.37}}
}

func (s *likeness) Compute(e *Evidence, x Values) {
	last := e.Session.Last[:(len(e.Session.Last)+1)/2]
	if len(e.Session.Last) == e.Length { // a short profile
		last = e.Session.Last[:min(10, e.Length)]
	}
	if e.Content().Whole().Items == 0 || len(last) == 0 {
		return
	}
	s.items = s.items[:0]
	var fasts, slows float32
	for _, l := range last {
		s.items, fasts, slows = append(s.items, graphfilter.Edge{Node: l.Item, Weight: 1}), fasts+l.Fast, slows+l.Slow
	}
	s.profile.Set(e.Content(), s.items)
	s.vectors = e.Content().Entries(s.vectors[:0], e.Items)
	for c, entries := range s.vectors {
		var fast, slow float32
		for i, similarity := range s.profile.Dots(entries) {
			square := similarity * similarity
			fast, slow = fast+last[i].Fast*square, slow+last[i].Slow*square
		}
		x.Set(c, 0, f32.Log(slow/slows+0.003))
		x.Set(c, 1, 4*f32.Sqrt(fast/fasts))
	}
}
