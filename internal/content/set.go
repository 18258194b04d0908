package content

import (
	"slices"

	"thaw/internal/scratch"
)

const (
	blockSize = 512 // bounds what adding or removing a key must move
	// A set of several blocks also keeps a bit for each key once it holds one key in denseFrom, and until it holds
	// under one in denseUntil.
	denseFrom, denseUntil = 64, 256
)

// Set is a set of keys in order. A change costs about the same at any size. Its zero value is empty.
type Set struct {
	last  []int32 // the highest keys; empty only if the set is
	older *older  // most sets have none
}

// older is the rest of a large set.
type older struct {
	blocks [][]int32 // none empty
	tops   []int32   // beside blocks: no key of the block is above it, and every later key is
	count  int       // of the keys in blocks
	bits   []uint64  // the whole set, or nil
}

func (s *Set) blocks() [][]int32 {
	if s.older == nil {
		return nil
	}
	return s.older.blocks
}

// block returns the block that a key belongs in, and how many come before it.
func (s *Set) block(key int32) (*[]int32, int) {
	if o := s.older; o != nil && key <= o.tops[len(o.tops)-1] {
		place, _ := slices.BinarySearch(o.tops, key)
		return &o.blocks[place], place
	}
	return &s.last, len(s.blocks())
}

// Add puts a key in the set, and reports whether it was missing.
func (s *Set) Add(key int32) bool {
	block, place := s.block(key)
	at, found := len(*block), false
	if at > 0 && key <= (*block)[at-1] { // keys mostly come in order
		at, found = slices.BinarySearch(*block, key)
	}
	if found {
		return false
	}
	if len(*block) == cap(*block) && block != &s.last { // Doubling would be waste: few keys come out of order.
		*block = append(make([]int32, 0, len(*block)+blockSize/16), *block...)
	}
	if *block = slices.Insert(*block, at, key); s.older != nil {
		s.count(block, key, 1)
	}
	if len(*block) == blockSize {
		s.split(block, place)
	}
	return true
}

// count notes that a key has come into a block, or with sign −1 has left it.
func (s *Set) count(block *[]int32, key int32, sign int) {
	o := s.older
	if block != &s.last {
		o.count += sign
	}
	if o.bits == nil || int(key) > denseUntil*s.Len() {
		o.bits = nil
		return
	}
	o.bits = scratch.Extend(o.bits, int(key>>6)+1)
	o.bits[key>>6] ^= 1 << (key & 63)
}

func (s *Set) split(block *[]int32, place int) {
	if s.older == nil {
		s.older = new(older)
	}
	o, low := s.older, append(make([]int32, 0, blockSize/2+blockSize/16), (*block)[:blockSize/2]...)
	if *block = slices.Delete(*block, 0, len(low)); block == &s.last {
		o.count += len(low)
	}
	o.blocks, o.tops = slices.Insert(o.blocks, place, low), slices.Insert(o.tops, place, low[len(low)-1])
	if highest := int(s.last[len(s.last)-1]); o.bits == nil && highest < denseFrom*s.Len() {
		bits := make([]uint64, highest>>6+1)
		s.AddTo(bits)
		o.bits = bits
	}
}

// Remove takes a key out of the set, and reports whether it was there.
func (s *Set) Remove(key int32) bool {
	block, place := s.block(key)
	at, found := slices.BinarySearch(*block, key)
	if !found {
		return false
	}
	o := s.older
	if *block = slices.Delete(*block, at, at+1); o == nil {
		return true
	}
	if s.count(block, key, -1); len(*block) > 0 {
		return true
	}
	if block == &s.last {
		place--
		s.last, o.count = o.blocks[place], o.count-len(o.blocks[place])
	}
	if o.blocks, o.tops = slices.Delete(o.blocks, place, place+1), slices.Delete(o.tops, place, place+1); len(o.blocks) == 0 {
		s.older = nil
	}
	return true
}
