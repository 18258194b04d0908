package learn

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/pipeline"
)

const responsePoints = 41

// Compare sets the online filters against the batch solution, and returns the batch filters too. It leaves
// AD@10 out, since that takes lists.
func Compare(ix *index.Index, m model.Model) (domain.Comparison, []index.FilterRecord) {
	l, t, layout := NewLearner(ix, m), ix.Head().Tally, m.Layout()
	batch, batchError, batchLoss := l.hindsight()
	accuracy := func(squaredError float64) domain.Accuracy {
		return domain.Accuracy{RNMSE: figure(graphfilter.RNMSE(squaredError, t.Energy)), RMSE: figure(math.Sqrt(squaredError / float64(t.Samples)))}
	}
	l.mark(t.Samples == t.WarmUp)
	c := domain.Comparison{
		Model: ix.Head().Model, Samples: t.Samples, WarmUpSamples: t.WarmUp,
		Online: report(layout, l.filters), Batch: report(layout, batch),
		WKNN: accuracy(t.WKNN), Mean: accuracy(t.Mean),
		History: append(ix.Curve().AppendTo(nil), l.history...),
	}
	c.Online.Accuracy, c.Batch.Accuracy = accuracy(t.Online), accuracy(batchError)
	hits := ix.Head().Hits
	c.HitRate = domain.HitRate{Likes: hits.Tried, Online: figure(float64(hits.Online) / float64(hits.Tried)), Trending: figure(float64(hits.Trending) / float64(hits.Tried))}
	if t.Samples > 0 {
		c.Regret, c.NormalizedRegret = figure(t.Loss-batchLoss), figure((t.Loss-batchLoss)/float64(t.Samples))
	}
	for i, f := range l.filters {
		if i < layout.RatingFilters {
			c.Inputs = append(c.Inputs, prefixed(f.Name, f.Inputs)...)
		} else if i == pipeline.RankerRecord {
			c.RankingInputs = append(c.RankingInputs, prefixed(f.Name, f.Inputs)...)
			c.RankingCoefficients = append(c.RankingCoefficients, f.Coefficients...)
		}
	}
	return c, batch
}

// report lists the rating filters' coefficients. The frequency response is that of their graph hops,
// averaged over the filters by how many samples each has had.
func report(l model.Layout, filters []index.FilterRecord) domain.FilterReport {
	var r domain.FilterReport
	hops := make(graphfilter.Filter, l.Hops[1]-l.Hops[0])
	var samples float64
	for _, f := range filters[:l.RatingFilters] {
		r.Coefficients = append(r.Coefficients, f.Coefficients...)
		floats.AddScaled(hops, float64(f.Samples), f.Coefficients[l.Hops[0]:l.Hops[1]])
		samples += float64(f.Samples)
	}
	if samples == 0 {
		return r
	}
	floats.Scale(1/samples, hops)
	for i := range responsePoints {
		frequency := float64(2*i-responsePoints+1) / (responsePoints - 1)
		r.Response = append(r.Response, domain.ResponsePoint{Frequency: frequency, Response: hops.Response(frequency)})
	}
	return r
}

func prefixed(filter string, inputs []string) []string {
	names := make([]string, len(inputs))
	for i, input := range inputs {
		names[i] = filter + ": " + input
	}
	return names
}

// figure is nil for a ratio with nothing under it.
func figure(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
