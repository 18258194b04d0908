package signal

import (
	"thaw/internal/bank"
	"thaw/internal/ranker"
)

// graphFilter is the rating that the graph filter predicts, in standard units, beyond the two biases.
//
// Cost: constant for each candidate, given the shifts that neighbors also reads.
var graphFilter = signal{
	[]ranker.Input{{Name: "graph filter", Prior: 0.5}},
	func(e *evidence, x values) {
		for c, t := range e.totals {
			x.set(c, 0, bank.Predict(e.Query, e.Neighbors, t, &e.shifts[c])-e.Neighbors.Bias-t.Bias())
		}
	},
}
