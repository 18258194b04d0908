// Package paper is the method of Das and Isufi as printed. Ratings are raw, with 0 for unrated; a user
// attaches to the 15 nearest by cosine; the graph is divided by its largest eigenvalue; the prediction for
// an item is
//
//	Σ h_k aᵀA^(k-1)x,  k = 1..5
//
// and each revealed rating is one gradient step on h. Its results stay the same, to the bit, in every release.
package paper

import (
	"fmt"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
)

const (
	order = 5
	width = 4096  // users kept of a hop or a column: exact up to this many users, and bounded in cost beyond
	step  = 0.014 // η, over the mean squared rating: 0.001 on MovieLens
	mu    = 1e-5  // μ, times the mean squared rating
	// tieBreak, times popularity, orders the items that the filter does not reach.
	tieBreak = 1e-7
)

// Model implements model.Model.
type Model struct{}

// Priors is one filter, which starts at 0.
func (Model) Priors() []index.FilterRecord {
	var inputs []string
	for k := range order {
		inputs = append(inputs, fmt.Sprintf("hop %d", k+1))
	}
	return []index.FilterRecord{index.NewFilter("paper", inputs, make(graphfilter.Filter, order))}
}

// Layout implements model.Model.
func (Model) Layout() model.Layout { return model.Layout{RatingFilters: 1, Hops: [2]int{0, order}} }

// Radius has a floor because a graph grown from nothing has no cycle, and so no eigenvalue but 0.
func (Model) Radius(ix *index.Index) float64 {
	radius, meanWeight := ix.Spectrum()
	return max(radius, meanWeight/2, 1)
}

// Ranked is false: the paper orders items by the prediction itself.
func (Model) Ranked() bool { return false }

// KeepsHalf implements model.Model.
func (Model) KeepsHalf() bool { return true }

// Cuts implements model.Model.
func (Model) Cuts(n int, _ uint64) []int { return []int{model.AttachingHalf(n)} }

// NewScorer implements model.Model.
func (Model) NewScorer(*knn.Neighbors) model.Scorer { return &scorer{} }

// descent scales η and μ so that learning is the same on any rating scale.
func descent(u *index.Units) graphfilter.Descent {
	power := u.Mean()*u.Mean() + u.Deviation()*u.Deviation()
	return graphfilter.Descent{Step: step / power, Mu: mu * power, Guarded: true}
}

// Learn takes one gradient step for each sample.
func (Model) Learn(f *index.FilterRecord, u *index.Units, samples []model.Sample) (predicted []float64, loss float64) {
	d := descent(u)
	for _, sample := range samples {
		predicted = append(predicted, sample.Predict(f.Coefficients))
		loss += graphfilter.Loss(f.Coefficients, sample.Inputs, sample.Strength, d.Mu)
		d.Learn(f.Coefficients, sample.Inputs, sample.Strength)
		f.Add(sample.Inputs, sample.Strength)
	}
	return predicted, loss
}

// Batch implements model.Model.
func (Model) Batch(f index.FilterRecord, u *index.Units) (graphfilter.Filter, float64) {
	d := descent(u)
	h, err := graphfilter.Hindsight(f.Statistics, d.Mu)
	if err != nil { // there are no samples
		h = make(graphfilter.Filter, order)
	}
	return h, f.Loss(h, d.Mu)
}
