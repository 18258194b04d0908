package recsys

import (
	"slices"

	"thaw/internal/graphfilter"
)

// bankSpace is the part of a scene that only the bank uses.
type bankSpace struct {
	ownBias float32
	// discernment is how much more than most the profile follows the items' biases: the slope of its residuals on them.
	discernment float32
	nearest     []entry
	theirs      []trait // beside met
	voices      []voice // beside meetings
	rebuilding
	describing
}

// match returns the users nearest to the profile. With n for a count of ratings and f for how many of v's
// the profile lacks, the weight of user v is
//
//	Σ affinity(i)·regard(v, i)/√(n_i + 1)  ·  1/√(n_v + 20)  ·  f/(f + 5)
//
// over the items i that both rated. The last factor is why this is not the paper's cosine, which prefers
// users who rated the same three items and nothing else, and so have nothing to recommend.
func (bank) match(s *scene) []entry {
	if s.searched {
		return s.matches
	}
	s.searched = true
	s.openWindows()
	s.ownBias, s.terms = s.bias(), zeroed(s.terms, s.profile.len())
	var followed, spread float32
	for i, w := range s.windows {
		sums, l := s.profileSums[i], s.profile.levels[i]
		s.terms[i] = s.units.affinity[l] / sqrt(sums.count()+1)
		bias := sums.bias()
		residual := s.units.z[l] - s.ownBias - bias
		followed, spread = followed+residual*bias, spread+bias*bias
		s.meet(w, &s.units.regard, s.terms[i], residual, bias)
	}
	s.discernment = followed / (spread + 2)
	s.closeWindows()
	// A loop that only fetches lets the processor wait for many cache lines at once.
	s.theirs = slices.Grow(s.theirs[:0], len(s.met))[:len(s.met)]
	for i, key := range s.met {
		s.theirs[i] = s.traits[key]
	}
	s.matches = s.matches[:0]
	for i, key := range s.met {
		m, count := &s.meetings[i+1], s.theirs[i].count
		fresh := count - m.shared
		if weight := m.overlap * fresh / (sqrt(count+countDamping) * (fresh + freshDamping)); weight > 0 {
			s.matches = append(s.matches, entry{Node: key, Weight: weight})
		}
	}
	s.matches = s.top.Keep(s.matches, wideUsers)
	return s.matches
}

// attach gives the nearest weights that sum to 1.
func (b bank) attach(s *scene) graphfilter.Attachment {
	s.nearest = append(s.nearest[:0], b.match(s)...)
	return normalised(byKey(s.top.Keep(s.nearest, neighbors)))
}

func normalised(a graphfilter.Attachment) graphfilter.Attachment {
	total := float32(a.Sum())
	for i := range a {
		a[i].Weight /= total
	}
	return a
}

// gather makes the circle: first the matches, in their order, then whoever the hops over the stored edges
// reach. The first hop is attached afresh, so that a list always reflects the whole profile.
func (b bank) gather(s *scene) {
	if s.gathered {
		return
	}
	s.gathered = true
	s.nearest = append(s.nearest[:0], b.match(s)...)
	for i, e := range s.nearest {
		s.nearest[i].Weight *= e.Weight
	}
	s.seat(viewWide, normalised(s.nearest))
	walk := graphfilter.Walk{Order: bankOrder, Width: hopWidth, Gain: 1, Without: s.self}
	for k, hop := range s.shifter.Hops(&s.graph, b.attach(s), walk) {
		s.seat(viewHop1+k, normalised(hop))
	}
	s.weighCrowd()
}
