package recsys

import (
	"math"
	"math/rand/v2"
	"slices"

	"thaw/internal/graphfilter"
)

// bank is a bank of graph filters.
type bank struct{}

const (
	viewHop1 = iota
	viewHop2
	viewHop3
	viewWide
	viewSharp
	viewRebuilt
	viewFlat
	viewX
)

const bankOrder = 3

var bands = [...]struct {
	name     string
	from, to int
}{{"1-3", 1, 3}, {"4-7", 4, 7}, {"8-19", 8, 19}, {"20+", 20, math.MaxInt}}

func bandOf(n int) int {
	band := 0
	for n > bands[band].to {
		band++
	}
	return band
}

func (bank) priors() []FilterRecord {
	var filters []FilterRecord
	for _, b := range bands {
		filters = append(filters, newFilter("rating "+b.name, slices.Clone(ratingPrior)))
	}
	for _, b := range bands {
		filters = append(filters, newFilter("ranking "+b.name, slices.Clone(rankingPrior)))
	}
	return filters
}

func (b bank) layout() layout {
	l := layout{rating: ratingInputs, hops: [2]int{3, 3 + bankOrder}, ranking: rankingInputs}
	for _, f := range b.priors()[:len(bands)] {
		l.bands = append(l.bands, f.Name)
	}
	return l
}

func (bank) radius(*graphfilter.Graph) float64 { return 1 }

func (bank) keepsHalf() bool { return false }

func pow(x float32, p float64) float32 {
	if p == 0.5 {
		return sqrt(x)
	}
	return float32(math.Pow(float64(x), p))
}

func (bank) match(s *scene) []entry {
	if s.searched {
		return s.matches
	}
	s.searched = true
	s.openWindows()
	s.profileBias = s.bias()
	n := s.profile.len()
	s.residuals, s.itemBiases, s.weights = zeroed(s.residuals, n), zeroed(s.itemBiases, n), zeroed(s.weights, n)
	for i, w := range s.windows {
		sums, l := s.sums(s.profile.keys[i]), s.profile.levels[i]
		s.itemBiases[i] = sums.bias()
		s.residuals[i] = s.units.z[l] - s.profileBias - s.itemBiases[i]
		s.weights[i] = s.units.affinity[l] / pow(sums.count()+1, rarityPower)
		s.meet(w, &s.units.affinity, s.weights[i], s.residuals[i], s.itemBiases[i])
	}
	s.forgetAbsent()
	s.matches = s.matches[:0]
	for _, key := range s.met {
		m, count := s.meetings[key], s.traits[key].count
		fresh := count - m.shared
		if weight := m.overlap / pow(count+float32(countDamping), countPower) * fresh / (fresh + 5); weight > 0 {
			s.matches = append(s.matches, entry{Node: key, Weight: weight})
		}
	}
	s.matches = s.top.Sorted(s.matches, wide)
	return s.matches
}

func (b bank) attach(s *scene) graphfilter.Attachment {
	matches := b.match(s)
	a := byKey(matches[:min(neighbors, len(matches))])
	total := float32(a.Sum())
	for i := range a {
		a[i].Weight /= total
	}
	return a
}

func (b bank) gather(s *scene) {
	if s.gathered {
		return
	}
	s.gathered = true
	s.seat(viewWide, b.match(s))
	for k, hop := range s.shifter.Hops(&s.graph, b.attach(s), graphfilter.Walk{Order: bankOrder, Width: hopWidth, Gain: 1, Without: s.self}) {
		s.seat(viewHop1+k, hop)
	}
}

func (bank) cuts(n int, seed uint64) []int {
	random := rand.New(rand.NewPCG(seed, uint64(n)))
	var cuts []int
	for _, b := range bands {
		if to := min(b.to, n-1, max(b.from, n*2/3)); to >= b.from {
			cuts = append(cuts, max(b.from, to/2)+random.IntN(to-max(b.from, to/2)+1))
		}
	}
	return cuts
}

func (bank) terms(s *scene) (*[256]float32, []float32) { return &s.units.affinity, s.weights }
