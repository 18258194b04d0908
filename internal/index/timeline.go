package index

import (
	"cmp"
	"slices"

	"thaw/internal/scratch"
)

// timeline counts each item's events among the last 16, the last 32, and so on. The clock is thus the number
// of ratings, and not the time of day. The counts are integers and depend only on which events there are, so
// no late, repeated or deleted rating leaves a mark on them.
//
// An event's tag is its item, and the low bits of its stamp are its weight.
type timeline struct {
	latest
	smallest int // the length of the first window
	windows  []window
	counts   []int32 // for each item, the weight in each window

	removed, added []Event // since the last settle
}

type window struct {
	from   Event // it holds the events from this one on
	weight int32 // of them all
}

func newTimeline(smallest, windows int) timeline {
	return timeline{smallest: smallest, windows: make([]window, windows)}
}

func (t *timeline) length(w int) int { return t.smallest << w }

func (t *timeline) longest() int { return t.length(len(t.windows) - 1) }

func (e Event) weight() int32 { return int32(e.stamp & placeMask) }

// of returns an item's weight in each window, or nil if it has never had any.
func (t *timeline) of(item int32) []int32 {
	n := len(t.windows)
	if end := (int(item) + 1) * n; end <= len(t.counts) {
		return t.counts[end-n : end]
	}
	return nil
}

// narrowest is the first window that holds an event, or the number of windows.
func (t *timeline) narrowest(e Event) int {
	w := len(t.windows)
	for w > 0 && compareEvents(e, t.windows[w-1].from) >= 0 {
		w--
	}
	return w
}

// count adds an event to one window, or with sign −1 takes it out.
func (t *timeline) count(w int, e Event, sign int32) {
	n := len(t.windows)
	if end := (int(e.tag) + 1) * n; end > len(t.counts) {
		t.counts = scratch.Extend(t.counts, end)
	}
	t.counts[int(e.tag)*n+w] += sign * e.weight()
	t.windows[w].weight += sign * e.weight()
}

// note is how an event is added or removed. It may be both, any number of times in turn.
func (t *timeline) note(e Event, added bool) {
	if added {
		t.added = append(t.added, e)
	} else {
		t.removed = append(t.removed, e)
	}
}

// settle takes in the events removed and added, and calls changed with each item whose counts moved. If the
// timeline is then short, the counts are not to be used until it has been filled again.
func (t *timeline) settle(changed func(item int32)) {
	t.netOut()
	if len(t.removed)+len(t.added) == 0 {
		return
	}
	t.countEach(t.removed, -1, changed)
	t.countEach(t.added, 1, changed)
	t.update(t.removed, t.added)
	t.removed, t.added = t.removed[:0], t.added[:0]
	if !t.short(t.longest()) {
		t.slide(changed)
		t.trim(t.longest())
	}
}

func (t *timeline) countEach(events []Event, sign int32, changed func(item int32)) {
	for _, e := range events {
		for w := t.narrowest(e); w < len(t.windows); w++ {
			t.count(w, e, sign)
		}
		changed(e.tag)
	}
}

// netOut sorts the events removed and added. It drops those that cancel, and those too early to be kept.
func (t *timeline) netOut() {
	early := func(e Event) bool { return !t.admits(e) }
	t.removed, t.added = slices.DeleteFunc(t.removed, early), slices.DeleteFunc(t.added, early)
	slices.SortFunc(t.removed, compareWeighted)
	slices.SortFunc(t.added, compareWeighted)
	removed, added, a := t.removed[:0], t.added[:0], 0
	for _, e := range t.removed {
		for ; a < len(t.added) && compareWeighted(t.added[a], e) < 0; a++ {
			added = append(added, t.added[a])
		}
		if a < len(t.added) && t.added[a] == e {
			a++
		} else {
			removed = append(removed, e)
		}
	}
	t.removed, t.added = removed, append(added, t.added[a:]...)
}

// compareWeighted tells apart the forms of a rating whose value changed, and whose time did not.
func compareWeighted(a, b Event) int { return cmp.Or(compareEvents(a, b), int(a.weight()-b.weight())) }

// slide moves the start of each window to where it holds the right number of events.
func (t *timeline) slide(changed func(item int32)) {
	for w := range t.windows {
		was, _ := t.find(t.windows[w].from)
		now, sign := max(0, len(t.events)-t.length(w)), int32(1)
		if was < now {
			sign = -1
		}
		for _, e := range t.events[min(was, now):max(was, now)] {
			t.count(w, e, sign)
			changed(e.tag)
		}
		if t.windows[w].from = (Event{}); len(t.events) >= t.length(w) {
			t.windows[w].from = t.events[now]
		}
	}
}

// recount counts afresh, after the timeline has been filled.
func (t *timeline) recount() {
	t.sort(t.longest())
	t.counts = nil
	for w := range t.windows {
		t.windows[w] = window{from: Event{stamp: 1<<64 - 1}}
	}
	t.slide(func(int32) {})
}
