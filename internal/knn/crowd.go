package knn

import (
	"math"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// crowd holds every weighting of the users, by the search's numbers, so that one pass over an item's raters sums them all.
type crowd struct {
	raters  f32.Raters
	sums    []f32.RaterSums
	starts  []int32 // beside sums: the first user of the part of the column that was read
	recent  []int32
	items   Positions
	matches []Match
}

func (n *Neighbors) weighCrowd() {
	r, u := &n.crowd.raters, n.q.Units()
	r.Numbers, r.Liked, r.Z = n.Search.numbers, u.Liked().Table(), u.Z().Table()
	r.Weights, r.Biases = scratch.Sized(r.Weights, len(n.stats)+1), scratch.Sized(r.Biases, len(n.stats)+1)
	r.Weights[0], r.Biases[0] = f32.Weights{}, 0
	weights, biases, overlaps := r.Weights[1:], r.Biases[1:], n.overlaps.sums[1:]
	var walks, sharps, recents float32 = 1e-20, 1e-20, 1e-20
	for i, t := range n.stats {
		o, w := overlap(overlaps[i]), &weights[i]
		walk := o.weight() / (t.Count + tuning.WalkDamping)
		*w, biases[i] = f32.Weights{}, t.Bias
		w[Slope], w[Walk], w[Sharp] = o.agreement(t.Bias)/(o.shared()+tuning.SlopeDamping), walk, walk*o.weight()
		walks, sharps = walks+walk, sharps+walk*o.weight()
	}
	for _, m := range n.Members {
		copy(n.weightsOf(m.Key)[:Wide+1], m.Weights[:])
	}
	for _, at := range n.weighRecent() {
		w := &r.Weights[at][Recent]
		*w *= *w / (n.q.UserStats(n.Search.Users[at-1]).Count + tuning.WalkDamping)
		recents += *w
	}
	n.Totals = f32.Weights{1, 1, 1, 1, 1, walks, sharps, recents}
}

// weighRecent sums each user's overlap with the profile's last items, among the latest raters of those. The
// later they rated one, the more it counts. It returns those users' numbers.
func (n *Neighbors) weighRecent() []int32 {
	q, h, fade := n.q, &n.q.Order, float32(1)
	found, kept := scratch.Sized(n.crowd.recent, tuning.RecentItems*index.LatestRaters), 0
	for place := h.Len() - 1; q.Timing == index.Ordered && place >= max(0, h.Len()-tuning.RecentItems/2); place-- {
		item := h.At(place).Item
		raters, weight := q.Raters(item), fade/f32.Sqrt(f32.Sqrt(q.Ratings(item)+2))
		for i, step := 0, weight/float32(raters.Len()); i < raters.Len(); i++ {
			if e := raters.At(i); e.User != q.Self {
				w := &n.weightsOf(e.User)[Recent]
				found[kept] = n.Search.numbers[e.User]
				kept += int((math.Float32bits(*w) - 1) >> 31) // 1 for a new user: a branch here would be a coin toss
				*w += (0.2*weight + float32(i+1)*step) * q.Units().Confidence().At(e.Level())
			}
		}
		if place > 0 && h.At(place-1).Time < h.At(place).Time {
			fade *= tuning.RecentFade
		}
	}
	n.crowd.recent = found
	return found[:kept]
}

func (n *Neighbors) weightsOf(user int32) *f32.Weights {
	r, at := &n.crowd.raters, n.Search.include(user)
	if int(at) == len(r.Weights) {
		r.Weights, r.Biases = append(r.Weights, f32.Weights{}), append(r.Biases, n.q.UserStats(user).Bias)
	}
	return &r.Weights[at]
}

// Shift sums every weighting over each item's raters: it shifts the items' ratings over the graph. totals stand
// beside the items, and an item may be NoKey. The result is valid until the next call.
//
// Cost: the latest Query.Width raters of each item and, if any has more, the Members' rows.
func (n *Neighbors) Shift(items []int32, totals []index.Totals) []f32.RaterSums {
	n.Gather()
	q, c, cut := n.q, &n.crowd, false
	c.sums, c.starts = scratch.Zeroed(c.sums, len(items)), scratch.Zeroed(c.starts, len(items))
	c.items.Grow(q.ItemKeys())
	q.FetchColumns(items)
	for i, item := range items {
		if item == index.NoKey || len(n.Search.Users) == 0 {
			continue
		}
		column := q.Column(item)
		if column.Len() > q.Width {
			column, cut = column.Slice(column.Len()-q.Width, column.Len()), true
			c.starts[i] = column.Key(0)
			c.items.Set(item, i)
		}
		column.SumRaters(&c.sums[i], &c.raters, totals[i].Bias())
	}
	if !cut {
		return c.sums
	}
	for _, m := range n.Members {
		c.matches = c.items.Intersect(c.matches[:0], q.Row(m.Key), len(items))
		for _, r := range c.matches {
			if m.Key < c.starts[r.Position] {
				c.raters.Sum(&c.sums[r.Position], []int32{m.Key}, []uint8{r.Level}, totals[r.Position].Bias())
			}
		}
	}
	for _, item := range items {
		if item != index.NoKey {
			c.items.Unset(item)
		}
	}
	return c.sums
}
