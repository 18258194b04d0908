package index

import "slices"

// These change a stored user's History in place, one rating at a time.

// insertEntry adds an undated rating to the row.
func (h *History) insertEntry(i int, item int32) {
	h.row = Vector{insertSnugly(h.row.keys, i, item), insertSnugly(h.row.levels, i, 0)}
	if h.stamps == nil {
		return
	}
	h.stamps = insertSnugly(h.stamps, len(h.stamps), 0)
	var time uint64
	for j, stamp := range h.stamps[i:] {
		h.stamps[i+j], time = time|stamp&placeMask, stamp&^placeMask
	}
	h.renumber(i, 1)
}

// removeEntry deletes an undated rating from the row.
func (h *History) removeEntry(i int) {
	h.row = Vector{slices.Delete(h.row.keys, i, i+1), slices.Delete(h.row.levels, i, i+1)}
	if h.stamps == nil {
		return
	}
	for j, next := range h.stamps[i+1:] {
		h.stamps[i+j] = next&^placeMask | h.stamps[i+j]&placeMask
	}
	h.stamps = h.stamps[:len(h.stamps)-1]
	h.renumber(i, -1)
}

// renumber follows the row's entries from one on, which have moved. It has no branch, as that would be a coin toss.
func (h *History) renumber(from, by int) {
	order := h.stamps[:h.Len()]
	for place, stamp := range order {
		moved := (int64(from) - 1 - int64(stamp&placeMask)) >> 63
		order[place] = stamp + uint64(moved&int64(by))
	}
}

// place gives the row's entry i, which is undated, a time, and returns its place.
func (h *History) place(i int, t Time) int {
	if h.stamps == nil {
		h.stamps = make([]uint64, h.row.Len())
	}
	h.stamps[i] |= uint64(t) << placeBits
	place := h.Len()
	if t <= h.Latest() {
		place = h.placeFor(i, h.Len())
	}
	h.shifted = h.shifted || place < h.Len()
	h.dated++
	entry := uint64(i)
	for j, stamp := range h.stamps[place:h.Len()] {
		h.stamps[place+j], entry = stamp&^placeMask|entry, stamp&placeMask
	}
	return place
}

// unplace leaves the rating at a place undated.
func (h *History) unplace(place int) {
	h.stamps[h.stamps[place]&placeMask] &= placeMask
	order := h.stamps[place:h.Len()]
	for j, next := range order[1:] {
		order[j] = order[j]&^placeMask | next&placeMask
	}
	h.shifted = h.shifted || len(order) > 1
	h.dated--
}
