package graphfilter

import "math"

// Best keeps the n heaviest of the edges that it is offered, in any order, and breaks ties as Top does. It never
// keeps a weight of −∞. It reuses its memory.
type Best struct {
	n     int
	edges []Edge
	bar   Edge // n of those offered are at least as good
	top   Top
}

// Reset starts on a new choice. n must be positive.
func (b *Best) Reset(n int) {
	b.n, b.edges, b.bar = n, b.edges[:0], Edge{NoNode, float32(math.Inf(-1))}
}

// Wants reports whether an edge could still be among the heaviest.
func (b *Best) Wants(e Edge) bool {
	return e.Weight > b.bar.Weight || e.Weight == b.bar.Weight && e.Node < b.bar.Node
}

// Offer considers an edge, whose node must not have been offered before.
func (b *Best) Offer(e Edge) {
	if b.Wants(e) {
		b.take(e)
	}
}

func (b *Best) take(e Edge) {
	if b.edges = append(b.edges, e); len(b.edges) == 3*b.n {
		b.raise()
	}
}

func (b *Best) raise() {
	b.edges = b.top.Keep(b.edges, b.n)
	var worst uint64
	for _, e := range b.edges {
		worst = max(worst, rankKey(e))
	}
	b.bar = edgeOf(worst)
}

// Bar is a weight that n of those offered have reached, or −∞ if there are not so many. Fewer than 1.25·n exceed it.
func (b *Best) Bar() float32 {
	if extra := len(b.edges) - b.n; extra > b.n/4 || extra >= 0 && b.bar.Node == NoNode {
		b.raise()
	}
	return b.bar.Weight
}

// Sorted returns the n heaviest, heaviest first. They are valid until the next Reset.
func (b *Best) Sorted() []Edge { return b.top.Sorted(b.edges, b.n) }
