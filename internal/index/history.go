package index

import (
	"slices"
	"sort"
)

const (
	placeBits = 17 // enough for domain.MaxRatingsPerUser
	placeMask = 1<<placeBits - 1
)

// History is a user's dated ratings in time order. A rating's place counts from the earliest, and ratings of
// one time are in key order.
type History struct {
	row Vector
	// stamps holds two lists in one. The high bits of element i are the time of the row's entry i. The low bits
	// are the position in the row of the rating at place i. It is nil if no rating is dated.
	stamps []uint64
	dated  int32
	// shifted is set once a rating has changed its place. Until then each Event.Hint is exact.
	shifted bool
}

// Step is one rating of a History.
type Step struct {
	Time  Time
	Item  int32
	Level Level
}

// newHistory sorts only the ratings that the user did not have before at the same time. The rest keep their order.
func newHistory(row Vector, cells []Cell, was *History) History {
	if !slices.ContainsFunc(cells, func(c Cell) bool { return c.Time != Undated }) {
		return History{row: row}
	}
	h := History{row: row, stamps: make([]uint64, len(cells))}
	kept, fresh := make([]uint64, was.row.Len()), make([]uint64, 0, max(0, len(cells)-was.Len()))
	o := 0
	for i, c := range cells[:min(len(cells), placeMask+1)] {
		for o < len(kept) && was.row.keys[o] < c.Key {
			o++
		}
		switch stamp := uint64(c.Time)<<placeBits | uint64(i); {
		case c.Time == Undated:
		case o < min(len(kept), placeMask+1) && was.row.keys[o] == c.Key && was.timeAt(o) == c.Time:
			kept[o] = stamp
		default:
			fresh = append(fresh, stamp)
		}
	}
	slices.Sort(fresh)
	order := h.stamps[:0]
	for _, old := range was.stamps[:was.Len()] {
		if stamp := kept[old&placeMask]; stamp != 0 {
			for ; len(fresh) > 0 && fresh[0] < stamp; fresh = fresh[1:] {
				order = append(order, fresh[0])
			}
			order = append(order, stamp)
		}
	}
	h.dated = int32(len(append(order, fresh...)))
	for i, c := range cells {
		h.stamps[i] = uint64(c.Time)<<placeBits | h.stamps[i]&placeMask
	}
	return h
}

// Len is the number of dated ratings.
func (h *History) Len() int { return int(h.dated) }

// At returns the rating at a place.
func (h *History) At(place int) Step {
	i := h.stamps[place] & placeMask
	return Step{Time(h.stamps[i] >> placeBits), h.row.keys[i], h.row.levels[i]}
}

// Latest is the time of the last rating, or Undated.
func (h *History) Latest() Time {
	if h.Len() == 0 {
		return Undated
	}
	return h.At(h.Len() - 1).Time
}

// timeOf is the time of the rating at a place.
func (h *History) timeOf(place int) Time {
	return Time(h.stamps[h.stamps[place]&placeMask] >> placeBits)
}

// timeAt is the time of the row's entry i.
func (h *History) timeAt(i int) Time {
	if h.stamps == nil {
		return Undated
	}
	return Time(h.stamps[i] >> placeBits)
}

// Find returns the place of an item's rating, if there is one and it is dated.
func (h *History) Find(item int32) (place int, found bool) {
	i, found := h.row.Find(item)
	if !found || h.timeAt(i) == Undated {
		return 0, false
	}
	return h.placeFor(i, h.Len()), true
}

// placeFor is how many of the first n places come before the row's entry i.
func (h *History) placeFor(i, n int) int {
	stamp := h.stamps[i]&^placeMask | uint64(i)
	return sort.Search(n, func(place int) bool {
		other := h.stamps[place] & placeMask
		return h.stamps[other]&^placeMask|other >= stamp
	})
}

// Locate is Find for one of an item's Raters, given its Hint.
func (h *History) Locate(item int32, hint int) int {
	if !h.shifted {
		return hint
	}
	return h.search(item, hint)
}

func (h *History) search(item int32, hint int) int {
	const near = 8
	for place := min(hint, h.Len()-1); place >= max(0, hint-near); place-- {
		if h.row.keys[h.stamps[place]&placeMask] == item {
			return place
		}
	}
	place, _ := h.Find(item)
	return place
}
