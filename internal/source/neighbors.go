package source

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/tuning"
)

// addNeighbors gives each item its share of all that the nearest users have rated, whenever that was.
//
// Cost: the rows of tuning.WideUsers users.
func (s *Sources) addNeighbors(scores *index.Scores) {
	s.Neighbors.Gather()
	members := s.Neighbors.Members[:len(s.Neighbors.Nearest())]
	s.users = s.users[:0]
	for _, m := range members {
		s.users = append(s.users, graphfilter.Edge{Node: m.Key, Weight: m.Weights[knn.Wide]})
	}
	if s.bounds.users < tuning.WideUsers {
		s.users = s.top.Keep(s.users, s.bounds.users)
	} else {
		for i, weight := range s.ridge.Weigh(s.Query, s.Neighbors) {
			s.users[i].Weight += max(weight, 0)
		}
	}
	var total float32
	for _, e := range s.users {
		total += e.Weight * 1.5 * s.UserStats(e.Node).Count // 1.5 is the mean confidence
	}
	for i := range s.users {
		s.users[i].Weight /= total
	}
	s.Support.Reset(s.Index)
	s.Support.AddRows(s.Index, s.users, s.Units().Confidence())
	scores.AddSums(&s.Support, 1)
}
