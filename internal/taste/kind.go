package taste

import (
	"math"
	"slices"

	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
)

// push finds which of the examined items are of the dislikes' kind.
func (t *Taste) push() {
	a := &t.aversion
	a.keys = a.keys[:0]
	for _, e := range a.dislikes {
		a.keys = append(a.keys, e.Node)
	}
	if a.thorough {
		t.pushByRank()
		return
	}
	// A dozen items are too few to say what is usual, so the bond must be tight in itself.
	overlaps := t.pairs.Compare(t.q, a.keys, a.items)
	for i, key := range a.items {
		var push float32
		for d, e := range a.dislikes {
			push = max(push, e.Weight*ramp(overlaps[i*len(a.keys)+d].Bond(), looseBond, tightBond))
		}
		a.add(key, push)
	}
}

func (a *aversion) add(item int32, push float32) {
	if push > 0 {
		a.pushes = append(a.pushes, graphfilter.Edge{Node: item, Weight: float32(math.Exp(float64(-pushWeight * push)))})
	}
}

func nearness(o Overlap) float32 { return max(0, o.Closeness+fameShare*o.Chance) }

// pull is the push that undoes what a rating did for an item that its fans like far more often than others do.
func pull(o Overlap) float32 {
	if o.Closeness <= 0 {
		return 0
	}
	return pullWeight * ramp(o.Bond(), slightPull, fullPull) * f32.Log(1+o.Closeness/(o.Chance+1e-4))
}

// pushByRank sets each item's closeness to a dislike against that of the others.
func (t *Taste) pushByRank() {
	a, x, dislikes := &t.aversion, t.q.Content(), len(t.aversion.dislikes)
	a.readTraits(x, t.likes)
	a.words.Set(x, a.dislikes)
	a.keys = append(a.keys, t.likes...)
	overlaps := t.pairs.Compare(t.q, a.keys, a.items)
	var closest, usual [mostDislikes]float32
	for row := range slices.Chunk(overlaps, len(a.keys)) {
		for d, o := range row[:dislikes] {
			closest[d] = max(closest[d], nearness(o), leastCloseness)
			usual[d] += nearness(o) / float32(len(a.items))
		}
	}
	a.vectors = a.vectors[:0]
	for _, key := range a.items { // A loop that only fetches lets the processor wait for many at once.
		a.vectors = append(a.vectors, x.Vector(key).Entries)
	}
	for i, key := range a.items {
		row := overlaps[i*len(a.keys):][:len(a.keys)]
		var liked float32
		for _, o := range row[dislikes:] {
			liked = max(liked, nearness(o))
		}
		push, similarities := a.pushByTraits(x, key), a.words.Dots(a.vectors[i])
		for d, e := range a.dislikes {
			near := nearness(row[d])
			kind := (near - usual[d]) / max(closest[d]-usual[d], leastMargin*usual[d])
			kind = ramp(max(0, kind)+contentWeight*similarities[d], leastKind, 1)
			spared := float32(1)
			if liked > 0 {
				spared = ramp(near/liked, sparedBelow, likeAbove)
			}
			push = max(push, e.Weight*spared*spared*(kind*kind+pull(row[d])))
		}
		a.add(key, push)
	}
}

// readTraits finds the terms that several dislikes share and no like has. Each one's surprise becomes its push.
func (a *aversion) readTraits(x *content.Index, likes []int32) {
	a.traits.read(x, a.keys, 2)
	kept := a.traits.shared[:0]
	for _, tr := range a.traits.shared {
		holders, strength := tr.holders.size(), float32(0)
		for d, e := range a.dislikes {
			if tr.holders.has(d) {
				strength += e.Weight / float32(holders)
			}
		}
		tr.surprise = strength * ramp(tr.evidence(holders)-logChoose(float32(len(a.dislikes)), holders), faintKind, clearKind)
		if tr.surprise > 0 && !slices.ContainsFunc(likes, func(key int32) bool { return tr.in(x, key) }) {
			kept = append(kept, tr)
		}
	}
	a.traits.shared = kept
}

func (a *aversion) pushByTraits(x *content.Index, item int32) (push float32) {
	for i := range a.traits.shared {
		if tr := &a.traits.shared[i]; tr.in(x, item) {
			push = max(push, tr.surprise)
		}
	}
	return push
}

// in reports whether an item has the trait.
func (tr *trait) in(x *content.Index, item int32) bool {
	return slices.ContainsFunc(x.Vector(item).Field(tr.field), func(e content.Entry) bool { return e.Term == tr.term })
}
