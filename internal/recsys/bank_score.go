package recsys

// score is the first ranking stage. It blends three weightings of the circle and popularity, and so takes
// one pass over the members' rows:
//
//	score(i) = Σ_v (0.5·wide_v + 0.5·rebuilt_v + 0.1·hop1_v)·regard(v, i) + 0.1·popularity(i)
//
// It has only to get the right items into the head; the second stage orders them.
func (b bank) score(s *scene, scores []float32) bool {
	b.gather(s)
	if len(s.matches) == 0 {
		return false
	}
	for key := range scores {
		scores[key] *= sharePopular
	}
	for seat, rebuilt := range s.rebuild() {
		m := &s.members[seat]
		m.support = shareWide*m.views[viewWide] + shareRebuilt*rebuilt + shareHop*m.views[viewHop1]
		scatter(scores, s.users[m.key].row, &s.units.regard, m.support)
	}
	return true
}

// rebuilding is the memory of rebuild.
type rebuilding struct {
	overlaps                 []rater // the matches' ratings of each profile item in turn
	ends                     []int   // where each item's part of overlaps ends
	left, direction, product []float32
	weights, pulled, damping []float32
}

// rebuild weights the matches so that their rows add up to the profile, by ridge regression. A match gains
// for covering a part of the profile that the others miss, which matters once a profile is long.
//
// With R their regard for the profile's items over √(count + 20) and x the profile's affinities, it solves
// (RᵀR + λI)α = x by conjugate gradients, and returns Rα over the same roots, its positive part summing to 1.
func (s *scene) rebuild() []float32 {
	r, regard, n := &s.rebuilding, &s.units.regard, len(s.matches)
	r.overlaps, r.ends, r.left = r.overlaps[:0], r.ends[:0], r.left[:0]
	for i, w := range s.windows {
		r.overlaps = sieve(r.overlaps, w, s.seats, n)
		r.ends, r.left = append(r.ends, len(r.overlaps)), append(r.left, s.units.affinity[s.profile.levels[i]])
	}
	r.direction, r.product = append(r.direction[:0], r.left...), zeroed(r.product, len(r.left))
	r.weights, r.pulled, r.damping = zeroed(r.weights, n), zeroed(r.pulled, n), zeroed(r.damping, n)
	for seat := range n {
		r.damping[seat] = 1 / (s.traits[s.members[seat].key].count + countDamping)
	}

	left := dot(r.left, r.left)
	for round := 0; round < rebuildRounds && left > 1e-9; round++ {
		r.multiply(regard)
		step := left / dot(r.direction, r.product)
		addScaled(r.weights, step, r.pulled)
		addScaled(r.left, -step, r.product)
		before := left
		left = dot(r.left, r.left)
		for i := range r.direction {
			r.direction[i] = r.left[i] + left/before*r.direction[i]
		}
	}
	total := float32(1e-20)
	for _, w := range r.weights {
		total += max(w, 0)
	}
	for seat := range r.weights {
		r.weights[seat] /= total
	}
	return r.weights
}

// multiply sets pulled to the direction's pull on each match, and product to (RᵀR + λI)·direction.
func (r *rebuilding) multiply(regard *[256]float32) {
	pulled, start := r.pulled, 0
	clear(pulled)
	for i, end := range r.ends {
		d := r.direction[i]
		for _, e := range r.overlaps[start:end] {
			pulled[e.seat] += d * regard[e.level]
		}
		start = end
	}
	for seat, damping := range r.damping {
		pulled[seat] *= damping
	}
	start = 0
	for i, end := range r.ends {
		sum := rebuildRidge * r.direction[i]
		for _, e := range r.overlaps[start:end] {
			sum += pulled[e.seat] * regard[e.level]
		}
		r.product[i], start = sum, end
	}
}

// dot and addScaled are plain loops because gonum's float32 kernels sum in an order that depends on where
// the slices lie in memory, and a list must come out the same on every replica.
func dot(x, y []float32) (sum float32) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func addScaled(dst []float32, weight float32, x []float32) {
	for i := range dst {
		dst[i] += weight * x[i]
	}
}
