package index

import "slices"

// LatestRaters is how many of an item's ratings are kept in time order.
const LatestRaters = 128

// Hint is, for an event from Raters, the place that the rating once had in its user's History. Give it to
// History.Locate. Keeping it exact would cost a search for each later rating, whenever an earlier one moved.
func (e Event) Hint() int { return int(e.stamp & placeMask) }

// Level is the rating itself, for an event from Raters.
func (e Event) Level() Level { return Level(e.tag) }

// Raters returns an item's latest dated ratings, the earliest of them first.
func (ix *Index) Raters(item int32) View[Event] {
	events := ix.items[item].raters.events
	return View[Event]{events[max(0, len(events)-LatestRaters):]}
}

func raterEvent(user int32, place int, s Step) Event {
	return Event{uint64(s.Time)<<placeBits | uint64(place), user, int32(s.Level)}
}

// putRater adds a rating to its item's latest.
func (ix *Index) putRater(user int32, place int, s Step) {
	if l, e := &ix.items[s.Item].raters, raterEvent(user, place, s); l.admits(e) {
		at, _ := l.find(e)
		l.events = slices.Insert(l.events, at, e)
		l.trim(LatestRaters)
	}
}

// dropRater takes a rating out of its item's latest.
func (ix *Index) dropRater(user int32, s Step) {
	l := &ix.items[s.Item].raters
	if at, found := l.find(raterEvent(user, 0, s)); found {
		l.events = slices.Delete(l.events, at, at+1)
	}
	if l.short(LatestRaters) {
		ix.shortOfRaters = append(ix.shortOfRaters, s.Item)
	}
}

// refillRaters reads the item's whole column, if it has to.
func (ix *Index) refillRaters(item int32) {
	it := &ix.items[item]
	if !it.raters.short(LatestRaters) {
		return
	}
	it.raters = latest{}
	for _, user := range slices.Backward(it.column.keys) {
		h := &ix.users[user].History
		if place, dated := h.Find(item); dated {
			it.raters.offer(raterEvent(user, place, h.At(place)), LatestRaters)
		}
	}
	it.sortRaters()
}

func (it *item) sortRaters() {
	it.raters.sort(LatestRaters)
	it.raters.events = slices.Clone(it.raters.events) // gives back the room that filling took
}
