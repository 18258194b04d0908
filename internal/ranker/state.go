package ranker

import (
	"math"

	"thaw/internal/f32"
	"thaw/internal/scratch"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// Input is one input of the ranker.
type Input struct {
	Name  string
	Prior float32 // its linear weight before any learning
}

// State is all that a ranker has learned, as it is stored: a row of numbers for each input.
//
// The weights in it are for standardised inputs, and are added to the priors. An input that has never varied has
// the scale 0. So it counts for its prior alone, until lessons have shown what it is worth.
type State []float32

// Where the parts of a row start.
const (
	atLatest  = 0             // the weights that steps move
	atAverage = f32.Width     // their running mean, which is what lists use
	atPower   = 2 * f32.Width // the running mean of each one's squared slope
	atPrior   = 3 * f32.Width
	atMean    = atPrior + 1 // of the input
	atSquare  = atPrior + 2 // the mean of its square
	rowLength = atPrior + 3
)

// NewState returns that of a ranker with no lessons. The first input must be the constant.
func NewState(inputs []Input) State {
	s := make(State, len(inputs)*rowLength)
	for i, input := range inputs {
		row := s.row(i)
		for k := linearLanes; k < f32.Width; k++ {
			row[atLatest+k] = tuning.InitialWeight * float32(2*seed.Uniform(seed.Of(input.Name)+uint64(k/2))-1)
			row[atAverage+k] = row[atLatest+k]
		}
		row[atPrior] = input.Prior
	}
	return s
}

func (s State) row(input int) *[rowLength]float32 { return (*[rowLength]float32)(s[input*rowLength:]) }

// standard gives an input's standardised form as scale·(x − mean).
func (s State) standard(input int) (mean, scale float32) {
	if input == 0 {
		return 0, 1
	}
	row := s.row(input)
	variance := max(0, row[atSquare]-row[atMean]*row[atMean])
	return row[atMean], f32.Sqrt(variance) / (variance + tuning.LeastVariance)
}

// Seen reports whether an input has been anything but 0 in the lessons that are remembered.
func (s State) Seen(input int) bool { return s.row(input)[atSquare] > 0 }

// Average returns the weights to make lists with, in the memory of dst.
func (s State) Average(dst Weights) Weights { return s.weights(dst, atAverage) }

// Latest returns the weights to take gradients at, in the memory of dst.
func (s State) Latest(dst Weights) Weights { return s.weights(dst, atLatest) }

func (s State) weights(dst Weights, part int) Weights {
	dst = scratch.Zeroed(dst, len(s)/rowLength)
	for i := range dst {
		row := s.row(i)
		mean, scale := s.standard(i)
		f32.AddScaled(dst[i][:], scale, row[part:])
		f32.AddScaled(dst[0][:], -scale*mean, row[part:])
		dst[i][0] += row[atPrior]
	}
	return dst
}

// Linear returns the linear part of the weights that lists use.
func (s State) Linear() (coefficients []float64) {
	for _, w := range s.Average(nil) {
		coefficients = append(coefficients, float64(w[0]+w[1]))
	}
	return coefficients
}

// Step moves the weights against a gradient, in place, given the number of lessons before it. It is RMSProp with
// weight decay (Loshchilov and Hutter, 2019). No weight moves by over mostStep times the rate, whatever the gradient.
//
// The fewer users a site has, the faster the hidden layer decays: it would otherwise learn them by heart.
func (s State) Step(g *Gradient, lessons int64, users int) {
	const mostStep, faint = 4, 1e-12
	steps := float32(lessons)/float32(tuning.LessonsPerStep) + 1
	fresh := func(memory float32) float32 { return max(1/steps, 1/memory) }
	spread, power, average := fresh(tuning.SpreadMemory), fresh(tuning.PowerMemory), max(min(1, 8/steps), 1/tuning.AverageMemory)
	decays := [2]float32{tuning.LeastDecay, tuning.LeastDecay + tuning.DecayUsers/(float32(users)+tuning.DecayUsers)}
	each := 1 / float32(g.Lessons)
	for i := range g.slopes {
		row := s.row(i)
		mean, scale := s.standard(i)
		for k := range f32.Width {
			slope := each * scale * (g.slopes[i][k] - mean*g.slopes[0][k])
			if !(slope*slope < math.MaxFloat32) {
				continue
			}
			row[atPower+k] += power * (slope*slope + faint - row[atPower+k])
			step := min(max(slope/(f32.Sqrt(row[atPower+k])+tuning.LeastSlope), -mostStep), mostStep)
			row[atLatest+k] -= tuning.LearningRate * (step + decays[min(k/linearLanes, 1)]*row[atLatest+k])
			row[atAverage+k] += average * (row[atLatest+k] - row[atAverage+k])
		}
		if square := row[atSquare] + spread*(each*g.squares[i]-row[atSquare]); square < faint {
			row[atMean], row[atSquare] = 0, 0
		} else if square < math.MaxFloat32 {
			row[atMean], row[atSquare] = row[atMean]+spread*(each*g.sums[i]-row[atMean]), square
		}
	}
}
