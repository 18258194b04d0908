package model

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/knn"
)

// Predictor answers queries with whichever model their index uses. It is not for concurrent use.
type Predictor struct {
	Scorer
	Query     index.Query
	Neighbors knn.Neighbors // the search is made when something first needs it

	models  Registry
	scorers map[domain.Model]Scorer
}

// NewPredictor returns a Predictor that is ready for Load.
func NewPredictor(models Registry) *Predictor {
	return &Predictor{models: models, scorers: map[domain.Model]Scorer{}}
}

// Model returns the model that an index uses.
func (p *Predictor) Model(ix *index.Index) Model { return p.models.Of(ix) }

// Load starts on a query.
func (p *Predictor) Load(q index.Query) *Predictor {
	name := q.Head().Model
	if p.scorers[name] == nil {
		p.scorers[name] = p.models[name].NewScorer(&p.Neighbors)
	}
	p.Query, p.Scorer = q, p.scorers[name]
	p.Query.Sieve()
	p.Neighbors.Reset(&p.Query)
	p.Reset(&p.Query)
	return p
}

// Release lets go of the index, which may since have been replaced.
func (p *Predictor) Release() { p.Query = index.Query{} }

// Predict returns the rating expected for each item. NoKey gets the profile's baseline.
func (p *Predictor) Predict(items []int32) []float64 {
	// Each item is worked out once, which bounds the cost of any request by one pass over the ratings.
	q, distinct := &p.Query, slices.Compact(slices.Sorted(slices.Values(items)))
	samples, predicted := p.Samples(distinct), make([]float64, len(items))
	var baseline float64
	if len(distinct) > 0 && distinct[0] == index.NoKey {
		baseline = q.Units().Mean() + q.Units().Deviation()*float64(q.Bias(nil))
	}
	for i, key := range items {
		strength := baseline
		if at, _ := slices.BinarySearch(distinct, key); key != index.NoKey {
			strength = samples[at].Predict(q.Filters[samples[at].Filter].Coefficients)
		}
		predicted[i] = q.Scale().Value(strength)
	}
	return predicted
}

// Reveal returns ratings that the query lacks as samples, each with the inputs that the query gives it.
func (p *Predictor) Reveal(items []int32, values []float64) []Sample {
	if len(items) == 0 {
		return nil
	}
	samples := p.Samples(items)
	for i, value := range values {
		samples[i].Strength, samples[i].WKNN = p.Query.Scale().Strength(value), p.WKNN(items[i])
	}
	return samples
}
