package content

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/graphfilter"
)

// Entry is a term with its weight.
type Entry struct {
	Term   Term
	Weight float32
}

// Vector is an item's TF-IDF weights, (1 + log count)·log((items + 1)/items with the term). The dot product of
// two is their similarity, from 0 to 1. Each field is scaled to its share. A term that no other item has
// counts toward the length and is left out, since it can match nothing. A Vector must not be changed.
type Vector struct {
	Entries []Entry
	version uint64
	ends    [Fields + 1]uint16
	Parts   [Fields]Part
}

// Part sums up one field of a Vector.
type Part struct {
	Terms  int32   // how many the item has in it, kept or not
	Length float32 // the Euclidean length, with the terms that match nothing
	Sum    float32 // of the weights, likewise
}

// Field returns the entries of one field.
func (v *Vector) Field(f Field) []Entry { return v.Entries[v.ends[f]:v.ends[f+1]] }

var noVector Vector

// Vector returns an item's vector, which is empty if it has no content. Any description moves the weights of
// all, so a vector is made when it is first asked for, and kept until the next description.
func (x *Index) Vector(key int32) *Vector {
	if int(key) < len(x.vectors) {
		if v := x.vectors[key].Load(); v != nil && v.version == x.version {
			return v
		}
	}
	if !x.Described(key) {
		return &noVector
	}
	v := x.weigh(x.documents[key])
	x.vectors[key].Store(v)
	return v
}

// Entries appends the Entries of each item's Vector. Fetching them all before using any lets the processor wait for
// many at once.
func (x *Index) Entries(dst [][]Entry, items []graphfilter.Edge) [][]Entry {
	for _, item := range items {
		dst = append(dst, x.Vector(item.Node).Entries)
	}
	return dst
}

func (x *Index) weigh(d *document) *Vector {
	var room [256]Entry
	v, entries, start := &Vector{version: x.version}, room[:0], 0
	var shares float32
	for f, n := range d.counts {
		part, first := &v.Parts[f], len(entries)
		for i := start; i < start+int(n); i++ {
			items := x.usage[d.terms[i]].Items
			weight := float32(d.weights[i]) * x.rarity(items)
			if items > 1 {
				entries = append(entries, Entry{d.terms[i], weight})
			} else if Field(f) != Attributes { // a serial number or an address says nothing of what an item is
				part.Length, part.Sum = part.Length+weight*weight, part.Sum+weight
			}
		}
		entries = entries[:first+len(heaviest(entries[first:], fields[f].kept))]
		for _, e := range entries[first:] {
			part.Length, part.Sum = part.Length+e.Weight*e.Weight, part.Sum+e.Weight
		}
		if part.Length > 0 {
			shares += fields[f].share
		}
		part.Terms, v.ends[f+1], start = int32(n), uint16(len(entries)), start+int(n)
	}
	v.Entries = slices.Clone(entries)
	for f := range Fields {
		if part := &v.Parts[f]; part.Length > 0 {
			length := f32.Sqrt(fields[f].share / shares)
			scale, own := length/f32.Sqrt(part.Length), v.Field(f)
			for i := range own {
				own[i].Weight *= scale
			}
			part.Length, part.Sum = length, part.Sum*scale
		}
	}
	return v
}

// rarity is the inverse document frequency. It stays above 0, so that a catalogue of two items can compare them.
func (x *Index) rarity(items int32) float32 {
	return f32.Log(float32(x.whole.Items+1)/float32(items)) + 0.001
}

// heaviest moves the n heaviest entries to the front, in the order they had, the earlier of equals first.
func heaviest(entries []Entry, n int) []Entry {
	if len(entries) <= n {
		return entries
	}
	places := make([]graphfilter.Edge, len(entries))
	for i, e := range entries {
		places[i] = graphfilter.Edge{Node: int32(i), Weight: e.Weight}
	}
	for i, place := range new(graphfilter.Top).Keep(places, n) {
		entries[i] = entries[place.Node]
	}
	return entries[:n]
}
