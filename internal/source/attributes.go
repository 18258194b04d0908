package source

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// liftByAttributes multiplies the scores that matter by the items' lifts among users with the query's attributes, so
// that what those users like is among the candidates.
func (s *Sources) liftByAttributes(scores *index.Scores) {
	audience := s.Audience()
	if audience == nil {
		return
	}
	s.items = append(s.items[:0], scores.Pick(2*tuning.Candidates)...)
	best := len(s.items)
	s.lifts = audience.LogLifts(s.lifts[:0], s.items)
	s.items = audience.Favourites(s.items, tuning.WantedItems, &s.top)
	s.lifts = audience.LogLifts(s.lifts, s.items[best:])
	for i, e := range s.items { // An item may stand twice, so no score is changed yet.
		s.items[i].Weight = scores.At(e.Node) * f32.Exp(min(max(s.lifts[i], -10), 10))
	}
	for _, e := range s.items {
		scores.Set(e.Node, e.Weight)
	}
}
