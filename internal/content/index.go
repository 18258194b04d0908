// Package content compares items by what is said of them: the words of their titles and descriptions, their
// categories, attributes and embeddings.
//
// All of these become terms of one inverted index, and an item is a TF-IDF vector over them. Every answer is
// a function of the items held, and not of the order in which they came: the index keeps only counts, weights
// are worked out when they are read, and nothing is ever ordered by a term's number.
package content

import (
	"math"
	"slices"
	"sync/atomic"

	"thaw/internal/domain"
	"thaw/internal/scratch"
)

// Term numbers a term. The number means nothing, and differs from one replica to the next.
type Term int32

// Index holds the content of a catalogue, by item key. Its zero value is empty. Any number of goroutines may
// read it while none calls Describe or Rate.
type Index struct {
	documents []*document              // by key; nil for an item that has no terms
	fames     []uint16                 // by key
	lengths   []uint16                 // by key: how many terms, for a search to read without the document
	vectors   []atomic.Pointer[Vector] // by key: a cache, each good while its version is the index's
	version   uint64                   // counts the changes that can move a weight

	numbers  map[uint64]Term
	hashes   []uint64 // by term, as are the next two
	usage    []Usage
	postings []Set
	free     []Term

	whole  Usage // as of a term that every described item had
	reader reader
}

type document struct {
	terms   []Term
	weights []uint8 // term frequencies, in sixteenths
	counts  [Fields]uint16
}

// Usage sums up the items that have a term.
type Usage struct {
	Items int32
	Rated int32 // of them, those that someone has rated
	Fame  int64 // Σ Index.Fame
}

// Describe sets an item's content, in time that does not grow with the catalogue. The zero Item removes it.
func (x *Index) Describe(key int32, it domain.Item) {
	x.documents, x.fames = scratch.Extend(x.documents, int(key)+1), scratch.Extend(x.fames, int(key)+1)
	x.reader.read(it)
	var d *document
	if n := len(x.reader.mentions); n > 0 {
		d = &document{terms: make([]Term, n), weights: make([]uint8, n), counts: x.reader.counts}
		for i, m := range x.reader.mentions {
			d.terms[i], d.weights[i] = x.number(m.hash), uint8(min(255, 16*m.weight+0.5))
		}
	}
	old := x.documents[key]
	if d == old || d != nil && old != nil && slices.Equal(d.terms, old.terms) && slices.Equal(d.weights, old.weights) {
		return
	}
	x.version++
	x.post(key, -1)
	x.lengths, x.vectors = scratch.Extend(x.lengths, int(key)+1), scratch.Extend(x.vectors, int(key)+1)
	x.vectors[key].Store(nil)
	x.documents[key], x.lengths[key] = d, uint16(len(x.reader.mentions))
	x.post(key, 1)
	if old != nil {
		x.release(old.terms)
	}
}

func (x *Index) number(hash uint64) Term {
	t, known := x.numbers[hash]
	if known {
		return t
	}
	if x.numbers == nil {
		x.numbers = map[uint64]Term{}
	}
	if n := len(x.free); n > 0 {
		t, x.free = x.free[n-1], x.free[:n-1]
	} else {
		t = Term(len(x.hashes))
		x.hashes, x.usage, x.postings = append(x.hashes, 0), append(x.usage, Usage{}), append(x.postings, Set{})
	}
	x.numbers[hash], x.hashes[t] = t, hash
	return t
}

// release forgets those of the terms that no item has.
func (x *Index) release(terms []Term) {
	for _, t := range terms {
		if x.usage[t].Items == 0 {
			delete(x.numbers, x.hashes[t])
			x.postings[t], x.free = Set{}, append(x.free, t)
		}
	}
}

// post enters an item under its terms, or with sign −1 takes it out.
func (x *Index) post(key, sign int32) {
	d := x.documents[key]
	if d == nil {
		return
	}
	for _, t := range d.terms {
		if sign > 0 {
			x.postings[t].Add(key)
		} else {
			x.postings[t].Remove(key)
		}
	}
	fame := int32(x.fames[key])
	x.use(d, Usage{sign, sign * min(fame, 1), int64(sign * fame)})
}

func (x *Index) use(d *document, by Usage) {
	x.whole.add(by)
	for _, t := range d.terms {
		x.usage[t].add(by)
	}
}

func (u *Usage) add(by Usage) {
	u.Items, u.Rated, u.Fame = u.Items+by.Items, u.Rated+by.Rated, u.Fame+by.Fame
}

// Rate notes how many ratings an item has, and how many of them are likes.
func (x *Index) Rate(key int32, ratings int, likes float32) {
	var fame int32
	if ratings > 0 {
		fame = 1 + int32(min(2*math.Sqrt(float64(likes)), math.MaxUint16-1))
	}
	if int(key) >= len(x.fames) {
		x.documents, x.fames = scratch.Extend(x.documents, int(key)+1), scratch.Extend(x.fames, int(key)+1)
	}
	if before := int32(x.fames[key]); fame != before {
		if x.fames[key] = uint16(fame); x.documents[key] != nil {
			x.use(x.documents[key], Usage{0, min(fame, 1) - min(before, 1), int64(fame - before)})
		}
	}
}

// Fame is 0 for an item with no ratings or no content, and otherwise 1 + ⌊2√likes⌋. It moves seldom, so a rating seldom has to
// visit the item's terms.
func (x *Index) Fame(key int32) int32 {
	if !x.Described(key) {
		return 0
	}
	return int32(x.fames[key])
}

// Described reports whether an item has any term.
func (x *Index) Described(key int32) bool {
	return int(key) < len(x.documents) && x.documents[key] != nil
}

// Terms is one more than the highest Term.
func (x *Index) Terms() int { return len(x.usage) }

// Usage sums up the items that have a term.
func (x *Index) Usage(t Term) Usage { return x.usage[t] }

// Whole sums up all the described items.
func (x *Index) Whole() Usage { return x.whole }

// Having returns the items that have a term. They must not be changed.
func (x *Index) Having(t Term) *Set { return &x.postings[t] }
