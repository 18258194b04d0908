package index

import (
	"slices"

	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/scratch"
)

// smallCatalogue is the most items for which a pass over them all is quicker than keeping track of those in use.
const smallCatalogue = 4096

// held is the items that one request has used, so that nothing has to be done for the others.
type held struct {
	keys  []int32 // in the order of their first use
	has   filter.Set
	whole bool // keys is the whole catalogue, in order, and has is not kept
}

// reset starts with none of n items, or with all of a small catalogue.
func (h *held) reset(n int32, whole bool) {
	if !h.whole {
		for _, key := range h.keys {
			h.has[key>>6] = 0
		}
	}
	if !whole || !h.whole || len(h.keys) > int(n) {
		h.keys = h.keys[:0]
	}
	for key := int32(len(h.keys)); whole && key < n; key++ {
		h.keys = append(h.keys, key)
	}
	h.whole, h.has = whole, scratch.Extend(h.has, (int(n)+63)/64)
}

func (h *held) holds(key int32) bool { return h.whole || h.has.Has(key) }

// hold takes in some keys, which may repeat, and returns those that are new.
func (h *held) hold(keys []int32) []int32 {
	if h.whole {
		return nil
	}
	before, has := len(h.keys), h.has
	n, all := before, slices.Grow(h.keys, len(keys))[:before+len(keys)]
	for _, key := range keys {
		// Always written and only sometimes kept: a branch here would be a coin toss.
		word := has[key>>6]
		all[n], has[key>>6] = key, word|1<<(key&63)
		n += int(^word >> (key & 63) & 1)
	}
	h.keys = all[:n]
	return all[before:n]
}

// Sums are a number for each item, which is 0 for all but a few. The zero value is ready for Reset.
type Sums struct {
	held
	values []float32 // by key
}

// Reset makes every sum 0, in time proportional to the number that were used.
func (s *Sums) Reset(ix *Index) {
	if s.whole {
		clear(s.values[:len(s.keys)])
	} else {
		for _, key := range s.keys {
			s.values[key] = 0
		}
	}
	s.reset(ix.ItemKeys(), ix.ItemKeys() <= smallCatalogue)
	s.values = scratch.Extend(s.values, int(ix.ItemKeys()))
}

// Keys are the items whose sum may not be 0, in no order.
func (s *Sums) Keys() View[int32] { return View[int32]{s.keys} }

// At returns one sum.
func (s *Sums) At(key int32) float32 { return s.values[key] }

// Set replaces one sum.
func (s *Sums) Set(key int32, sum float32) {
	if s.values[key] = sum; !s.holds(key) {
		s.hold([]int32{key})
	}
}

// AddRows adds the user's weight × signal for each rating of some users.
func (s *Sums) AddRows(ix *Index, users []graphfilter.Edge, signal *Signal) {
	ix.FetchRows(users)
	for _, e := range users {
		row := &ix.users[e.Node].row
		s.hold(row.keys)
		row.addTo(s.values, signal, e.Weight)
	}
}

// Hold adds some items to Keys.
func (s *Sums) Hold(items []graphfilter.Edge) {
	for _, e := range items {
		s.hold([]int32{e.Node})
	}
}

// Scale multiplies every sum.
func (s *Sums) Scale(factor float32) {
	for _, key := range s.keys {
		s.values[key] *= factor
	}
}
