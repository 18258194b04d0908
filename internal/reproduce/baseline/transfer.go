package baseline

import (
	"slices"

	"thaw/internal/graphfilter"
)

// Transfer pre-trains a filter on the starting graph, to be used on newcomers unchanged (IT1). Each
// node is fitted as a newcomer would be predicted, with itself left out: otherwise its own value comes
// back to it along every cycle, and the filter learns to read that.
type Transfer struct {
	hops [][]graphfilter.Attachment
}

// NewTransfer prepares to train filters of the given order on g as it is now.
func NewTransfer(g *graphfilter.Graph, order int) Transfer {
	var shifter graphfilter.Shifter
	t := Transfer{make([][]graphfilter.Attachment, g.Nodes())}
	for node := range int32(g.Nodes()) {
		for _, hop := range shifter.Hops(g, g.Row(node), graphfilter.Walk{Order: order, Gain: 1, Without: node}) {
			t.hops[node] = append(t.hops[node], slices.Clone(hop))
		}
	}
	return t
}

// Fit adds to the training set the sample that predicts the signal x at one node from the other nodes.
// The pre-trained filter is the training set's Batch.
func (t Transfer) Fit(training *graphfilter.Statistics, node int, x []float64) {
	training.Add(graphfilter.Shifted(t.hops[node], x), x[node])
}
