package filter

import (
	"iter"
	"math/bits"
)

// Set holds item keys, a bit each.
type Set []uint64

// NewSet returns an empty set with room for the keys below n.
func NewSet(n int) Set { return make(Set, (n+63)/64) }

// Has reports whether the set holds a key.
func (s Set) Has(key int32) bool { return s[key>>6]&(1<<(key&63)) != 0 }

// Put adds a key or takes it out.
func (s Set) Put(key int32, in bool) {
	if s[key>>6] &^= 1 << (key & 63); in {
		s[key>>6] |= 1 << (key & 63)
	}
}

// Len is the number of keys.
func (s Set) Len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// Next returns the first key from one on, or a number past every key that the set has room for.
func (s Set) Next(key int32) int32 {
	for ; int(key>>6) < len(s); key = (key | 63) + 1 {
		if word := s[key>>6] >> (key & 63); word != 0 {
			return key + int32(bits.TrailingZeros64(word))
		}
	}
	return key
}

// Intersect takes out the keys that another set of the same room lacks.
func (s Set) Intersect(other Set) {
	for i, word := range other[:len(s)] {
		s[i] &= word
	}
}

// All yields the keys in order.
func (s Set) All() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(i<<6 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// FillOthers overwrites the scores, by key, of all that the set lacks.
func (s Set) FillOthers(scores []float32, with float32) {
	var filled [64]float32
	for i := range filled {
		filled[i] = with
	}
	for i, word := range s {
		block := scores[i*64 : min(i*64+64, len(scores))]
		if bits.OnesCount64(word) > 48 && len(block) == 64 {
			for word = ^word; word != 0; word &= word - 1 {
				block[bits.TrailingZeros64(word)] = with
			}
			continue
		}
		kept := filled
		for ; word != 0; word &= word - 1 {
			kept[bits.TrailingZeros64(word)] = block[bits.TrailingZeros64(word)]
		}
		copy(block, kept[:])
	}
}

// Invert turns the set into the other keys below n.
func (s Set) Invert(n int) {
	for i := range s {
		s[i] = ^s[i]
	}
	if n%64 != 0 {
		s[len(s)-1] &= 1<<(n%64) - 1
	}
}
