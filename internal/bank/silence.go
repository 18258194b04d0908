package bank

import "thaw/internal/graphfilter"

// lowerSilent holds back the items that were much liked once, and that nobody rates now. Where items seldom fade, a
// filter has seen none such. Its trend inputs then rise and fall together, so some get negative coefficients by
// chance, and those would turn a long silence into the best score of all.
func (s *scorer) lowerSilent(candidates []graphfilter.Edge) {
	trends := s.evidence.Trends()
	for c := range candidates {
		candidates[c].Weight *= trends[c].Presence()
	}
}
