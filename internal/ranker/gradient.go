package ranker

import (
	"thaw/internal/f32"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// Lesson is a list's candidates, with what each turned out to be worth. Its loss is −Σ gain·log share.
type Lesson struct {
	Table
	Gains []float32

	means, squares []float32 // of each input, once they have been needed
}

// Gradient sums up lessons: the slope of their loss, and how their inputs were spread. The zero value holds none.
type Gradient struct {
	Lessons       int
	slopes        Weights
	sums, squares []float32 // by input: the means of x and of x², summed over the lessons
}

// Backprop is the memory to work out gradients with.
type Backprop struct {
	units  []f32.Lanes // by candidate: wᵀx, and then the loss's slope by that
	shares []float32
}

// Add adds a lesson's gradient at some weights to g.
func (b *Backprop) Add(g *Gradient, w Weights, l *Lesson) {
	b.units, b.shares = scratch.Sized(b.units, l.Candidates), scratch.Sized(b.shares, l.Candidates)
	g.grow(len(w))
	w = w[:l.Inputs()]
	var gains float32
	for c := range b.units {
		f32.Combine(&b.units[c], l.Values[c:], l.Candidates, w)
		b.shares[c], gains = output(&b.units[c]), gains+l.Gains[c]
	}
	Softmax(b.shares, gains)
	for c := range b.units {
		z, slope := &b.units[c], b.shares[c]-l.Gains[c]
		if f32.Abs(slope) < 1e-12 { // its products would be subnormal, which is very slow
			slope = 0
		}
		z[0], z[1], slope = slope, slope, tuning.HiddenGain*slope
		for k := linearLanes; k < f32.Width; k += 2 {
			z[k], z[k+1] = f32.Gate(z[k], slope), f32.Gate(z[k+1], -slope)
		}
	}
	for i := len(l.means); i < len(w); i++ {
		sum, squares := f32.Moments(l.Column(i))
		l.means, l.squares = append(l.means, sum/float32(l.Candidates)), append(l.squares, squares/float32(l.Candidates))
	}
	var row f32.Lanes
	for i := range w {
		if l.squares[i] > 0 {
			f32.Combine(&row, l.Column(i), 1, b.units)
			f32.AddScaled(g.slopes[i][:], 1, row[:])
			g.sums[i], g.squares[i] = g.sums[i]+l.means[i], g.squares[i]+l.squares[i]
		}
	}
	g.Lessons++
}

func (g *Gradient) grow(inputs int) {
	g.slopes, g.sums, g.squares = scratch.Extend(g.slopes, inputs), scratch.Extend(g.sums, inputs), scratch.Extend(g.squares, inputs)
}

// Add takes in the lessons of another gradient.
func (g *Gradient) Add(other *Gradient) {
	g.grow(len(other.slopes))
	for i := range other.slopes {
		f32.AddScaled(g.slopes[i][:], 1, other.slopes[i][:])
		g.sums[i], g.squares[i] = g.sums[i]+other.sums[i], g.squares[i]+other.squares[i]
	}
	g.Lessons += other.Lessons
}
