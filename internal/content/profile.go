package content

import (
	"thaw/internal/graphfilter"
	"thaw/internal/scratch"
)

// Profile is a weighted set of items, arranged so that another item is compared with all of them in one pass
// over its own terms. It reuses its memory, and is for one goroutine.
type Profile struct {
	index   *Index
	weights []float32
	cosines []float32
	heads   []int32 // by term: the latest of its links, or 0
	links   []link  // the first is no term's
}

// link is one term of one of the profile's items.
type link struct {
	term   Term
	item   int32
	weight float32
	next   int32
}

// Set makes the profile that of some items, in time proportional to their terms.
func (p *Profile) Set(x *Index, items []graphfilter.Edge) {
	for i := 1; i < len(p.links); i++ {
		p.heads[p.links[i].term] = 0
	}
	p.index, p.weights, p.links = x, p.weights[:0], append(p.links[:0], link{})
	p.heads, p.cosines = scratch.Extend(p.heads, x.Terms()), scratch.Sized(p.cosines, len(items))
	for i, item := range items {
		p.weights = append(p.weights, item.Weight)
		for _, e := range x.Vector(item.Node).Entries {
			p.links = append(p.links, link{e.Term, int32(i), e.Weight, p.heads[e.Term]})
			p.heads[e.Term] = int32(len(p.links) - 1)
		}
	}
}

// Similarities returns an item's similarity, 0 to 1, to each of the profile's. They are valid until the next call.
func (p *Profile) Similarities(key int32) []float32 {
	return p.Dots(p.index.Vector(key).Entries)
}

// Dots is Similarities for a part of a vector, such as one field.
func (p *Profile) Dots(entries []Entry) []float32 {
	cosines, links := p.cosines, p.links
	clear(cosines)
	for _, e := range entries {
		for at := p.heads[e.Term]; at != 0; {
			l := &links[at]
			cosines[l.item] += e.Weight * l.weight
			at = l.next
		}
	}
	return cosines
}

// Fourth is Σ weight·similarity⁴ over the profile. The power lets one close item count for more than many that are a
// little alike.
func (p *Profile) Fourth(key int32) (sum float32) {
	for i, cosine := range p.Similarities(key) {
		sum += p.weights[i] * cosine * cosine * cosine * cosine
	}
	return sum
}
