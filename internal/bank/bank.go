// Package bank is the default model's graph filter: a bank of them, one for each band of profile length, over better
// signals than raw ratings. It predicts mean + deviation·hᵀs, where s is the inputs of rating.go.
package bank

import (
	"math/rand/v2"

	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
)

// Model implements model.Model.
type Model struct {
	// Ranking are the ranker's records before any learning.
	Ranking []index.FilterRecord
}

// Priors implements model.Model.
func (m Model) Priors() []index.FilterRecord {
	var filters []index.FilterRecord
	for _, b := range model.Bands {
		filters = append(filters, index.NewFilter("rating "+b.Name, inputs[:], prior))
	}
	return append(filters, m.Ranking...)
}

// Layout implements model.Model.
func (Model) Layout() model.Layout {
	return model.Layout{RatingFilters: len(model.Bands), Hops: [2]int{firstHop, firstHop + knn.Hops}}
}

// Ranked implements model.Model.
func (Model) Ranked() bool { return true }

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
func (Model) NewScorer(neighbors *knn.Neighbors) model.Scorer { return &scorer{Neighbors: neighbors} }
