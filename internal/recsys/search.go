package recsys

import (
	"slices"

	"thaw/internal/graphfilter"
)

// search finds the users who share items with a profile, through the items' columns. Only places is as
// long as there are users, since on a large graph each such array costs a cache miss for every user met.
type search struct {
	searched bool
	windows  []sparse  // the part of each profile item's column that was read
	met      []int32   // the users in them
	places   []int32   // by user key: 1 + the place in met, or 0
	meetings []meeting // by that number; the first is no one's
	matches  []entry
	terms    []float32 // each profile item's weight in an overlap
	lengths  []int
}

// meeting is what a search has learned of one other user, over the items that both rated.
type meeting struct {
	overlap   float32
	agreement float32 // Σ of the products of the two users' residuals, but for the other's bias
	residuals float32 // Σ of the profile's residuals, by which to take that bias out
	shared    float32
}

func (s *search) reset(users int) {
	for _, key := range s.met {
		s.places[key] = 0
	}
	s.places, s.met, s.searched = extend(s.places, users), s.met[:0], false
}

// openWindows shares the budget among the profile's items. Short columns are read whole and the long ones
// split what is left, so the cost does not grow with the number of users, and rare items, which say the
// most, lose nothing.
func (s *scene) openWindows() {
	s.lengths = s.lengths[:0]
	total := 0
	for _, key := range s.profile.keys {
		n := s.items[key].column.len()
		s.lengths, total = append(s.lengths, n), total+n
	}
	width := s.budget
	if total > s.budget {
		slices.Sort(s.lengths)
		left := s.budget
		for i, n := range s.lengths {
			if width = left / (len(s.lengths) - i); n > width {
				break
			}
			left -= n
		}
	}
	width = min(max(width, 2), s.width)
	s.windows, total = s.windows[:0], 0
	for _, key := range s.profile.keys {
		w := s.items[key].column.window(width, s.upTo)
		s.windows, total = append(s.windows, w), total+w.len()
	}
	if total > len(s.users) { // numbering everyone is then quicker than finding out who is there
		for key := range int32(len(s.users)) {
			s.met, s.places[key] = append(s.met, key), key+1
		}
	} else {
		s.met = slices.Grow(s.met, total+1)
		for _, w := range s.windows {
			s.number(w.keys)
		}
	}
	s.meetings = zeroed(s.meetings, len(s.met)+1)
}

// number gives a place to each user who has none yet.
func (s *search) number(keys []int32) {
	n, met, places := int32(len(s.met)), s.met[:cap(s.met)], s.places
	for _, key := range keys {
		met[n] = key
		place := places[key]
		if place == 0 {
			n++
			place = n
		}
		places[key] = place
	}
	s.met = met[:n]
}

// meet reads one window: each rater gains weight × signal of overlap, and the profile's residual times
// their own rating's distance from the item's bias of agreement.
func (s *scene) meet(w sparse, signal *[256]float32, weight, residual, itemBias float32) {
	meetings, places, z, levels := s.meetings, s.places, &s.units.z, w.levels[:len(w.keys)]
	_, _ = signal[0], z[0] // takes the nil checks out of the loop
	for i, key := range w.keys {
		m, l := &meetings[places[key]], levels[i]
		m.overlap += weight * signal[l]
		m.agreement += residual * (z[l] - itemBias)
		m.residuals += residual
		m.shared++
	}
}

// closeWindows drops what the search learned of the scene's own user, and of one who is leaving.
func (s *scene) closeWindows() {
	for _, key := range [...]int32{s.self, s.leaving} {
		if key != noKey {
			s.meetings[s.places[key]] = meeting{}
		}
	}
}

// byKey returns a copy of entries as stored edges are kept.
func byKey(entries []entry) graphfilter.Attachment {
	a := slices.Clone(entries)
	slices.SortFunc(a, func(x, y entry) int { return int(x.Node - y.Node) })
	return a
}
