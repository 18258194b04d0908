package knn

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// ridgeRounds of conjugate gradients are made. More gained nothing.
const ridgeRounds = 2

// Ridge weights the nearest users so that their rows add up to the profile, by ridge regression. A user
// gains for covering a part of the profile that the others miss, which matters once a profile is long.
type Ridge struct {
	overlaps                 []Match // the users' ratings of each profile item in turn
	ends                     []int   // where each item's part of overlaps ends
	left, direction, product []float32
	weights, pulled, damping []float32
}

// Weigh returns the weights, beside Neighbors.Nearest, after Gather.
// With R the users' confidence in the profile's items over √(count + 20) and x the
// profile's preferences, it solves (RᵀR + λI)α = x by conjugate gradients, and returns Rα over the same
// roots, its positive part summing to 1.
func (r *Ridge) Weigh(q *index.Query, neighbors *Neighbors) []float32 {
	u, n := q.Units(), len(neighbors.Nearest())
	r.overlaps, r.ends, r.left = r.overlaps[:0], r.ends[:0], r.left[:0]
	for i, w := range neighbors.Search.Windows {
		r.overlaps = neighbors.Positions.Intersect(r.overlaps, w, n)
		r.ends, r.left = append(r.ends, len(r.overlaps)), append(r.left, u.Preference().At(q.Profile.Level(i)))
	}
	r.direction, r.product = append(r.direction[:0], r.left...), scratch.Zeroed(r.product, len(r.left))
	r.weights, r.pulled, r.damping = scratch.Zeroed(r.weights, n), scratch.Zeroed(r.pulled, n), scratch.Zeroed(r.damping, n)
	for v := range n {
		r.damping[v] = 1 / (q.UserStats(neighbors.Members[v].Key).Count + tuning.CountDamping)
	}

	left := f32.Dot(r.left, r.left)
	for round := 0; round < ridgeRounds && left > 1e-9; round++ {
		r.multiply(u.Confidence())
		step := left / f32.Dot(r.direction, r.product)
		f32.AddScaled(r.weights, step, r.pulled)
		f32.AddScaled(r.left, -step, r.product)
		before := left
		left = f32.Dot(r.left, r.left)
		for i := range r.direction {
			r.direction[i] = r.left[i] + left/before*r.direction[i]
		}
	}
	total := float32(1e-20)
	for _, w := range r.weights {
		total += max(w, 0)
	}
	for v := range r.weights {
		r.weights[v] /= total
	}
	return r.weights
}

// multiply sets pulled to the direction's pull on each user, and product to (RᵀR + λI)·direction.
func (r *Ridge) multiply(confidence *index.Signal) {
	pulled, start := r.pulled, 0
	clear(pulled)
	for i, end := range r.ends {
		d := r.direction[i]
		for _, e := range r.overlaps[start:end] {
			pulled[e.Position] += d * confidence.At(e.Level)
		}
		start = end
	}
	for v, damping := range r.damping {
		pulled[v] *= damping
	}
	start = 0
	for i, end := range r.ends {
		sum := tuning.RidgePenalty * r.direction[i]
		for _, e := range r.overlaps[start:end] {
			sum += pulled[e.Position] * confidence.At(e.Level)
		}
		r.product[i], start = sum, end
	}
}
