package source

import (
	"sort"

	"thaw/internal/index"
	"thaw/internal/tuning"
)

// listedOwn returns those of the profile's items that may come back, with their scores.
func (s *Sources) listedOwn(scores *index.Scores) []index.Scored {
	s.items = s.items[:0]
	for _, key := range s.Profile.Keys().All() {
		if score := scores.At(key); score != index.Unlisted {
			s.items = append(s.items, index.Scored{Node: key, Weight: score})
		}
	}
	return s.items
}

// relist gives own items their scores back, and returns those that are worth ranking. A dislike goes behind all else.
func (s *Sources) relist(own []index.Scored, scores *index.Scores) []index.Scored {
	worthy := own[:0]
	for _, e := range own {
		if at, _ := s.Profile.Find(e.Node); s.Dislike(s.Profile.Level(at)) > 0 {
			scores.Set(e.Node, 0)
			continue
		}
		scores.Set(e.Node, e.Weight)
		worthy = append(worthy, e)
	}
	return worthy
}

// likeliestOwn keeps those that were chosen most often and most lately. It overwrites own.
func (s *Sources) likeliestOwn(own []index.Scored) []index.Scored {
	if len(own) <= tuning.OwnCandidates {
		return own
	}
	for i, e := range own {
		at, _ := s.Profile.Find(e.Node)
		later, _ := s.Since(e.Node)
		own[i].Weight = s.Units().Strength().At(s.Profile.Level(at)) + 1/(1+float32(later)/float32(tuning.RecentItems)) + 100*e.Weight
	}
	return s.top.Keep(own, tuning.OwnCandidates)
}

// Since returns how many of the profile's items came later than one of them, and by how long the last did. An
// undated item is before all the others.
func (e *Evidence) Since(item int32) (later int, wait index.Time) {
	h := &e.Order
	place, dated := h.Find(item)
	if !dated {
		return h.Len(), 0
	}
	time := h.At(place).Time
	return h.Len() - sort.Search(h.Len(), func(place int) bool { return h.At(place).Time > time }), h.Latest() - time
}
