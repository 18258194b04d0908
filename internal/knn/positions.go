package knn

import (
	"slices"

	"thaw/internal/index"
	"thaw/internal/scratch"
)

// Positions maps the keys of a few users or items to their positions in some list, with no hashing.
// Whoever sets a key unsets it afterwards.
type Positions struct {
	at []int32 // by key: 1 + the position, or 0
}

// Match is a rating whose key has a position.
type Match struct {
	Position int32
	Level    index.Level
}

// Grow makes room for the keys below n.
func (p *Positions) Grow(n int32) { p.at = scratch.Extend(p.at, int(n)) }

// Set gives a key its position.
func (p *Positions) Set(key int32, position int) { p.at[key] = int32(position + 1) }

// Unset takes a key's position away.
func (p *Positions) Unset(key int32) { p.at[key] = 0 }

// Of returns a key's position, or −1.
func (p *Positions) Of(key int32) int { return int(p.at[key]) - 1 }

// Intersect appends the entries of a row or a column whose key has a position below n.
func (p *Positions) Intersect(dst []Match, from index.Vector, n int) []Match {
	keys, levels := from.Entries()
	kept, at := len(dst), p.at
	dst = slices.Grow(dst, keys.Len())[:kept+keys.Len()]
	for i := range keys.Len() {
		// Always written and only sometimes kept: a branch here would be a coin toss.
		position := at[keys.At(i)] - 1
		dst[kept] = Match{position, levels.At(i)}
		if uint32(position) < uint32(n) {
			kept++
		}
	}
	return dst[:kept]
}

// Found is a key of some list that has a position.
type Found struct {
	At, Position int32 // in the list, and among the positions
}

// Among appends those of some keys that have a position.
func (p *Positions) Among(dst []Found, keys []int32) []Found {
	kept, at := len(dst), p.at
	dst = slices.Grow(dst, len(keys))[:kept+len(keys)]
	for i, key := range keys {
		position := at[key] - 1
		dst[kept] = Found{int32(i), position}
		kept += int(uint32(^position) >> 31) // a branch here would be a coin toss
	}
	return dst[:kept]
}
