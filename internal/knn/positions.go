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

// place notes the position of each of an item's raters. Those who have none get the next ones from n on, the latest
// rater first. It puts in firsts which of the raters those were, and returns their number.
func (p *Positions) place(raters index.View[index.Event], n int, places *[index.LatestRaters]int32, firsts *[index.LatestRaters + 1]uint8) int {
	at, next := p.at, int32(n)
	for i := raters.Len() - 1; i >= 0; i-- {
		user := raters.At(i).User
		fresh := (at[user] - 1) >> 31 // all ones or none: a branch here would be a coin toss
		firsts[int(next)-n] = uint8(i)
		next -= fresh
		at[user] |= next & fresh
		places[i] = at[user] - 1
	}
	return int(next) - n
}
