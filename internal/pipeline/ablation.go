package pipeline

import (
	"slices"

	"thaw/internal/index"
)

// Moved returns, for each of some of the profile's items, how many times it multiplied the share of each item of the
// last List's page. It ranks the same candidates again without it. ratings are the profile's.
func (p *Pipeline) Moved(ratings []index.Cell, removed []int32, page []index.Scored) [][]float32 {
	items, asked := slices.Concat(p.candidates.Items, page), p.asked
	shares := func(q index.Query) (shares []float32) {
		p.findAll(q, true)
		p.candidates.Items = append(p.candidates.Items[:0], items...)
		p.sources.Prepare(&p.candidates)
		p.rank()
		for _, e := range page {
			shares = append(shares, p.shares[slices.IndexFunc(p.candidates.Items, func(c index.Scored) bool { return c.Node == e.Node })])
		}
		return shares
	}
	with, moved := shares(asked), make([][]float32, len(removed))
	for r, item := range removed {
		q := asked.QueryIn(asked.Situation, asked.Self, index.WithoutKey(slices.Clone(ratings), item))
		q.Filters, q.Attributes = asked.Filters, asked.Attributes
		moved[r] = shares(q)
		for i, without := range moved[r] {
			moved[r][i] = with[i] / without
		}
	}
	return moved
}
