package recsys

import (
	"slices"

	"thaw/internal/graphfilter"
)

// search finds the users who share items with a profile, through the items' columns.
type search struct {
	searched bool
	// crowded says that the windows hold more entries than there are users. It is then quicker to look
	// afterwards for who was met than to note them on the way.
	crowded  bool
	windows  []sparse  // the part of each profile item's column that was read
	meetings []meeting // by user key; zero but for those in met
	voices   []voice   // likewise
	met      []int32
	voiced   []int32 // met, once they have voices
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
		s.meetings[key] = meeting{}
	}
	for _, key := range s.voiced {
		s.voices[key] = voice{}
	}
	s.meetings, s.voices = extend(s.meetings, users), extend(s.voices, users)
	s.met, s.voiced, s.searched = s.met[:0], nil, false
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
	s.met, s.crowded = slices.Grow(s.met, total+1), total > len(s.users)
}

// meet reads one window: each rater gains weight × signal of overlap, and the profile's residual times
// their own rating's distance from the item's bias of agreement.
func (s *scene) meet(w sparse, signal *[256]float32, weight, residual, itemBias float32) {
	if !s.crowded {
		s.note(w.keys)
	}
	meetings, z, levels := s.meetings, &s.units.z, w.levels[:len(w.keys)]
	_, _ = signal[0], z[0] // takes the nil checks out of the loop
	for i, key := range w.keys {
		m, l := &meetings[key], levels[i]
		m.overlap += weight * signal[l]
		m.agreement += residual * (z[l] - itemBias)
		m.residuals += residual
		m.shared++
	}
}

// note adds to met the users who have not been met before.
func (s *search) note(keys []int32) {
	n, met, meetings := len(s.met), s.met[:cap(s.met)], s.meetings
	for _, key := range keys {
		met[n] = key
		if meetings[key].shared == 0 {
			n++
		}
	}
	s.met = met[:n]
}

// closeWindows ends a search, and drops what it learned of the scene's own user and of one who is leaving.
func (s *scene) closeWindows() {
	if s.crowded {
		for key := range s.users {
			if s.meetings[key].shared > 0 {
				s.met = append(s.met, int32(key))
			}
		}
	}
	for _, key := range [...]int32{s.self, s.leaving} {
		if key != noKey {
			s.meetings[key] = meeting{}
		}
	}
}

// byKey returns a copy of entries as stored edges are kept.
func byKey(entries []entry) graphfilter.Attachment {
	a := slices.Clone(entries)
	slices.SortFunc(a, func(x, y entry) int { return int(x.Node - y.Node) })
	return a
}
