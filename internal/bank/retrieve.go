package bank

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
)

// The weights of the first stage's terms.
const shareWide, shareRidge, shareHop, sharePopular = 0.5, 0.5, 0.1, 0.1

// timeless stands for the ranking filter of the profile's band, with no regard to time.
const timeless = -1

// Score is the first ranking stage. It has only to find the right candidates; the second stage orders them.
func (s *scorer) Score(scores *index.Scores) bool { return s.retrieve(scores, s.chooseFilter()) }

func (s *scorer) retrieve(scores *index.Scores, filter int) bool {
	switch s.filter = filter; filter {
	case timeless:
		s.found = s.retrieveTimeless(scores, 0)
	case signUpFilter:
		s.found = s.retrieveTimeless(scores, s.signUpHeat())
	default:
		s.found = s.retrieveNext(scores)
	}
	return s.found
}

func (s *scorer) InOrder() bool { return s.filter != timeless && s.filter != signUpFilter }

func (s *scorer) Candidates() int {
	switch {
	case !s.InOrder():
		return model.Candidates
	case s.filter == noRatingsFilter:
		return noRatingsCandidates
	case s.q.Length >= knn.LongProfile:
		return longCandidates
	}
	return shortCandidates
}

// retrieveTimeless blends three weightings of the neighbourhood and popularity, in one pass over the neighbours' rows:
//
//	score(i) = Σ_v (0.5·wide_v + 0.5·ridge_v + 0.1·hop1_v)·confidence(v, i) + 0.1·popularity(i)
func (s *scorer) retrieveTimeless(scores *index.Scores, heat float32) bool {
	s.neighbors.Gather()
	if len(s.neighbors.Nearest()) == 0 {
		scores.Start(s.q, 1, heat)
		return false
	}
	scores.Start(s.q, sharePopular, heat)
	s.nearest = s.nearest[:0]
	for position, weight := range s.ridge.weigh(s.q, &s.neighbors) {
		m := &s.neighbors.Members[position]
		m.Support = shareWide*m.Weights[knn.Wide] + shareRidge*weight + shareHop*m.Weights[knn.Hop1]
		s.nearest = append(s.nearest, graphfilter.Edge{Node: m.Key, Weight: m.Support})
	}
	scores.AddRows(s.nearest, s.q.Units().Confidence())
	return true
}
