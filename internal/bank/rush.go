package bank

import (
	"slices"

	"thaw/internal/graphfilter"
)

// A filter cannot have learned what its site has never seen. So whatever it says, an item that has suddenly taken
// much of the last 64 ratings, each from a different user, gets at least a share to match.
const (
	rushWindow = 2
	rushAbove  = 0.25 // of those ratings, beyond twice its usual share
	rushShare  = 0.5  // of that excess
)

func (s *scorer) admitRushes(candidates []graphfilter.Edge) {
	trends := s.evidence.Trends()
	for c := range candidates {
		excess := trends[c].All[rushWindow] - 2*trends[c].Overall - rushAbove
		candidates[c].Weight = max(candidates[c].Weight, rushShare*excess)
	}
}

// mayRush is false only if admitRushes would do nothing. It reads one count for each candidate.
func (s *scorer) mayRush(candidates []graphfilter.Edge) bool {
	return slices.ContainsFunc(candidates, func(e graphfilter.Edge) bool { return s.q.DatedShare(e.Node, rushWindow) > rushAbove })
}
