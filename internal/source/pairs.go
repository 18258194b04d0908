package source

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// An item's row of pairs says what its raters chose around it. Each rater votes for the items within reach in their
// own history, in four directions. Ratings of one time have no order, and vote only for Around.

// The directions of a pair.
const (
	Next   = iota // the very next item
	After         // any later one, by 1/√distance
	Before        // any earlier one, likewise
	Around        // any, by 1/√ of how many are in reach
	Directions
)

// FullVote is the weight of one rater. index.LatestRaters of them fit in a pair.
const FullVote = 255

// Count returns the weight of one direction. A pair's four are in one integer, so that they are summed in one addition.
func Count(votes uint64, direction int) float32 {
	return float32(int32(uint16(votes >> (16 * direction))))
}

func total(votes uint64) float32 {
	const low = 0xffff_0000_ffff
	halves := votes&low + votes>>16&low
	return float32(int32(halves + halves>>32))
}

// addPairs gives each item its share of the recent items' rows.
//
// Cost: tuning.PairsKept entries for each recent item, if its row is cached.
func (s *Sources) addPairs(scores *index.Scores) {
	for i := range s.Recent {
		r := &s.Recent[i]
		weight := tuning.PairSource * (r.Weights[Last]/2 + r.Weights[Lately] + r.Weights[Evenly])
		scores.Add(r.Items, r.Totals, weight/(FullVote*(float32(r.Raters)+tuning.PairDamping)))
	}
}

// pairReader makes the rows that the index has not cached, and takes a user out of them.
type pairReader struct {
	sums    []uint64 // by item key; zero between uses
	keys    []int32
	located []index.Location
	found   []index.Scored
	edited  index.Pairs // holds the votes and totals of the rows that a user was taken out of
	top     graphfilter.Top
}

// read returns an item's pairs, and the number of raters behind them. A user's own votes go only to their own
// items, so they are taken out only if exact is set.
func (p *pairReader) read(q *index.Query, item int32, exact bool) (pairs index.Pairs, raters int) {
	row := q.PairRow(item, func(raters index.View[index.Event]) index.PairRow { return p.build(q.Index, item, raters) })
	if q.Self == index.NoKey || row.Raters == 0 {
		return row.Pairs, row.Raters
	}
	h := q.History(q.Self)
	place, dated := h.Find(item)
	if !dated || !row.Holds(q.Self, h.At(place)) {
		return row.Pairs, row.Raters
	}
	if !exact {
		return row.Pairs, row.Raters - 1
	}
	e, start := &p.edited, len(p.edited.Votes)
	p.keys = p.keys[:0]
	p.vote(q.Index, h, place)
	for i, key := range row.Items {
		votes := row.Votes[i] - p.sums[key]
		if p.sums[key] != 0 && total(votes) <= row.Bar { // Its being in the row would give the user away.
			votes = 0
		}
		e.Votes, e.Totals = append(e.Votes, votes), append(e.Totals, total(votes))
	}
	for _, key := range p.keys {
		p.sums[key] = 0
	}
	return index.Pairs{Items: row.Items, Votes: e.Votes[start:], Totals: e.Totals[start:]}, row.Raters - 1
}

func (p *pairReader) build(ix *index.Index, item int32, raters index.View[index.Event]) (row index.PairRow) {
	p.located, p.keys, p.found = p.located[:0], p.keys[:0], p.found[:0]
	for _, e := range raters.All() {
		p.located = append(p.located, index.Location{User: e.User, Item: item, Place: int32(e.Hint())})
	}
	ix.LocateAll(p.located)
	for _, l := range p.located {
		p.vote(ix, ix.History(l.User), int(l.Place))
	}
	for _, key := range p.keys {
		p.found = append(p.found, index.Scored{Node: key, Weight: total(p.sums[key])})
	}
	kept := p.top.Keep(p.found, tuning.PairsKept)
	row.Pairs = index.Pairs{Items: make([]int32, len(kept)), Votes: make([]uint64, len(kept)), Totals: make([]float32, len(kept))}
	for i, e := range kept {
		row.Items[i], row.Votes[i], row.Totals[i], p.sums[e.Node] = e.Node, p.sums[e.Node], e.Weight, 0
	}
	for _, key := range p.keys {
		row.Bar, p.sums[key] = max(row.Bar, total(p.sums[key])), 0
	}
	return row
}

// vote adds to sums the votes for the ratings in reach of one, and to keys the items that had none.
func (p *pairReader) vote(ix *index.Index, h *index.History, place int) {
	from, to, own := max(0, place-tuning.PairReach), min(h.Len(), place+tuning.PairReach+1), h.At(place).Time
	p.sums = scratch.Extend(p.sums, int(ix.ItemKeys()))
	n, around, u := len(p.keys), 1/f32.Sqrt(float32(max(1, to-from-1))), ix.Units()
	keys, sums := slices.Grow(p.keys, to-from)[:n+to-from], p.sums
	tied := [2]uint64{uint64(FullVote*tuning.LukewarmVote*around+0.5) << (16 * Around), uint64(FullVote*around+0.5) << (16 * Around)}
	for at := from; at < to; at++ {
		if at == place {
			continue
		}
		step := h.At(at)
		liked := u.LikedMask(step.Level) & 1
		cast := tied[liked]
		if step.Time != own {
			cast |= directed[at-place+len(directed)/2][liked]
		}
		had := sums[step.Item]
		if keys[n], sums[step.Item] = step.Item, had+cast; had == 0 {
			n++
		}
	}
	p.keys = keys[:n]
}

// directed gives the votes but Around for each distance, the middle entry being 0: for any rating, and for a like.
var directed = func() (table [64][2]uint64) {
	for liked, weight := range [2]float32{FullVote * tuning.LukewarmVote, FullVote} {
		for distance := 1; distance < len(table)/2; distance++ {
			vote := uint64(weight / f32.Sqrt(float32(distance)))
			table[len(table)/2-distance][liked], table[len(table)/2+distance][liked] = vote<<(16*Before), vote<<(16*After)
		}
		table[len(table)/2+1][liked] |= uint64(weight) << (16 * Next)
	}
	return table
}()
