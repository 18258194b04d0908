package http

import (
	"context"
	"math"
)

type comparisonSummary struct {
	Samples int64         `json:"samples" doc:"How many ratings were predicted and then learned from."`
	Online  filterSummary `json:"online"`
	Batch   filterSummary `json:"batch"`
	Mean    *float64      `json:"mean_rmse" doc:"The error of always guessing the mean rating. Null with no samples."`
}

type filterSummary struct {
	RMSE   *float64 `json:"rmse" doc:"The root mean squared error, in the units of the scale."`
	ADAt10 *float64 `json:"ad_at_10" doc:"The share of the catalogue in the top-10 lists of the latest onboarded users, or of imported ones while there are none."`
}

func (t *target) summarizeComparison(ctx context.Context, _ *struct{}) (*reply[comparisonSummary], error) {
	c, err := t.space.Compare(ctx)
	return &reply[comparisonSummary]{comparisonSummary{
		Samples: c.Samples,
		Online:  filterSummary{rounded(c.Online.RMSE), rounded(c.Online.ADAt10)},
		Batch:   filterSummary{rounded(c.Batch.RMSE), rounded(c.Batch.ADAt10)},
		Mean:    rounded(c.Mean.RMSE),
	}}, err
}

func rounded(figure *float64) *float64 {
	if figure == nil {
		return nil
	}
	return new(math.Round(*figure*1000) / 1000)
}
