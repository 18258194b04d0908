package content

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"thaw/internal/scratch"
)

// These costs are in entries of a Set that can be read in the same time.
const (
	TitleCost = 40 // of reading one item's title
	tokenCost = 10
	probeCost = 40 // of a search of a Set that is not dense
)

// Finder finds the items whose titles contain several fragments. It reuses its memory, and is for one goroutine.
type Finder struct {
	fragments []fragment
	sets      []*Set
	probed    []*Set
	keys      []int32
	marks     []uint64
}

type fragment struct {
	text          string
	tokens, items int // to read, and then at most found
	from, to      int // in Finder.sets
}

// Find returns keys below n, each once, that include those of all the items whose title contains every fragment.
// It ignores a fragment that would cost more to look up than the titles that are left, and reports whether there
// was none such. There must be a fragment, and each must be valid UTF-8. The keys are valid until the next call.
func (f *Finder) Find(t *Titles, fragments []string, n int32) (keys []int32, exact bool) {
	f.lookUp(t, fragments)
	defer clear(f.sets) // or they would keep a replaced index alive
	slices.SortFunc(f.fragments, func(a, b fragment) int { return cmp.Compare(a.items, b.items) })
	f.unite(f.sets[f.fragments[0].from:f.fragments[0].to], n)
	for _, next := range f.fragments[1:] {
		if !f.narrow(f.sets[next.from:next.to], n) {
			return f.keys, false
		}
	}
	return f.keys, len(f.fragments) == len(fragments)
}

// Mark is Find for one fragment. It returns a bit for each key, and a bound on how many are set.
func (f *Finder) Mark(t *Titles, fragment string, n int32) (marks []uint64, most int) {
	f.sets, f.marks = t.containing(f.sets[:0], fragment), scratch.Zeroed(f.marks, int(n+63)/64)
	for _, set := range f.sets {
		set.AddTo(f.marks)
		most += set.Len()
	}
	clear(f.sets)
	return f.marks, most
}

// lookUp finds the sets of the fragments that are worth it, which one at least is.
func (f *Finder) lookUp(t *Titles, fragments []string) {
	f.fragments, f.sets = f.fragments[:0], f.sets[:0]
	for _, text := range fragments {
		f.fragments = append(f.fragments, fragment{text: text, tokens: t.suspects(text).Len()})
	}
	slices.SortFunc(f.fragments, func(a, b fragment) int { return cmp.Compare(a.tokens, b.tokens) })
	fewest := math.MaxInt
	for i := range f.fragments {
		next := &f.fragments[i]
		if next.tokens*tokenCost/TitleCost > fewest {
			f.fragments = f.fragments[:i]
			return
		}
		next.from, f.sets = len(f.sets), t.containing(f.sets, next.text)
		for _, set := range f.sets[next.from:] {
			next.items += set.Len()
		}
		next.to, fewest = len(f.sets), min(fewest, next.items)
	}
}

// unite sets keys to the items of some sets.
func (f *Finder) unite(sets []*Set, n int32) {
	f.keys = f.keys[:0]
	if len(sets) == 1 {
		for block := range sets[0].Blocks() {
			f.keys = append(f.keys, block...)
		}
	}
	if len(sets) <= 1 {
		return
	}
	f.marks = scratch.Zeroed(f.marks, int(n+63)/64)
	for _, set := range sets {
		set.AddTo(f.marks)
	}
	for i, word := range f.marks {
		for ; word != 0; word &= word - 1 {
			f.keys = append(f.keys, int32(i<<6+bits.TrailingZeros64(word)))
		}
	}
}

// narrow keeps the keys that are in any of some sets, unless reading their titles would be quicker.
func (f *Finder) narrow(sets []*Set, n int32) (done bool) {
	probing := func(set *Set) int {
		if set.dense() {
			return len(f.keys)
		}
		return len(f.keys) * probeCost
	}
	cost := 0
	for _, set := range sets {
		cost += min(probing(set), set.Len())
	}
	if cost >= len(f.keys)*TitleCost {
		return false
	}
	f.probed, f.marks = f.probed[:0], f.marks[:0]
	for _, set := range sets {
		if probing(set) < set.Len() {
			f.probed = append(f.probed, set)
			continue
		}
		f.marks = scratch.Extend(f.marks, int(n+63)/64)
		set.AddTo(f.marks)
	}
	kept := f.keys[:0]
	for _, key := range f.keys {
		found := len(f.marks) > 0 && f.marks[key>>6]&(1<<(key&63)) != 0
		for _, set := range f.probed {
			found = found || set.Has(key)
		}
		if found {
			kept = append(kept, key)
		}
	}
	f.keys = kept
	clear(f.probed)
	return true
}
