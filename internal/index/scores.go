package index

import (
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/scratch"
)

// Scores give every item a score, at a cost that does not grow with the catalogue. Only the items that a request
// touches are held. Every other stands at its baseline, which is a mix of its popularity and its heat, and Pick
// finds the best of those on the index's ladders. Scores reuse their memory. The zero value is ready for Start.
type Scores struct {
	held
	q      *Query
	values []float32 // by key, for those that are held

	popular, hot descent
	read         int  // entries of the ladders, since Start
	complete     bool // every item that may be listed is held

	restricted bool
	admitted   filter.Set

	best graphfilter.Best
	top  graphfilter.Top
}

// descent is one term of the baseline.
type descent struct {
	weight float32
	rungs  int // the items on all higher ones are held, or not admitted
}

// Start scores every item by popular × the share of other users who like it + hot × Query.Heat. Neither weight
// may be negative. An item that is hidden or removed is Unlisted.
func (s *Scores) Start(q *Query, popular, hot float32) {
	s.start(q, popular, hot, q.ItemKeys() <= smallCatalogue)
}

func (s *Scores) start(q *Query, popular, hot float32, whole bool) {
	s.reset(q.ItemKeys(), whole)
	s.q, s.values, s.read, s.complete, s.restricted = q, scratch.Sized(s.values, int(q.ItemKeys())), 0, whole, false
	s.popular, s.hot = descent{popular / q.Others(), len(q.ranks.popular.rungs)}, descent{hot, len(q.ranks.hot.rungs)}
	if whole {
		popularity, heat := q.popularity[:len(s.values)], q.heat[:len(s.values)]
		for key := range s.values {
			s.values[key] = s.mix(popularity[key], heat[key])
		}
	}
	if q.Hides() {
		for _, key := range q.users[q.Self].row.keys {
			heat := q.heat[key]
			if _, shown := q.Profile.Find(key); !shown && hot > 0 {
				heat = q.Heat(key)
			}
			s.Set(key, s.mix(min(q.popularity[key], q.Totals(key).Popularity()), heat))
		}
	}
}

func (s *Scores) mix(popularity, heat float32) float32 {
	if popularity < 0 {
		return popularity // Unlisted
	}
	return float32(s.popular.weight*popularity) + float32(s.hot.weight*heat) // The conversions forbid fusing, so Ceiling holds.
}

func (s *Scores) admits(key int32) bool { return !s.restricted || s.admitted.Has(key) }

func (s *Scores) baseline(key int32) float32 {
	if !s.admits(key) {
		return Unlisted
	}
	return s.mix(s.q.popularity[key], s.q.heat[key])
}

// Hold makes sure that some items are held.
func (s *Scores) Hold(keys []int32) {
	for _, key := range s.hold(keys) {
		s.values[key] = s.baseline(key)
	}
}

// Held are the items that have been touched, in the order of their first use. In a small catalogue they are all.
func (s *Scores) Held() View[int32] { return View[int32]{s.keys} }

// At returns one score.
func (s *Scores) At(key int32) float32 {
	if s.holds(key) {
		return s.values[key]
	}
	return s.baseline(key)
}

// Set replaces one score.
func (s *Scores) Set(key int32, score float32) {
	if s.values[key] = score; !s.holds(key) {
		s.hold([]int32{key})
	}
}

// Add adds to the score of each key weight times the amount beside it.
func (s *Scores) Add(keys []int32, amounts []float32, weight float32) {
	s.Hold(keys)
	values, amounts := s.values, amounts[:len(keys)]
	for i, key := range keys {
		values[key] += weight * amounts[i]
	}
}

// AddRows adds the user's weight × signal for each rating of some users.
func (s *Scores) AddRows(users []graphfilter.Edge, signal *Signal) {
	s.q.FetchRows(users)
	for _, e := range users {
		row := &s.q.users[e.Node].row
		s.Hold(row.keys)
		row.addTo(s.values, signal, e.Weight)
	}
}

// AddSums adds weight times each sum.
func (s *Scores) AddSums(sums *Sums, weight float32) {
	s.Hold(sums.keys)
	values, from := s.values, sums.values
	for _, key := range sums.keys {
		values[key] += weight * from[key]
	}
}

// Unlist takes the items of a row out of the running.
func (s *Scores) Unlist(row Vector) {
	s.hold(row.keys)
	for _, key := range row.keys {
		s.values[key] = Unlisted
	}
}

// Restrict unlists all that a set lacks.
func (s *Scores) Restrict(to filter.Set) {
	if s.whole {
		to.FillOthers(s.values, Unlisted)
		return
	}
	if s.restricted {
		s.admitted.Intersect(to)
	} else {
		s.admitted, s.restricted = append(s.admitted[:0], to...), true
	}
	for _, key := range s.keys {
		if !to.Has(key) {
			s.values[key] = Unlisted
		}
	}
}

// Copy makes these scores the same as others.
func (s *Scores) Copy(from *Scores) {
	s.reset(from.q.ItemKeys(), from.whole)
	s.q, s.popular, s.hot, s.read, s.complete, s.restricted = from.q, from.popular, from.hot, from.read, from.complete, from.restricted
	if s.values = scratch.Sized(s.values, len(from.values)); s.restricted {
		s.admitted = append(s.admitted[:0], from.admitted...)
	}
	s.hold(from.keys)
	for _, key := range s.keys {
		s.values[key] = from.values[key]
	}
}
