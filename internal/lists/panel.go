package lists

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/tuning"
)

// leastDistance leaves the items that tell nothing in the order of how well they are known.
const leastDistance = 0.002

// panel holds weighted sums over panellists, for the items that may be asked about. A taste is a user's
// confidence in those items, scaled so that rating much is not itself a taste.
type panel struct {
	members  []panellist
	expected []float64   // the mean taste, before any discount
	known    []float64   // by item: Σ weight over those who rated it
	noise    []float64   // Σ weight²·‖taste‖², which a small sample adds to the distance by chance
	tastes   [][]float64 // Σ weight·taste
	asked    []bool
}

type panellist struct {
	key    int32
	weight float64
	rated  []knn.Match
	taste  []float64
}

func (l *Lister) newPanel(users, items []graphfilter.Edge) *panel {
	n := len(items)
	p := &panel{expected: make([]float64, n), known: make([]float64, n), noise: make([]float64, n), asked: make([]bool, n)}
	for c, e := range items {
		l.items.Set(e.Node, c)
		p.tastes = append(p.tastes, make([]float64, n))
	}
	for _, e := range users {
		l.matches = l.items.Intersect(l.matches[:0], l.q.Row(e.Node), n)
		m := panellist{key: e.Node, rated: slices.Clone(l.matches), taste: make([]float64, n)}
		for _, r := range m.rated {
			m.taste[r.Position] = float64(l.q.Units().Confidence().At(r.Level) / f32.Sqrt(float32(len(m.rated))+5))
		}
		floats.AddScaled(p.expected, float64(e.Weight), m.taste)
		p.reweigh(&m, float64(e.Weight))
		p.members = append(p.members, m)
	}
	for _, e := range items {
		l.items.Unset(e.Node)
	}
	return p
}

func (p *panel) reweigh(m *panellist, weight float64) {
	change, noise := weight-m.weight, (weight*weight-m.weight*m.weight)*floats.Dot(m.taste, m.taste)
	for _, r := range m.rated {
		p.known[r.Position] += change
		p.noise[r.Position] += noise
		floats.AddScaled(p.tastes[r.Position], change, m.taste)
	}
	m.weight = weight
}

// discount lowers the weight of the panellists who rated an item.
func (p *panel) discount(ix *index.Index, item int32) {
	for i := range p.members {
		m := &p.members[i]
		if _, found := ix.Row(m.key).Find(item); found {
			p.reweigh(m, m.weight*tuning.UnknownDiscount)
		}
	}
}

// worth is P(known)² times the squared distance between the taste of those who know an item and the taste expected.
func (p *panel) worth(c int) float64 {
	known := p.known[c]
	if known < 1e-9 {
		return 0
	}
	distance := -p.noise[c] / (known * known)
	for other, sum := range p.tastes[c] {
		if other != c {
			gap := sum/known - p.expected[other]
			distance += gap * gap
		}
	}
	return known * known * max(distance, leastDistance)
}
