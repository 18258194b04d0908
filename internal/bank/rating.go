package bank

import (
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
	"thaw/internal/tuning"
)

// inputs name those of the rating filter. A name that has been released is never given another meaning.
var inputs = [...]string{"constant", "user bias", "item bias", "hop 1", "hop 2", "hop 3", "wide", "crowd by slope", "crowd by count",
	"rarity", "discernment × item bias"}

// firstHop is the position of "hop 1".
const firstHop = 3

// prior predicts the sum of the two biases.
var prior = graphfilter.Filter{1: 1, 2: 1, len(inputs) - 1: 0}

// describe returns an item's inputs, in standard units. A residual is a rating less the biases of its user and its item.
//
//	hops, wide       Σ weight·residual / (Σ weight + 0.15), over the neighbours who rated it
//	crowd            Σ slope·residual over its raters, divided by Σ |slope|, and by their number
//	rarity           1/√(ratings + 1): little-known items are rated lower than their shrunken bias says
//	discernment      its bias, times how much more than most this user follows the items' biases
//
// The divisor of the hops makes an unrated item count as no opinion, where the paper reads a 0.
func describe(q *index.Query, n *knn.Neighbors, totals index.Totals, sums *f32.RaterSums) (s [len(inputs)]float32) {
	s[0], s[1], s[2] = 1, n.Bias, totals.Bias()
	for w := knn.Hop1; w <= knn.Wide; w++ {
		s[firstHop+w] = sums.Residual[w] / (sums.Rated[w] + tuning.HopDamping)
	}
	expected := sums.Residual[knn.Slope]
	s[7], s[8] = expected/(sums.Rated[knn.Slope]+0.7), 14*expected/(min(totals.Count(), float32(q.Width))+30)
	s[9], s[10] = 1/f32.Sqrt(totals.Count()+1), totals.Bias()*n.Discernment
	return s
}

// Predict is the graph filter's output for an item, in standard units, given its sums from knn.Neighbors.Shift.
func Predict(q *index.Query, n *knn.Neighbors, totals index.Totals, sums *f32.RaterSums) (z float32) {
	h := q.Filters[model.BandOf(q.Profile.Len())].Coefficients
	for k, input := range describe(q, n, totals, sums) {
		z += float32(h[k]) * input
	}
	return z
}

type scorer struct {
	*knn.Neighbors
	q *index.Query
}

func (s *scorer) Reset(q *index.Query) { s.q = q }

func (s *scorer) Neighborhood() *knn.Neighborhood { return &s.Neighbors.Neighborhood }

func (s *scorer) Samples(items []int32) []model.Sample {
	q, u := s.q, s.q.Units()
	samples, totals := model.NewSamples(len(items), len(inputs)), make([]index.Totals, len(items))
	for i, key := range items {
		if key != index.NoKey {
			totals[i] = q.Totals(key)
		}
	}
	sums := s.Shift(items, totals)
	for i := range samples {
		p := &samples[i]
		p.Filter, p.Offset = model.BandOf(q.Profile.Len()), u.Mean()
		for k, input := range describe(q, s.Neighbors, totals[i], &sums[i]) {
			p.Inputs[k] = float64(input) * u.Deviation() // so that the statistics stay true when the calibration changes
		}
	}
	return samples
}

// WKNN is the mean of all ratings if no neighbour rated the item.
func (s *scorer) WKNN(item int32) float64 {
	if sum, weights := s.NearestSum(s.q.Index, item); weights > 0 {
		return sum / weights
	}
	return s.q.Units().Mean()
}

func recursive(u *index.Units) graphfilter.Recursive {
	return graphfilter.Recursive{Ridge: float64(tuning.RatingRidge) * u.Deviation() * u.Deviation(), Prior: prior}
}

// Learn is recursive ridge regression.
func (Model) Learn(f *index.FilterRecord, u *index.Units, samples []model.Sample) (predicted []float64, loss float64) {
	inputs, targets := make([][]float64, len(samples)), make([]float64, len(samples))
	predicted = make([]float64, len(samples))
	for i, p := range samples {
		inputs[i], targets[i], predicted[i] = p.Inputs, p.Strength-p.Offset, p.Predict(f.Coefficients)
		loss += graphfilter.Loss(f.Coefficients, inputs[i], targets[i], 0)
	}
	recursive(u).Learn(f.Coefficients, &f.Statistics, inputs, targets)
	return predicted, loss
}

// Batch implements model.Model.
func (Model) Batch(f index.FilterRecord, u *index.Units) (graphfilter.Filter, float64) {
	r := recursive(u)
	h, err := f.Batch(r.Ridge, r.Prior)
	if err != nil {
		h = f.Coefficients
	}
	return h, f.Loss(h, 0)
}
