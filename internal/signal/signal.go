// Package signal is the second stage of a list. It describes each candidate by one set of named inputs, one file a signal.
//
// A signal's file gives its inputs' names and priors, its formula and the bound on its cost. What the ranker has
// learned is stored by name, so a new input starts from its prior and the others keep theirs. A name that has been
// released is never given another meaning. An input is 0 where there is nothing to say.
package signal

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
	"thaw/internal/scratch"
	"thaw/internal/source"
)

// signal works out a few related inputs for all the candidates at once.
type signal struct {
	inputs []ranker.Input
	// compute sets the inputs of each of e.items. They start at 0.
	compute func(e *evidence, x values)
}

var (
	ofAll     = []signal{situation}
	ofRated   = []signal{popularity, graphFilter, neighbors, trend, standing, pairs, repeats, likeness, attributes}
	ofUnrated = []signal{terms}
)

// Inputs lists the ranker's inputs, in the order of a table's columns.
func Inputs() []ranker.Input {
	inputs := []ranker.Input{{Name: "constant"}}
	for _, s := range slices.Concat(ofAll, ofRated, ofUnrated) {
		inputs = append(inputs, s.inputs...)
	}
	return inputs
}

var inputCount = len(Inputs())

// values is one signal's part of a table.
type values struct {
	table  []float32
	stride int
}

func (v values) set(item, input int, value float32) { v.table[input*v.stride+item] = value }

// logs replaces each value v of some inputs by log(1 + v).
func (v values) logs(items, from, to int) {
	if items == v.stride {
		f32.Logs(v.table[from*items : to*items])
		return
	}
	for input := from; input < to; input++ {
		f32.Logs(v.table[input*v.stride:][:items])
	}
}

// evidence is what a signal may read.
type evidence struct {
	*source.Evidence
	items []index.Scored
	// These stand beside items, if those are rated. They leave out the user's own rating, as anything read of an
	// item must: otherwise a lesson would see its answer.
	totals []index.Totals
	trends []index.Trends
	shifts []f32.RaterSums
	scale  index.TrendScale

	keys []int32
	likenessMemory
	pairsMemory
	lifts []float32
}

// Signals describes one list's candidates at a time, and reuses its memory.
type Signals struct {
	e evidence
}

// Describe fills a table with the inputs of some candidates.
func (s *Signals) Describe(x *ranker.Table, found *source.Evidence, c source.Candidates) {
	e := &s.e
	if c.Rated < len(c.Items) {
		x.Reset(inputCount, len(c.Items))
	} else {
		x.Reset(inputCount-len(terms.inputs), len(c.Items))
	}
	e.Evidence, e.keys, e.totals, e.trends = found, e.keys[:0], e.totals[:0], scratch.Sized(e.trends, c.Rated)
	e.scale = e.TrendScale()
	for i, item := range c.Items[:c.Rated] {
		e.keys, e.totals = append(e.keys, item.Node), append(e.totals, e.Totals(item.Node))
		e.Trends(&e.trends[i], item.Node, e.totals[i], &e.scale)
	}
	e.shifts = e.Neighbors.Shift(e.keys, e.totals)
	input := 1
	run := func(signals []signal, from, to int) {
		for _, s := range signals {
			if e.items = c.Items[from:to]; from < to {
				s.compute(e, values{x.Values[input*x.Candidates+from:], x.Candidates})
			}
			input += len(s.inputs)
		}
	}
	run(ofAll, 0, len(c.Items))
	run(ofRated, 0, c.Rated)
	run(ofUnrated, c.Rated, len(c.Items))
}

// logOver is log(1 + x/floor). Shares enter as logarithms, so that the linear part is a product of powers of them.
func logOver(x, floor float32) float32 { return f32.Log(1 + x/floor) }

func flag(holds bool) float32 {
	if holds {
		return 1
	}
	return 0
}
