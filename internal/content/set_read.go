package content

import (
	"iter"
	"math"
	"slices"
)

// Empty reports whether the set has no key.
func (s *Set) Empty() bool { return len(s.last) == 0 }

// Len is the number of keys.
func (s *Set) Len() int {
	if s.older == nil {
		return len(s.last)
	}
	return len(s.last) + s.older.count
}

func (s *Set) dense() bool { return s.older != nil && s.older.bits != nil }

// Has reports whether the set holds a key.
func (s *Set) Has(key int32) bool {
	if o := s.older; s.dense() {
		return int(key>>6) < len(o.bits) && o.bits[key>>6]&(1<<(key&63)) != 0
	}
	block, _ := s.block(key)
	_, found := slices.BinarySearch(*block, key)
	return found
}

// AddTo sets the bit of each key, for which bits must have room.
func (s *Set) AddTo(bits []uint64) {
	if o := s.older; s.dense() {
		for i, word := range o.bits[:min(len(o.bits), len(bits))] {
			bits[i] |= word
		}
		return
	}
	for _, block := range s.blocks() {
		mark(bits, block)
	}
	mark(bits, s.last)
}

func mark(bits []uint64, keys []int32) {
	for _, key := range keys {
		bits[key>>6] |= 1 << (key & 63)
	}
}

// Blocks yields the keys a few hundred at a time, lowest first. They must not be changed.
func (s *Set) Blocks() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for b, older := 0, s.blocks(); b <= len(older); b++ {
			block := s.last
			if b < len(older) {
				block = older[b]
			}
			if !yield(block) {
				return
			}
		}
	}
}

// All yields each position and key, lowest first.
func (s *Set) All() iter.Seq2[int, int32] {
	return func(yield func(int, int32) bool) {
		position := 0
		for block := range s.Blocks() {
			for i, key := range block {
				if !yield(position+i, key) {
					return
				}
			}
			position += len(block)
		}
	}
}

// Below yields the keys that are under the one given, highest first.
func (s *Set) Below(key int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		first, place := s.block(key)
		end, _ := slices.BinarySearch(*first, key)
		for block := (*first)[:end]; ; block = s.older.blocks[place] {
			for i := len(block) - 1; i >= 0; i-- {
				if !yield(block[i]) {
					return
				}
			}
			if place--; place < 0 {
				return
			}
		}
	}
}

// Descending yields the keys, highest first.
func (s *Set) Descending() iter.Seq[int32] { return s.Below(math.MaxInt32) }

// Around yields every key from the lowest given on: those under start, and then the others, both highest first.
func (s *Set) Around(lowest, start int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for key := range s.Below(start) {
			if key < lowest {
				break
			}
			if !yield(key) {
				return
			}
		}
		for key := range s.Descending() {
			if key < start || !yield(key) {
				return
			}
		}
	}
}
