package knn

import (
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// Walks sums three weightings of the crowd over an item's raters. The zero value is ready.
type Walks struct {
	lanes   []uint64 // by user key
	weighed []int32
}

// WalkSums are an item's shares of each weighting.
type WalkSums struct {
	Profile float32 // the chance that a walk from the whole profile reaches someone who rated it
	Latest  float32 // the same from the last few items, squared
	Agreed  float32 // the share who liked it, of those whose ratings agree with the profile's
}

// Weigh takes the users from one key on. The neighbours must have been gathered, and the session searched.
func (w *Walks) Weigh(q *index.Query, n *Neighbors, s *Session, since int32) {
	for _, key := range w.weighed {
		w.lanes[key] = 0
	}
	w.weighed, w.lanes = w.weighed[:0], scratch.Extend(w.lanes, int(q.UserKeys()))
	latest := func(u *sessionUser) float32 { return u.fast * u.fast / (q.UserStats(u.key).Count + sessionDamping) }
	totals := WalkSums{1e-20, 1e-20, 1e-20}
	crowd, events := n.crowd[1:], q.Scale().Implicit
	agreement := func(c *crowdWeight) float32 {
		if events { // which have no values to agree on, so it is to have much in common
			return c.walk * c.walk
		}
		return (c.slope + c.size) / 2
	}
	for i, key := range n.Search.Users {
		if key >= since {
			totals.Profile, totals.Agreed = totals.Profile+crowd[i].walk, totals.Agreed+agreement(&crowd[i])
		}
	}
	for i := range s.users {
		if s.users[i].key >= since {
			totals.Latest += latest(&s.users[i])
		}
	}
	const full = 0.99 * laneOne // leaves room for the rounding of the totals
	unit := WalkSums{full / totals.Profile, full / totals.Latest, full / totals.Agreed}
	for i, key := range n.Search.Users {
		if key >= since {
			w.lanes[key] = uint64(int32(crowd[i].walk*unit.Profile)) | uint64(int32(agreement(&crowd[i])*unit.Agreed))<<(2*laneBits)
			w.weighed = append(w.weighed, key)
		}
	}
	for i := range s.users {
		if u := &s.users[i]; u.key >= since {
			w.lanes[u.key] |= uint64(int32(latest(u)*unit.Latest)) << laneBits
			w.weighed = append(w.weighed, u.key)
		}
	}
}

// Sum reads part of an item's column.
func (w *Walks) Sum(raters index.Vector, u *index.Units) WalkSums {
	rated, liked := raters.SumLanes(w.lanes, u)
	return WalkSums{lane(rated, 0), lane(rated, 1), lane(liked, 2)}
}
