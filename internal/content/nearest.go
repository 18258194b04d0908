package content

import (
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/scratch"
)

const (
	searchTerms  = 72     // the most that a search follows: those that promise the most for each posting
	searchBudget = 20_000 // postings that Nearest reads
	shortlist    = 200    // the fewest items whose similarity it works out in full
)

// Search finds items by their terms, at a cost that does not grow with the catalogue. It reuses its memory,
// and is for one goroutine.
type Search struct {
	scores []float32 // by key; zero between uses
	found  []graphfilter.Edge
	order  []graphfilter.Edge
	item   Profile
	top    graphfilter.Top
}

// Nearest returns up to n items that are most like one, with their similarities, the nearest first. admit may
// be nil, or pass only some items. The result is valid until the next call.
func (s *Search) Nearest(x *Index, key int32, n int, admit func(key int32) bool) []graphfilter.Edge {
	found := s.Matching(x, x.Vector(key).Entries, max(2*n, shortlist), searchBudget, func(other int32) bool {
		return other != key && (admit == nil || admit(other))
	})
	s.item.Set(x, []graphfilter.Edge{{Node: key, Weight: 1}})
	for i, e := range found {
		found[i].Weight = min(1, s.item.Similarities(e.Node)[0])
	}
	found = s.top.Sorted(found, n)
	for len(found) > 0 && found[len(found)-1].Weight == 0 {
		found = found[:len(found)-1]
	}
	return found
}

// Matching returns up to n admitted items that have the most of some terms, in no order, with rough scores.
// It reads budget postings at most. Rare terms, which say the most, are read whole, and the common ones share
// what is left, latest items first. The result is valid until the next call.
func (s *Search) Matching(x *Index, query []Entry, n, budget int, admit func(key int32) bool) []graphfilter.Edge {
	s.scores, s.found, s.order = scratch.Extend(s.scores, len(x.documents)), s.found[:0], s.order[:0]
	for i, e := range query {
		if e.Weight > 0 {
			s.order = append(s.order, graphfilter.Edge{Node: int32(i), Weight: e.Weight * x.rarity(x.usage[e.Term].Items)})
		}
	}
	s.order = s.top.Keep(s.order, searchTerms)
	for i, place := range s.order {
		s.order[i].Weight = -float32(x.usage[query[place.Node].Term].Items)
	}
	for i, place := range s.top.Sorted(s.order, len(s.order)) {
		e := query[place.Node]
		weight, left := max(e.Weight*x.rarity(x.usage[e.Term].Items), 1e-20), max(1, budget/(len(s.order)-i))
		for key := range x.Having(e.Term).Descending() {
			if s.scores[key] == 0 {
				s.found = append(s.found, graphfilter.Edge{Node: key})
			}
			s.scores[key] += weight
			if budget, left = budget-1, left-1; left == 0 {
				break
			}
		}
	}
	kept := s.found[:0]
	for _, e := range s.found {
		if admit(e.Node) {
			kept = append(kept, graphfilter.Edge{Node: e.Node, Weight: s.scores[e.Node] / f32.Sqrt(float32(x.lengths[e.Node]))})
		}
		s.scores[e.Node] = 0
	}
	return s.top.Keep(kept, n)
}
