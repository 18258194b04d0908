package index

import (
	"iter"
	"math"
	"slices"

	"thaw/internal/content"
	"thaw/internal/filter"
	"thaw/internal/scratch"
)

// ladder sorts the items that have a positive value into rungs, by the leading bits of that value. Reading it from
// the top finds the highest values with no pass over the catalogue, and most changes leave an item on its rung.
type ladder struct {
	lowest uint32 // the bits of the value at which the rungs start; the first also holds all below
	shift  int    // how many bits of a value its rung ignores
	rungs  []content.Set
	filed  []float32 // by key: the value, or 0
}

// newLadder has 2^precision rungs for each doubling of the value.
func newLadder(lowest float32, precision int) ladder {
	return ladder{lowest: math.Float32bits(lowest), shift: 23 - precision}
}

// rung is −1 for the value 0.
func (l *ladder) rung(value float32) int {
	if value == 0 {
		return -1
	}
	return int((max(math.Float32bits(value), l.lowest) - l.lowest) >> l.shift)
}

// ceiling is above every value on the first n rungs.
func (l *ladder) ceiling(n int) float32 {
	if n == 0 {
		return 0
	}
	return math.Float32frombits(l.lowest + uint32(n)<<l.shift)
}

func (l *ladder) file(key int32, value float32) {
	l.filed = scratch.Extend(l.filed, int(key)+1)
	was := l.filed[key]
	if value == was {
		return
	}
	l.filed[key] = value
	from, to := l.rung(was), l.rung(value)
	if from == to {
		return
	}
	if from >= 0 {
		l.rungs[from].Remove(key)
	}
	if to >= 0 {
		l.rungs = scratch.Extend(l.rungs, to+1)
		l.rungs[to].Add(key)
	}
	for n := len(l.rungs); n > 0 && l.rungs[n-1].Empty(); n-- { // or a descent would depend on what has been
		l.rungs = l.rungs[:n-1]
	}
}

// ranks keep the catalogue roughly in order. The first two ladders hold only items that may be listed.
type ranks struct {
	popular, hot, rated ladder

	stale   []int32 // items that the change in hand has touched
	isStale filter.Set
}

func newRanks() ranks {
	return ranks{popular: newLadder(0x1p-4, 2), hot: newLadder(0x1p-30, 1), rated: newLadder(1, 5)}
}

// touch notes that an item's totals or heat may have changed. Filing it waits for settleRanks, since a change often
// takes a rating out and puts it back.
func (r *ranks) touch(key int32) {
	if int(key>>6) >= len(r.isStale) {
		r.isStale = scratch.Extend(r.isStale, int(key>>6)+1)
	}
	if !r.isStale.Has(key) {
		r.isStale.Put(key, true)
		r.stale = append(r.stale, key)
	}
}

func (ix *Index) settleRanks() {
	r := &ix.ranks
	for _, key := range r.stale {
		var popularity, heat float32
		if ix.popularity[key] != Unlisted {
			popularity, heat = ix.popularity[key], ix.heat[key]
		}
		r.popular.file(key, popularity)
		r.hot.file(key, heat)
		r.rated.file(key, float32(ix.items[key].column.Len()))
		r.isStale.Put(key, false)
	}
	if r.stale = r.stale[:0]; cap(r.stale) > 1<<16 { // as after a load
		r.stale = nil
	}
}

// Ratings is an item's number of ratings. It is quicker to read than the item's column.
func (ix *Index) Ratings(key int32) float32 {
	if filed := ix.ranks.rated.filed; int(key) < len(filed) {
		return filed[key]
	}
	return 0
}

// MostRated yields the rated items in groups, each with the most ratings that any item of it or a later group has.
func (ix *Index) MostRated() iter.Seq2[float32, *content.Set] {
	return func(yield func(float32, *content.Set) bool) {
		l := &ix.ranks.rated
		for rung := range slices.Backward(l.rungs) {
			if !l.rungs[rung].Empty() && !yield(float32(math.Ceil(float64(l.ceiling(rung+1))))-1, &l.rungs[rung]) {
				return
			}
		}
	}
}
