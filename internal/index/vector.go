package index

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/f32"
)

// Vector is a user's row or an item's column of the rating matrix, in key order.
type Vector struct {
	keys   []int32
	levels []Level
}

// NewRow turns cells, which are in key order, into a row.
func NewRow(scale domain.Scale, cells []Cell) Vector {
	row := Vector{make([]int32, len(cells)), make([]Level, len(cells))}
	for i, c := range cells {
		row.keys[i], row.levels[i] = c.Key, levelOf(scale, c.Value)
	}
	return row
}

// Len is the number of ratings.
func (v Vector) Len() int { return len(v.keys) }

// Key is the item of a row's entry, or the user of a column's.
func (v Vector) Key(i int) int32 { return v.keys[i] }

// Level is the rating of an entry.
func (v Vector) Level(i int) Level { return v.levels[i] }

// Keys returns every Key.
func (v Vector) Keys() View[int32] { return View[int32]{v.keys} }

// Entries returns the keys and the levels side by side. An inner loop should use these, which fit in registers.
func (v Vector) Entries() (View[int32], View[Level]) {
	return View[int32]{v.keys}, View[Level]{v.levels[:len(v.keys)]}
}

// Find returns the position of a key, or where it would go.
func (v Vector) Find(key int32) (int, bool) {
	keys, at := v.keys, 0
	if len(keys) == 0 {
		return 0, false
	}
	for n := len(keys); n > 1; n -= n >> 1 {
		at += n >> 1 & below(keys[at+n>>1-1], key) // a branch here would be a coin toss
	}
	at -= below(keys[at], key)
	return at, at < len(keys) && keys[at] == key
}

// FindEach is Find for many keys. It gives each one's position, or −1, in places. The searches advance in step, so
// that their cache misses overlap, which in a long vector is most of the cost.
func (v Vector) FindEach(wanted, places []int32) {
	keys, places := v.keys, places[:len(wanted)]
	clear(places)
	for n := len(keys); n > 1; n -= n >> 1 {
		for i, key := range wanted {
			places[i] += int32(n >> 1 & below(keys[int(places[i])+n>>1-1], key))
		}
	}
	for i, key := range wanted {
		if len(keys) == 0 || keys[places[i]] != key {
			places[i] = -1
		}
	}
}

// below is all ones if a < b, and otherwise 0.
func below(a, b int32) int { return int((int64(a) - int64(b)) >> 63) }

// Slice returns the entries from one position up to another.
func (v Vector) Slice(from, to int) Vector { return Vector{v.keys[from:to], v.levels[from:to]} }

// Window returns at most n entries: the last n up to the key given, or else the first n.
func (v Vector) Window(n int, upTo int32) Vector {
	if v.Len() <= n {
		return v
	}
	end := v.Len()
	if upTo < v.keys[end-1] {
		end, _ = v.Find(upTo)
		end = max(end, n)
	}
	return v.Slice(end-n, end)
}

// addTo adds weight × signal to the score of each key. It is the inner loop of every list, and has more registers
// to itself in a function of its own.
//
//go:noinline
func (v Vector) addTo(scores []float32, signal *Signal, weight float32) {
	keys, levels, values := v.keys, v.levels[:len(v.keys)], &signal.values
	_ = values[0] // takes the nil check out of the loop
	for i, key := range keys {
		scores[key] += weight * values[levels[i]]
	}
}

// AddTerms adds the term of each entry's level to the sums of its key.
func (v Vector) AddTerms(sums []f32.Pair, terms *[256]f32.Pair) {
	f32.AddTerms(sums, v.keys, v.levels, terms)
}

// SumRaters adds a column's ratings to sums.
func (v Vector) SumRaters(sums *f32.RaterSums, r *f32.Raters, itemBias float32) {
	r.Sum(sums, v.keys, v.levels, itemBias)
}

// Norm is the Euclidean length of a signal over the entries.
func (v Vector) Norm(signal *Signal) float32 {
	var sum float32
	for _, l := range v.levels {
		sum += signal.values[l] * signal.values[l]
	}
	return f32.Sqrt(sum)
}

func (v *Vector) push(key int32, l Level) {
	v.keys, v.levels = append(v.keys, key), append(v.levels, l)
}

func (v *Vector) set(key int32, l Level) {
	if i, found := v.Find(key); found {
		v.levels[i] = l
	} else {
		v.keys, v.levels = slices.Insert(v.keys, i, key), slices.Insert(v.levels, i, l)
	}
}

func (v *Vector) remove(key int32) {
	if i, found := v.Find(key); found {
		v.keys, v.levels = slices.Delete(v.keys, i, i+1), slices.Delete(v.levels, i, i+1)
	}
}
