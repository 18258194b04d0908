package knn

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// Three weightings of the users share one integer, so that summing all three over an item's raters takes one
// addition for each. A weighting sums to under 1, so no lane can overflow into the next.
const (
	laneBits = 21
	laneOne  = 1<<laneBits - 1
)

func lane(sum uint64, i int) float32 { return float32(int32(sum>>(i*laneBits)&laneOne)) / laneOne }

// Shares sums the weightings from Hop2 to Wide over the members who rated each of some items, and over those who
// liked it. The zero value is ready.
type Shares struct {
	sums    []laneSums
	lanes   []uint64 // by user key; zero between uses
	items   Positions
	matches []Match
}

type laneSums struct{ rated, liked uint64 }

// shareUnit leaves room for rounding each of a few hundred members up.
const shareUnit = laneOne - 1<<10

func lanesOf(m *Member) (lanes uint64) {
	for w := Hop2; w <= Wide; w++ {
		lanes |= uint64(int32(m.Weights[w]*shareUnit+0.5)) << ((w - Hop2) * laneBits)
	}
	return lanes
}

// Sum reads the items' columns or the members' rows, whichever are shorter.
func (s *Shares) Sum(ix *index.Index, members []Member, items []graphfilter.Edge) {
	const rowCost = 2 // column entries that can be read in the time of one of a row
	columns, rows := 0, 0
	for _, item := range items {
		columns += ix.Column(item.Node).Len()
	}
	for i := range members {
		rows += int(ix.UserStats(members[i].Key).Count)
	}
	if s.sums = scratch.Zeroed(s.sums, len(items)); columns <= rowCost*rows {
		s.sumColumns(ix, members, items)
	} else {
		s.sumRows(ix, members, items)
	}
}

func (s *Shares) sumColumns(ix *index.Index, members []Member, items []graphfilter.Edge) {
	s.lanes = scratch.Extend(s.lanes, int(ix.UserKeys()))
	for i := range members {
		s.lanes[members[i].Key] = lanesOf(&members[i])
	}
	for c, item := range items {
		s.sums[c].rated, s.sums[c].liked = ix.Column(item.Node).SumLanes(s.lanes, ix.Units())
	}
	for i := range members {
		s.lanes[members[i].Key] = 0
	}
}

func (s *Shares) sumRows(ix *index.Index, members []Member, items []graphfilter.Edge) {
	s.items.Grow(ix.ItemKeys())
	for c, item := range items {
		s.items.Set(item.Node, c)
	}
	for i := range members {
		lanes := lanesOf(&members[i])
		s.matches = s.items.Intersect(s.matches[:0], ix.Row(members[i].Key), len(items))
		for _, r := range s.matches {
			sums := &s.sums[r.Position]
			sums.rated, sums.liked = sums.rated+lanes, sums.liked+lanes&ix.Units().LikedMask(r.Level)
		}
	}
	for _, item := range items {
		s.items.Unset(item.Node)
	}
}

// Of returns the shares of one weighting for the item at a position, after Sum.
func (s *Shares) Of(item, weighting int) (liked, rated float32) {
	const scale = float32(laneOne) / shareUnit
	return scale * lane(s.sums[item].liked, weighting-Hop2), scale * lane(s.sums[item].rated, weighting-Hop2)
}
