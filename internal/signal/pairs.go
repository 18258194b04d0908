package signal

import (
	"thaw/internal/knn"
	"thaw/internal/ranker"
	"thaw/internal/scratch"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// pairs reads the rows of the user's recent items. For each direction and each way of weighting those items, an input
// is the logarithm of the share of their raters who chose the candidate. Two more say how sure that is: the votes as a
// count, and how many of the rows hold it.
//
// Cost: tuning.PairsKept entries for each recent item.
var pairs = signal{
	[]ranker.Input{
		{Name: "next to last", Prior: 0.2}, {Name: "after last", Prior: 0.05}, {Name: "before last"}, {Name: "around last"},
		{Name: "next lately", Prior: 0.1}, {Name: "after lately", Prior: 0.2}, {Name: "before lately", Prior: 0.1}, {Name: "around lately", Prior: 0.1},
		{Name: "next evenly"}, {Name: "after evenly"}, {Name: "before evenly"}, {Name: "around evenly", Prior: -0.2},
		{Name: "pair votes lately", Prior: 0.4}, {Name: "pair rows"}},
	func(e *evidence, x values) {
		e.places.Grow(e.ItemKeys())
		for c, item := range e.items {
			e.places.Set(item.Node, c)
		}
		e.sums = scratch.Zeroed(e.sums, len(e.items))
		for i := range e.Recent {
			e.addRow(&e.Recent[i])
		}
		for c, item := range e.items {
			e.places.Unset(item.Node)
			sums := &e.sums[c]
			if sums.rows == 0 {
				continue
			}
			const shares = source.Fades * source.Directions
			for i := range shares {
				x.set(c, i, sums.shares[i/source.Directions][i%source.Directions]*(1/tuning.PairFloor))
			}
			x.set(c, shares, sums.votes)
			x.set(c, shares+1, sums.rows)
		}
		x.logs(len(e.items), 0, source.Fades*source.Directions+2)
	},
}

type pairsMemory struct {
	places knn.Positions // of the candidates
	sums   []pairSums
	found  []knn.Found
}

type pairSums struct {
	shares      [source.Fades][source.Directions]float32
	votes, rows float32
}

func (m *pairsMemory) addRow(r *source.Recent) {
	m.found = m.places.Among(m.found[:0], r.Items)
	share := 1 / (source.FullVote * (float32(r.Raters) + tuning.PairDamping))
	last, lately, evenly := share*r.Weights[source.Last], share*r.Weights[source.Lately], share*r.Weights[source.Evenly]
	for _, f := range m.found {
		votes, s := r.Votes[f.At], &m.sums[f.Position]
		next, after, before, around := source.Count(votes, 0), source.Count(votes, 1), source.Count(votes, 2), source.Count(votes, 3)
		add := func(s *[source.Directions]float32, share float32) {
			s[0], s[1], s[2], s[3] = s[0]+share*next, s[1]+share*after, s[2]+share*before, s[3]+share*around
		}
		if last > 0 {
			add(&s.shares[source.Last], last)
		}
		add(&s.shares[source.Lately], lately)
		add(&s.shares[source.Evenly], evenly)
		s.votes, s.rows = s.votes+r.Weights[source.Lately]*around*(4.0/source.FullVote), s.rows+float32(min(votes, 1))
	}
}
