package index

import "slices"

// Timing says how a query stands in time.
type Timing uint8

// The kinds of Timing.
const (
	// Timeless queries ignore time altogether, as a lesson cut from a profile at random must.
	Timeless Timing = iota
	// Unordered ratings have no order among themselves, but their owner is here now: answers given together at
	// sign-up, or ratings from a file with no times.
	Unordered
	// Ordered ratings came one after another. So did none at all.
	Ordered
)

// Situation is how a profile stands in time.
type Situation struct {
	Timing
	Returning bool // the profile's latest rating is from an earlier visit
}

// SituationOf is the situation of a profile, at the time now. first and last are the times of its first and
// last dated ratings. answered is UserRecord.Answered.
func SituationOf(length int, first, last Time, answered bool, now Time) Situation {
	if length > 0 && (last == Undated || answered && first == last) {
		return Situation{Timing: Unordered}
	}
	return Situation{Timing: Ordered, Returning: length > 0 && now-last > Visit}
}

func (h *History) situation(answered bool, now Time) Situation {
	if h.Len() == 0 {
		return SituationOf(h.row.Len(), Undated, Undated, answered, now)
	}
	return SituationOf(h.row.Len(), h.At(0).Time, h.Latest(), answered, now)
}

// Answered is UserRecord.Answered.
func (ix *Index) Answered(key int32) bool { return ix.users[key].answered }

// QueryIn is Query for cells that have times, in a given situation.
func (ix *Index) QueryIn(s Situation, self int32, cells []Cell) Query {
	q := ix.Query(self, cells)
	q.Situation, q.Order = s, newHistory(q.Profile, cells, &History{})
	return q
}

// VisitorQuery asks about someone who is not stored. Their undated ratings count as just made, so several of
// those alone are answers given together.
func (ix *Index) VisitorQuery(cells []Cell) Query {
	now, basket := max(1, ix.Now()), !slices.ContainsFunc(cells, func(c Cell) bool { return c.Time != Undated })
	for _, c := range cells {
		now = max(now, c.Time)
	}
	for i := range cells {
		if cells[i].Time == Undated {
			cells[i].Time = now
		}
	}
	q := ix.QueryIn(Situation{}, NoKey, cells)
	q.Situation, q.Basket = q.Order.situation(len(cells) > 1, now), basket
	return q
}

// Before is the time of the last rating before a time, as far back as the timeline reaches, or else Undated.
func (ix *Index) Before(t Time) Time {
	line := &ix.timelines[everyRating]
	if at, _ := line.find(Event{stamp: uint64(t) << placeBits}); at > max(0, len(line.events)-line.longest()) {
		return line.events[at-1].Time()
	}
	return Undated
}

// Together reports whether there are several cells, all of one time.
func Together(cells []Cell) bool {
	return len(cells) > 1 && !slices.ContainsFunc(cells, func(c Cell) bool { return c.Time != cells[0].Time })
}
