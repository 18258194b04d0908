package index

import "cmp"

// retime notes how a user's history has changed. Only the part after what both share is read. There, a rating
// that has merely moved up or down, as when an earlier one is made again, mostly stays on the same timelines.
func (ix *Index) retime(user int32, old, now *History) {
	ix.dated += now.Len() - old.Len()
	same := 0
	if (old.Len() == old.row.Len()) == (now.Len() == now.row.Len()) {
		for same < min(old.Len(), now.Len()) && old.At(same) == now.At(same) {
			same++
		}
	}
	if same < max(old.Len(), now.Len()) {
		ix.pairRows.drop(user, old, same, old.Len())
		ix.pairRows.drop(user, now, same, now.Len())
	}
	now.shifted = old.shifted || same < old.Len()
	for o, n := same, same; o < old.Len() || n < now.Len(); {
		order := cmp.Compare(now.Len()-n, old.Len()-o) // for when one of them has run out
		if o < old.Len() && n < now.Len() {
			order = compareSteps(old.At(o), now.At(n))
		}
		var e Event
		var was, is [timelines]bool
		if order <= 0 {
			e, was = ix.event(user, old, o)
		}
		if order >= 0 {
			e, is = ix.event(user, now, n)
		}
		if order < 0 {
			ix.dropRater(user, old.At(o))
		} else if order > 0 {
			ix.putRater(user, n, now.At(n))
		}
		for i := range ix.timelines {
			if was[i] != is[i] {
				ix.timelines[i].note(e, is[i])
			}
		}
		if order <= 0 {
			o++
		}
		if order >= 0 {
			n++
		}
	}
}

func compareSteps(a, b Step) int {
	if a == b {
		return 0
	}
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Item, b.Item), cmp.Compare(a.Level, b.Level))
}

// date gives entry i of a user's row, which is undated, its time.
func (ix *Index) date(user int32, i int, t Time) {
	if h := &ix.users[user].History; t != Undated {
		place := h.place(i, t)
		ix.dated++
		ix.putRater(user, place, h.At(place))
		ix.notePlace(user, h, place, true)
		ix.pairRows.drop(user, h, place, place+1)
	}
}

// undate takes entry i of a user's row out of time.
func (ix *Index) undate(user int32, i int) {
	if h := &ix.users[user].History; h.timeAt(i) != Undated {
		place := h.placeFor(i, h.Len())
		ix.dated--
		ix.dropRater(user, h.At(place))
		ix.notePlace(user, h, place, false)
		ix.pairRows.drop(user, h, place, place+1)
		h.unplace(place)
	}
}

// notePlace tells the timelines, but for that of first ratings, that the rating at a place has just come or is about
// to go. A later one may be over mostInVisit only while it is there.
func (ix *Index) notePlace(user int32, h *History, place int, came bool) {
	if !h.crowded(place, mostInVisit) {
		ix.noteEvent(ix.eventAt(user, h, place), came)
	}
	for later := max(place+1, mostInVisit); later <= min(place+mostInVisit, h.Len()-1); later++ {
		if h.crowded(later, mostInVisit) && !h.crowded(later, mostInVisit+1) {
			ix.noteEvent(ix.eventAt(user, h, later), !came)
		}
	}
}

func (ix *Index) noteEvent(e Event, added bool) {
	ix.timelines[everyRating].note(e, added)
	if e.sampled() {
		ix.timelines[sampledRating].note(e, added)
	}
}

// appendFirsts appends a user's events on the timeline of first ratings.
func (ix *Index) appendFirsts(dst []Event, user int32) []Event {
	h := &ix.users[user].History
	for place := range h.firsts() {
		dst = append(dst, ix.eventAt(user, h, place))
	}
	return dst
}
