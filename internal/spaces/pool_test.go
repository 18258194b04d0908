package spaces

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"

	"thaw/internal/domain"
)

// comparisonOf reports on some ratings, and the errors of predicting them, as one partition would.
func comparisonOf(ratings, misses []float64, listed ...int32) domain.Comparison {
	n, squared := float64(len(ratings)), floats.Dot(misses, misses)
	c := domain.Comparison{Samples: int64(n), Energy: floats.Dot(ratings, ratings), Items: 10, Online: domain.FilterReport{Listed: listed, Coefficients: []float64{0}}}
	if n > 0 {
		c.Online.Accuracy = domain.Accuracy{RMSE: new(math.Sqrt(squared / n)), RNMSE: new(math.Sqrt(squared / c.Energy))}
		c.Online.Coefficients[0], c.Regret = floats.Sum(ratings)/n, new(floats.Sum(misses))
		c.History = []domain.Checkpoint{{Samples: c.Samples, Online: *c.Online.RMSE}}
	}
	return c
}

func TestPooledPartsReportAsTheWholeWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		ratings, misses := make([]float64, 20), make([]float64, 20)
		for i := range ratings {
			ratings[i], misses[i] = 1+4*rng.Float64(), rng.NormFloat64()
		}
		cut := rng.IntN(21)
		want := comparisonOf(ratings, misses)
		got := pool([]domain.Comparison{comparisonOf(nil, nil), comparisonOf(ratings[:cut], misses[:cut], 1, 2), comparisonOf(ratings[cut:], misses[cut:], 2, 7)})
		assert.InDeltaSlice(t,
			[]float64{*want.Online.RMSE, *want.Online.RNMSE, *want.Regret, want.Online.Coefficients[0], want.History[0].Online, 0.3},
			[]float64{*got.Online.RMSE, *got.Online.RNMSE, *got.Regret, got.Online.Coefficients[0], got.History[0].Online, *got.Online.ADAt10}, 1e-12)
	}
	empty := pool([]domain.Comparison{comparisonOf(nil, nil), comparisonOf(nil, nil)})
	assert.Equal(t, []*float64{nil, nil, nil, nil}, []*float64{empty.Online.RMSE, empty.Online.ADAt10, empty.Regret, empty.HitRate.Online})
}
