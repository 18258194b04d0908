// Package bank is the default model: a bank of graph filters over better signals than raw ratings.
//
// It has a rating filter (rating.go) and two-stage ranking filters (retrieve.go, rerank.go), on one attachment.
// A profile in time order is ranked by the filters of next.go, and answers given together by the timeless ones,
// tilted by signup.go. The inputs are in package signal.
package bank

import (
	"math/rand/v2"
	"slices"

	"thaw/internal/cold"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
	"thaw/internal/signal"
)

// Model implements model.Model.
type Model struct{}

// These give the inputs' names and priors. Each scorer computes with sets of its own.
var ratingSignals, rankingSignals, nextSignals, signUpSignals = signal.Rating(), signal.Ranking(), signal.Next(), signal.SignUp()

// Priors implements model.Model.
func (Model) Priors() []index.FilterRecord {
	var filters []index.FilterRecord
	for _, b := range model.Bands {
		filters = append(filters, index.NewFilter("rating "+b.Name, ratingSignals.Names, ratingSignals.Prior))
	}
	for _, b := range model.Bands {
		filters = append(filters, index.NewFilter("ranking "+b.Name, rankingSignals.Names, rankingSignals.Prior))
	}
	return slices.Concat(filters, nextPriors(), cold.Priors())
}

// Layout implements model.Model.
func (Model) Layout() model.Layout {
	first := slices.Index(ratingSignals.Names, "hop 1")
	return model.Layout{RatingFilters: len(model.Bands), Hops: [2]int{first, first + knn.Hops}}
}

// Radius is 1, since every row of the graph sums to 1.
func (Model) Radius(*index.Index) float64 { return 1 }

// KeepsHalf implements model.Model.
func (Model) KeepsHalf() bool { return false }

// Cuts gives one length in each band that leaves a third of the ratings to be found.
func (Model) Cuts(n int, seed uint64) []int {
	random := rand.New(rand.NewPCG(seed, uint64(n)))
	var cuts []int
	for _, b := range model.Bands {
		if to := min(b.To, n-1, max(b.From, n*2/3)); to >= b.From {
			cuts = append(cuts, max(b.From, to/2)+random.IntN(to-max(b.From, to/2)+1))
		}
	}
	return cuts
}

// NewScorer implements model.Model.
func (Model) NewScorer() model.Scorer {
	return &scorer{rating: signal.Rating(), ranking: signal.Ranking(), next: signal.Next(), signUp: signal.SignUp()}
}

type scorer struct {
	q         *index.Query
	neighbors knn.Neighbors
	ridge     ridge

	session knn.Session

	filter int  // that has the last word on the list in hand
	found  bool // the first stage found neighbours

	rating, ranking, next, signUp signal.Set
	nearest                       graphfilter.Attachment
	evidence                      signal.Evidence
	items                         []graphfilter.Edge
	table, shares                 []float64
	rows                          [][]float64
	scores                        index.Scores
	top                           graphfilter.Top
}

func (s *scorer) Reset(q *index.Query) {
	s.q, s.evidence.Query, s.evidence.Neighbors, s.evidence.Session = q, q, &s.neighbors, &s.session
	s.neighbors.Reset(q)
}

func (s *scorer) Attach() graphfilter.Attachment { return s.neighbors.Attach() }

func (s *scorer) Neighborhood() *knn.Neighborhood { return &s.neighbors.Neighborhood }
