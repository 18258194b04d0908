package index

import (
	"thaw/internal/content"
	"thaw/internal/graphfilter"
)

// holdCost is how many entries of a ladder can be passed over in the time that it takes to hold an item.
const holdCost = 4

// Pick returns the n highest scores, highest first, and the lower key first among equals. It never picks Unlisted.
// The result is valid until the next Pick.
//
// It is Fagin's threshold algorithm: it holds rung after rung, until no item that is left could reach the n best.
func (s *Scores) Pick(n int) []graphfilter.Edge {
	if s.whole {
		return s.top.Pick(s.values, n)
	}
	s.best.Reset(n)
	budget := -1
	for offered := 0; ; {
		for _, key := range s.keys[offered:] {
			s.best.Offer(graphfilter.Edge{Node: key, Weight: s.values[key]})
		}
		offered = len(s.keys)
		ceiling := s.Ceiling()
		if s.complete || ceiling < s.best.Bar() {
			break
		}
		if ceiling == 0 {
			s.offerZeros(n)
			break
		}
		if s.restricted && budget < 0 {
			budget = holdCost * s.admitted.Len()
		}
		if rung := s.descend(); s.restricted && s.read > budget { // The filter is the shorter way.
			s.HoldAll()
		} else {
			s.HoldSet(rung)
		}
	}
	return s.best.Sorted()
}

// Ceiling is at least the score of every item that is not held.
func (s *Scores) Ceiling() float32 {
	if s.complete {
		return Unlisted
	}
	return s.mix(s.q.ranks.popular.ceiling(s.popular.rungs), s.q.ranks.hot.ceiling(s.hot.rungs))
}

// descend steps down the ladder that adds more to the Ceiling, and returns the rung that must now be held.
func (s *Scores) descend() *content.Set {
	r := &s.q.ranks
	l, d := &r.popular, &s.popular
	if s.hot.weight*r.hot.ceiling(s.hot.rungs) > d.weight*l.ceiling(d.rungs) {
		l, d = &r.hot, &s.hot
	}
	d.rungs--
	s.read += l.rungs[d.rungs].Len()
	return &l.rungs[d.rungs]
}

// HoldSet holds the admitted items of a set.
func (s *Scores) HoldSet(set *content.Set) {
	if s.complete {
		return
	}
	for block := range set.Blocks() {
		if !s.restricted {
			s.Hold(block)
			continue
		}
		for i, key := range block {
			if s.admitted.Has(key) {
				s.Hold(block[i : i+1])
			}
		}
	}
}

// HoldMore holds at least n more items, those with the highest baselines first, or else all that are left.
func (s *Scores) HoldMore(n int) {
	for end := len(s.keys) + n; !s.complete && len(s.keys) < end; {
		if s.Ceiling() == 0 {
			s.HoldAll()
		} else {
			s.HoldSet(s.descend())
		}
	}
}

// HoldAll holds every admitted item.
func (s *Scores) HoldAll() {
	for key := s.nextAdmitted(0); !s.complete && key != NoKey; key = s.nextAdmitted(key + 1) {
		s.Hold([]int32{key})
	}
	s.complete = true
}

// offerZeros offers the first n listed items that are not held, all of which score 0.
func (s *Scores) offerZeros(n int) {
	for key := s.nextAdmitted(0); n > 0 && key != NoKey; key = s.nextAdmitted(key + 1) {
		if !s.holds(key) && s.q.popularity[key] != Unlisted {
			s.best.Offer(graphfilter.Edge{Node: key})
			n--
		}
	}
}

// nextAdmitted returns the first admitted key from one on, or NoKey.
func (s *Scores) nextAdmitted(key int32) int32 {
	if s.restricted {
		key = s.admitted.Next(key)
	}
	if int(key) >= len(s.values) {
		return NoKey
	}
	return key
}
