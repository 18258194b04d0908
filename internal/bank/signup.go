package bank

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
)

// Answers given together have no order, so the timeless filters rank them. On a site driven by news that is not
// enough, so one small filter more tilts that ranking toward what is trending, as far as the site has shown to help.

var signUpLearner = graphfilter.Newton{Ridge: 50, Memory: 300, Reach: 0.25}

// The tilt sets in as the sum of the lifts' coefficients goes from one of these to the other. Below that, time
// says too little to be worth any risk to a list that is meant to last.
const tiltFrom, tiltTo = 0.75, 1.25

func (s *scorer) tilt() float64 {
	lift := floats.Sum(s.q.Filters[signUpFilter].Coefficients[1:])
	return min(max((lift-tiltFrom)/(tiltTo-tiltFrom), 0), 1)
}

// signUpCoefficients lie between the prior, which changes no ranking, and what has been learned.
func (s *scorer) signUpCoefficients() graphfilter.Filter {
	h, tilt := slices.Clone(signUpSignals.Prior), s.tilt()
	floats.Scale(1-tilt, h)
	floats.AddScaled(h, tilt, s.q.Filters[signUpFilter].Coefficients)
	return h
}

// signUpHeat is the weight of heat in the first stage. With no tilt it is just enough to let a rush in.
func (s *scorer) signUpHeat() float32 { return 3 + 60*float32(s.tilt()) }

func (s *scorer) signUpFeatures(candidates []graphfilter.Edge) [][]float64 {
	s.shareTimeless(candidates)
	return s.features(&s.signUp, candidates)
}

func (s *scorer) shareTimeless(candidates []graphfilter.Edge) {
	weight := s.signUpHeat()
	for c, e := range candidates { // the timeless filter expects the timeless score
		candidates[c].Weight -= weight * s.q.Heat(e.Node)
	}
	s.share(s.rankingFilter(), s.features(&s.ranking, candidates), candidates)
}
