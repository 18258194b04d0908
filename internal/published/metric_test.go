package published

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMetricsOnWorkedExamples(t *testing.T) {
	listed := strings.Fields("a b c d")
	for _, c := range []struct {
		metric Metric
		hidden string
		want   float64
	}{
		{Metric{"NDCG", 3, ndcg}, "a", 1},
		{Metric{"NDCG", 3, ndcg}, "c", 0.5},
		{Metric{"NDCG", 3, ndcg}, "d", 0},
		{Metric{"NDCG", 3, ndcg}, "c a", 1.5 / 1.63093},
		{Metric{"NDCG", 2, ndcg}, "a b x", 1},
		{Metric{"MRR", 4, reciprocalRank}, "d", 0.25},
		{Metric{"MRR", 4, reciprocalRank}, "d b", 0.5},
		{Metric{"MRR", 20, reciprocalRank}, "x", 0},
		{Metric{"Recall", 3, recall}, "a c d x y", 0.4},
	} {
		assert.InDelta(t, c.want, c.metric.Score(listed, strings.Fields(c.hidden)), 1e-5, "%s of %s", c.metric, c.hidden)
	}
}
