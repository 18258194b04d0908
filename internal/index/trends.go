package index

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/scratch"
	"thaw/internal/seed"
)

// The index keeps three timelines.
const (
	everyRating   = iota
	sampledRating // one rating in sampledOneIn, so that a busy site's windows reach days back
	firstRating   // each user's first few
	timelines
)

// The windows of Trends. Each is twice as long as the one before.
const (
	ShortestWindow = 16
	exactWindows   = 14               // up to 131,072 ratings
	Windows        = exactWindows + 6 // up to 8 million
	FirstWindows   = 12

	sampledOneIn = 32
	firstRatings = 5
	// Beyond so many ratings in a visit's time, a user's are left out, so that no one account fills the windows.
	mostInVisit = 64

	likeWeight, otherWeight = 4, 1
)

// Trends are an item's shares of the latest ratings, where a like counts four times as much as any other.
type Trends struct {
	Overall float32 // of all likes, dated or not
	All     [Windows]float32
	First   [FirstWindows]float32 // of the ratings that were among their users' first five
}

// Rise is how far the item's share of the latest ratings is above its usual one, summed over windows from 64 to
// 16,384 ratings, or half of those that are dated. Chance is taken off, so it takes several users to make it positive.
func (t *Trends) Rise(dated int) (rise float32) {
	for w := 2; w <= 10 && (w == 2 || ShortestWindow<<w <= dated/2); w += 2 {
		length := float32(int(ShortestWindow) << w)
		count := t.All[w] * length
		rise += max(0, count-t.Overall*length-1.5*f32.Sqrt(count)-1) / length
	}
	return rise
}

func (ix *Index) resetTimelines() {
	ix.timelines = [timelines]timeline{
		everyRating:   newTimeline(ShortestWindow, exactWindows),
		sampledRating: newTimeline(ShortestWindow<<exactWindows/sampledOneIn, Windows-exactWindows),
		firstRating:   newTimeline(ShortestWindow, FirstWindows),
	}
}

// event returns the rating at one place of a user's history as an event, and the timelines that it is on.
func (ix *Index) event(user int32, h *History, place int) (e Event, on [timelines]bool) {
	e = ix.eventAt(user, h, place)
	on[everyRating] = !h.crowded(place, mostInVisit)
	on[sampledRating] = on[everyRating] && e.sampled()
	on[firstRating] = place < h.firsts()
	return e, on
}

func (ix *Index) eventAt(user int32, h *History, place int) Event {
	s, weight := h.At(place), uint64(otherWeight)
	if ix.plain.liked.At(s.Level) > 0 {
		weight = likeWeight
	}
	return Event{uint64(s.Time)<<placeBits | weight, user, s.Item}
}

func (e Event) sampled() bool { return seed.Mix(uint64(e.User)<<32|uint64(e.tag))%sampledOneIn == 0 }

// crowded reports whether n ratings came within a visit's time before the one at a place.
func (h *History) crowded(place, n int) bool {
	return place >= n && h.timeOf(place)-h.timeOf(place-n) <= Visit
}

// firsts is how many places are known to hold the user's first ratings.
func (h *History) firsts() int {
	if h.Len() < h.row.Len() {
		return 0
	}
	return min(h.Len(), firstRatings)
}

// loadTimes fills the timelines and, if asked, the items' latest raters. The newest users come first, so that
// most of the rest are turned away at once.
func (ix *Index) loadTimes(raters bool) {
	ix.resetTimelines()
	ix.dated = 0
	for user := range slices.Backward(ix.users) {
		h := &ix.users[user].History
		ix.dated += h.Len()
		for place := range h.Len() {
			e, on := ix.event(int32(user), h, place)
			for i := range ix.timelines {
				if t := &ix.timelines[i]; on[i] {
					t.offer(e, t.longest())
				}
			}
			if raters {
				ix.items[e.tag].raters.offer(raterEvent(int32(user), place, h.At(place)), LatestRaters)
			}
		}
	}
	for i := range ix.timelines {
		ix.timelines[i].recount()
	}
	for key := range ix.ItemKeys() {
		if raters {
			ix.items[key].sortRaters()
		}
		ix.publishTrend(key)
	}
}

// settleTimes finishes a change, once every user of it has been through retime.
func (ix *Index) settleTimes() {
	for _, item := range ix.shortOfRaters {
		ix.refillRaters(item)
	}
	ix.shortOfRaters, ix.hasMoved = ix.shortOfRaters[:0], scratch.Extend(ix.hasMoved, len(ix.items))
	for i := range ix.timelines {
		t := &ix.timelines[i]
		if t.settle(ix.noteMoved); t.short(t.longest()) {
			ix.loadTimes(false)
			break
		}
	}
	for _, item := range ix.moved {
		ix.publishTrend(item)
		ix.hasMoved[item] = false
	}
	ix.moved = ix.moved[:0]
}

func (ix *Index) noteMoved(item int32) {
	if !ix.hasMoved[item] {
		ix.hasMoved[item], ix.moved = true, append(ix.moved, item)
	}
}

func (ix *Index) publishTrend(item int32) {
	counts := ix.countsOf(item)
	ix.heat[item] = counts.heat()
	ix.ranks.touch(item)
}

// Dated is the number of ratings that have a place in time.
func (ix *Index) Dated() int { return ix.dated }

// Now is the time of the latest rating. A list depends on what is stored, and never on a clock.
func (ix *Index) Now() Time {
	if events := ix.timelines[everyRating].events; len(events) > 0 {
		return events[len(events)-1].Time()
	}
	return Undated
}

// WindowStarts are the times at which the exact windows start. One that reaches back to the first rating has Undated.
func (ix *Index) WindowStarts() (starts [exactWindows]Time) {
	for w := range starts {
		starts[w] = ix.timelines[everyRating].windows[w].from.Time()
	}
	return starts
}
