package recsys

import (
	"slices"

	"thaw/internal/graphfilter"
)

// search finds the users who share items with a profile, through the items' columns.
type search struct {
	searched bool
	windows  []sparse  // the part of each profile item's column that was read
	meetings []meeting // by user key; zero but for those in met
	voices   []voice   // likewise
	met      []int32
	matches  []entry
	terms    []float32 // each profile item's weight in an overlap
	lengths  []int
}

// meeting is what a search has learned of one other user, over the items that both rated.
type meeting struct {
	overlap   float32
	agreement float32 // Σ of the products of the two users' residuals
	energy    float32 // Σ of the other user's squared residuals
	shared    float32
}

func (s *search) reset(users int) {
	for _, key := range s.met {
		s.meetings[key], s.voices[key] = meeting{}, voice{}
	}
	s.meetings, s.voices = extend(s.meetings, users), extend(s.voices, users)
	s.met, s.searched = s.met[:0], false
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
	width = min(max(width, 2), int(widestWindow))
	s.windows, total = s.windows[:0], 0
	for _, key := range s.profile.keys {
		w := s.items[key].column.window(width, s.upTo)
		s.windows, total = append(s.windows, w), total+w.len()
	}
	s.met = slices.Grow(s.met, total+1)
}

// meet reads one window: each rater gains weight × signal of overlap, and residual × their own residual
// of agreement.
func (s *scene) meet(w sparse, signal *[256]float32, weight, residual, itemBias float32) {
	n, met := len(s.met), s.met[:cap(s.met)]
	meetings, z, levels := s.meetings, &s.units.z, w.levels[:len(w.keys)]
	traits := s.traits
	for i, key := range w.keys {
		m, l := &meetings[key], levels[i]
		met[n] = key
		if m.shared == 0 {
			n++
		}
		theirs := z[l] - itemBias - traits[key].bias
		m.overlap += weight * signal[l]
		m.agreement += residual * theirs
		m.energy += theirs * theirs
		m.shared++
	}
	s.met = met[:n]
}

// forgetAbsent drops what the search learned of the scene's own user, and of one who is leaving.
func (s *scene) forgetAbsent() {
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
