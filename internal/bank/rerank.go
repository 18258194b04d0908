package bank

import (
	"math"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/scratch"
	"thaw/internal/signal"
)

// The second ranking stage orders the candidates by softmax(hᵀs), where s is the ranking signals.

var rankingLearner = graphfilter.Newton{Ridge: 0.5, Memory: 5000, Reach: 0.5}

func (s *scorer) rankingFilter() int { return len(model.Bands) + model.BandOf(s.q.Profile.Len()) }

// features returns each candidate's inputs. They are valid until the next call.
func (s *scorer) features(set *signal.Set, candidates []graphfilter.Edge) [][]float64 {
	inputs := len(set.Names)
	s.evidence.Items, s.table, s.rows = candidates, scratch.Zeroed(s.table, len(candidates)*inputs), s.rows[:0]
	set.Compute(&s.evidence, s.table)
	for c := range candidates {
		s.rows = append(s.rows, s.table[c*inputs:(c+1)*inputs])
	}
	return s.rows
}

// finalFeatures returns the inputs of the filter that has the last word. It may change the candidates' scores.
func (s *scorer) finalFeatures(candidates []graphfilter.Edge) [][]float64 {
	if s.filter == signUpFilter {
		return s.signUpFeatures(candidates)
	}
	return s.features(&s.next, candidates)
}

// share gives each candidate its share under a filter.
func (s *scorer) share(filter int, inputs [][]float64, candidates []graphfilter.Edge) {
	s.shares = scratch.Sized(s.shares, len(candidates))
	h := s.q.Filters[filter].Coefficients
	if filter == signUpFilter {
		h = s.signUpCoefficients()
	}
	h.Shares(s.shares, inputs)
	for c, share := range s.shares {
		candidates[c].Weight = float32(share)
	}
}

// Reranks is false only with neither neighbours nor times, when popularity is all there is to go by.
func (s *scorer) Reranks() bool { return s.found || s.filter != timeless }

func (s *scorer) Rerank(candidates []graphfilter.Edge) {
	if s.filter == timeless {
		s.share(s.rankingFilter(), s.features(&s.ranking, candidates), candidates)
		return
	}
	if s.filter == signUpFilter && s.tilt() == 0 && !s.mayRush(candidates) { // Time would change nothing.
		s.shareTimeless(candidates)
		return
	}
	s.share(s.filter, s.finalFeatures(candidates), candidates)
	if s.filter == noRatingsFilter {
		s.lowerSilent(candidates)
	}
	s.admitRushes(candidates)
}

// Choice asks which of the candidates turned out to be liked. Each gains what it would add to NDCG@10.
func (s *scorer) Choice(hidden index.Vector) *model.Choice {
	liked, likes := s.q.Units().Liked(), 0
	for i := range hidden.Len() {
		likes += int(liked.At(hidden.Level(i)))
	}
	if likes == 0 {
		return nil
	}
	if !s.retrieve(&s.scores, timeless) {
		return nil
	}
	s.scores.UnlistRated()
	var ideal float64
	for rank := range min(max(likes, 3), domain.DefaultLimit) { // a lone like is too noisy to count in full
		ideal += 1 / math.Log2(float64(rank+2))
	}
	candidates := s.scores.Pick(model.Candidates)
	gains, hit := make([]float64, len(candidates)), false
	for c, e := range candidates {
		if i, found := hidden.Find(e.Node); found && liked.At(hidden.Level(i)) > 0 {
			gains[c], hit = 1/ideal, true
		}
	}
	if !hit {
		return nil
	}
	inputs := s.features(&s.ranking, candidates)
	s.rows, s.table = nil, nil // the lesson outlives this query
	return &model.Choice{Filter: s.rankingFilter(), Learner: rankingLearner, Choice: graphfilter.Choice{Inputs: inputs, Gains: gains}}
}
