package source

import (
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// The ways of weighting a profile's recent items. Each sums to 1, or to 0 for a profile that has no order.
const (
	Last   = iota // the latest alone
	Lately        // fading fast
	Evenly        // fading slowly; this one needs no order
	Fades
)

// Recent is one of a profile's latest items.
type Recent struct {
	index.Step
	Weights     [Fades]float32
	index.Pairs     // of other users; none for a profile that has no order
	Raters      int // that Pairs were made from
}

// readRecent takes the profile's last items. Those of one time, such as an order's lines, share their weights.
func (s *Sources) readRecent(own bool) {
	s.Recent = s.Recent[:0]
	if h := &s.Order; s.Timing == index.Ordered {
		for place := h.Len() - 1; place >= max(0, h.Len()-s.bounds.recent); place-- {
			s.Recent = append(s.Recent, Recent{Step: h.At(place)})
		}
	} else {
		n := min(s.Profile.Len(), tuning.RecentItems)
		for i := range n {
			at := i * s.Profile.Len() / n
			s.Recent = append(s.Recent, Recent{Step: index.Step{Item: s.Profile.Key(at), Level: s.Profile.Level(at)}})
		}
	}
	fade, totals := [Fades]float32{Evenly: 1}, [Fades]float32{1e-20, 1e-20, 1e-20}
	if s.Timing == index.Ordered {
		fade[Last], fade[Lately] = 1, 1
	}
	for from, to := 0, 0; from < len(s.Recent); from = to {
		var sums [Fades]float32
		for ; to < len(s.Recent) && s.Recent[to].Time == s.Recent[from].Time; to++ {
			sums = [Fades]float32{sums[0] + fade[0], sums[1] + fade[1], sums[2] + fade[2]}
			fade = [Fades]float32{0, fade[Lately] * tuning.RecentFade, fade[Evenly] * tuning.SlowFade}
		}
		for i := from; i < to; i++ {
			r := &s.Recent[i]
			for f, sum := range sums {
				r.Weights[f] = sum / float32(to-from) * vote(s.Units(), r.Level)
				totals[f] += r.Weights[f]
			}
		}
	}
	s.pairs.edited = index.Pairs{Votes: s.pairs.edited.Votes[:0], Totals: s.pairs.edited.Totals[:0]}
	for i := range s.Recent {
		r := &s.Recent[i]
		for f, total := range totals {
			r.Weights[f] /= total
		}
		if s.Timing == index.Ordered {
			r.Pairs, r.Raters = s.pairs.read(s.Query, r.Item, own || s.Hides())
		}
	}
}

// vote is 1 for a like, and less for any other rating.
func vote(u *index.Units, l index.Level) float32 {
	return tuning.LukewarmVote + (1-tuning.LukewarmVote)*u.Liked().At(l)
}
