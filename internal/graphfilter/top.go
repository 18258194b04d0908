package graphfilter

import (
	"math"
	"math/bits"
	"slices"
)

// Top picks the heaviest edges of a list, reusing its memory. Among equal weights the lower node
// wins, so the choice does not depend on the order of the list. Weights must not be NaN.
type Top struct {
	keys []uint64
	best []Edge
}

// Keep returns the n heaviest edges, in the order they had, in linear time. It overwrites edges.
func (t *Top) Keep(edges []Edge, n int) []Edge {
	if len(edges) <= n {
		return edges
	}
	if n <= 0 {
		return edges[:0]
	}
	cut := nthSmallest(t.contenders(edges, n), n-1)
	kept := 0
	for _, e := range edges {
		edges[kept] = e
		if rankKey(e) <= cut {
			kept++
		}
	}
	return edges[:kept]
}

// Sorted returns the n heaviest edges, heaviest first. It overwrites edges.
func (t *Top) Sorted(edges []Edge, n int) []Edge {
	edges = t.Keep(edges, n)
	keys := t.load(edges)
	slices.Sort(keys)
	for i, key := range keys {
		edges[i] = edgeOf(key)
	}
	return edges
}

// Pick returns the positions of the n highest scores as edges, highest first. A score of −∞ is never
// picked. The result is valid until the next Pick.
func (t *Top) Pick(scores []float32, n int) []Edge {
	if best := t.pickBySample(scores, n); len(best) >= n {
		return t.Sorted(best, n)
	}
	best, bar := t.best[:0], float32(math.Inf(-1))
	for node, score := range scores {
		if score > bar {
			if best = append(best, Edge{int32(node), score}); len(best) == 4*n {
				best = t.Keep(best, n)
				bar = best[0].Weight
				for _, e := range best {
					bar = min(bar, e.Weight)
				}
			}
		}
	}
	t.best = best
	return t.Sorted(best, n)
}

// pickBySample guesses from a sample a bar that two or three times n scores reach, and returns those that do.
func (t *Top) pickBySample(scores []float32, n int) []Edge {
	var sample [64]uint64
	if len(scores) < max(4*n, 4*len(sample)) {
		return nil
	}
	for i := range sample {
		sample[i] = rankKey(Edge{int32(i), scores[i*len(scores)/len(sample)]})
	}
	bar := max(-math.MaxFloat32, edgeOf(nthSmallest(sample[:], 2+2*len(sample)*n/len(scores))).Weight)
	best, kept := slices.Grow(t.best[:0], len(scores))[:len(scores)], 0
	for node, score := range scores {
		if best[kept] = (Edge{int32(node), score}); score >= bar {
			kept++
		}
	}
	t.best = best
	return best[:kept]
}

// contenders returns keys that include those of the n heaviest edges. For a long list it guesses a bar from a
// sample, so that most keys are dropped as they are made.
func (t *Top) contenders(edges []Edge, n int) []uint64 {
	const samples = 32
	if len(edges) < max(4*n, 6*samples) {
		return t.load(edges)
	}
	var sample [samples]uint64
	for i := range sample {
		sample[i] = rankKey(edges[i*len(edges)/samples])
	}
	bar := nthSmallest(sample[:], 2+3*samples*n/(2*len(edges)))
	keys, kept := slices.Grow(t.keys[:0], len(edges))[:len(edges)], 0
	for _, e := range edges {
		key := rankKey(e)
		if keys[kept] = key; key <= bar {
			kept++
		}
	}
	if t.keys = keys; kept < n {
		return t.load(edges)
	}
	return keys[:kept]
}

func (t *Top) load(edges []Edge) []uint64 {
	t.keys = slices.Grow(t.keys[:0], len(edges))[:len(edges)]
	for i, e := range edges {
		t.keys[i] = rankKey(e)
	}
	return t.keys
}

// rankKey packs an edge so that a smaller key is a better edge.
func rankKey(e Edge) uint64 {
	return uint64(descending(math.Float32bits(e.Weight)))<<32 | uint64(uint32(e.Node))
}

func edgeOf(key uint64) Edge {
	return Edge{int32(uint32(key)), math.Float32frombits(descending(uint32(key >> 32)))}
}

// descending maps a float's bits to an integer that falls as the float rises. It is its own inverse.
func descending(bits uint32) uint32 {
	return bits ^ (^uint32(int32(bits)>>31) >> 1)
}

// nthSmallest selects by radix, and overwrites the keys. Each round counts the keys into
// equal parts of their range, and keeps the part that holds the one sought. No loop has a branch on the data, which
// makes it several times quicker than a heap on the few thousand keys of a neighbour search.
func nthSmallest(keys []uint64, n int) uint64 {
	const partBits = 6
	for len(keys) > 6 {
		least, most := keys[0], keys[0]
		for _, key := range keys {
			least, most = min(least, key), max(most, key)
		}
		if least == most {
			return least
		}
		var counts [1 << partBits]int32
		shift := max(0, bits.Len64(most-least)-partBits) & 63
		for _, key := range keys {
			counts[(key-least)>>shift%(1<<partBits)]++
		}
		part := 0
		for ; n >= int(counts[part]); part++ {
			n -= int(counts[part])
		}
		kept := 0
		for _, key := range keys {
			if keys[kept] = key; (key-least)>>shift == uint64(part) {
				kept++
			}
		}
		keys = keys[:kept]
	}
	slices.Sort(keys)
	return keys[n]
}
