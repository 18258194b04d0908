// Package signal holds the inputs of the default model's filters, one file a signal.
//
// A signal's file gives its inputs' names and priors, its formula and the bound on its cost. Coefficients
// are stored by name, so a new signal starts from its prior and the others keep what they have learned. A
// name that has been released is never given another meaning.
package signal

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// Ranking returns the signals of the second ranking stage.
func Ranking() Set {
	return NewSet(firstStage{}, &neighborShares{}, walk{}, popularity{}, quality{}, categories{}, &attributes{})
}

// Next returns the signals of the second ranking stage for a profile in time order.
func Next() Set {
	return NewSet(trend{}, firstPicks{}, sinceLast{}, standing{}, sessionVotes{}, lastingTaste{}, &sessionWalk{}, &likeness{},
		quality{}, categories{}, &attributes{})
}

// SignUp returns the signals that bring time into the ranking of answers given together.
func SignUp() Set { return NewSet(trendLift{}) }

// Rating returns the signals of the rating filter. They are in standard units.
func Rating() Set {
	return NewSet(baseline{}, neighborResiduals{}, crowdResiduals{}, rarity{}, discernment{})
}

// Signal works out a few related inputs for all the items of a request at once. It owns any memory that
// it needs, and is not for concurrent use.
type Signal interface {
	Inputs() []Input
	// Compute sets the inputs of each of e.Items. They start at 0.
	Compute(e *Evidence, x Values)
}

// Input is one input of a filter.
type Input struct {
	Name  string
	Prior float64 // its coefficient before any learning
}

// Values is one signal's part of a table of inputs.
type Values struct {
	table  []float64
	stride int
}

// Set sets one of the signal's inputs for one item, both by position.
func (v Values) Set(item, input int, value float32) { v.table[item*v.stride+input] = float64(value) }

// Set is the signals of one filter, in order.
type Set struct {
	Names []string
	Prior graphfilter.Filter

	signals []Signal
	starts  []int
}

// NewSet lays the signals' inputs end to end.
func NewSet(signals ...Signal) Set {
	s := Set{signals: signals}
	for _, signal := range signals {
		s.starts = append(s.starts, len(s.Names))
		for _, input := range signal.Inputs() {
			s.Names, s.Prior = append(s.Names, input.Name), append(s.Prior, input.Prior)
		}
	}
	return s
}

// Compute fills a table of zeros, which has a row for each of e.Items and a column for each name.
func (s *Set) Compute(e *Evidence, table []float64) {
	if len(e.Items) == 0 {
		return
	}
	e.ItemTotals, e.trends, e.keys = e.ItemTotals[:0], e.trends[:0], e.keys[:0]
	for _, item := range e.Items {
		e.keys = append(e.keys, item.Node)
	}
	e.FetchColumns(e.keys)
	for _, item := range e.Items {
		var totals index.Totals
		if item.Node != index.NoKey {
			totals = e.Totals(item.Node)
		}
		e.ItemTotals = append(e.ItemTotals, totals)
	}
	for i, signal := range s.signals {
		signal.Compute(e, Values{table[s.starts[i]:], len(s.Names)})
	}
}
