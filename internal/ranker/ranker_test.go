package ranker

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/f32"
)

var inputs = []Input{{Name: "constant"}, {Name: "a", Prior: 0.5}, {Name: "b"}, {Name: "silent", Prior: 2}}

// lesson has random inputs a and b. The gain goes to the candidate for which worth is highest.
func lesson(random *rand.Rand, worth func(a, b float32) float32) *Lesson {
	l, best := &Lesson{Gains: make([]float32, 10)}, 0
	l.Reset(len(inputs), len(l.Gains))
	a, b := l.Column(1), l.Column(2)
	for c := range a {
		if a[c], b[c] = float32(random.NormFloat64()), float32(random.NormFloat64()); worth(a[c], b[c]) > worth(a[best], b[best]) {
			best = c
		}
	}
	l.Gains[best] = 1
	return l
}

func product(a, b float32) float32 { return a * b }

func loss(w Weights, l *Lesson) (sum float64) {
	shares := make([]float32, l.Candidates)
	w.Score(shares, &l.Table)
	Softmax(shares, 1)
	for c, gain := range l.Gains {
		sum -= float64(gain) * math.Log(float64(shares[c]))
	}
	return sum
}

func TestTheGradientIsTheSlopeOfTheLoss(t *testing.T) {
	const nudge = 2e-3
	kinks := 0
	for seed := range uint64(20) {
		random, w := rand.New(rand.NewPCG(seed, 1)), make(Weights, len(inputs))
		for i := range w {
			for k := range w[i] {
				w[i][k] = float32(random.NormFloat64()) / 2
			}
		}
		l, g := lesson(random, product), Gradient{}
		l.Gains[0] += 0.5
		new(Backprop).Add(&g, w, l)
		for i := range w {
			for k, was := range w[i] {
				w[i][k] = was + nudge
				up := loss(w, l)
				w[i][k] = was - nudge
				if slope := (up - loss(w, l)) / (2 * nudge); math.Abs(slope-float64(g.slopes[i][k])) > 3e-3 {
					kinks++
				}
				w[i][k] = was
			}
		}
	}
	assert.Less(t, kinks, 20*len(inputs)*f32.Width/50, "only a nudge that crosses a unit's kink may differ")
}

func TestARankerWithNoLessonsIsItsPriors(t *testing.T) {
	l, scores := lesson(rand.New(rand.NewPCG(1, 1)), product), make([]float32, 10)
	l.Column(3)[4] = 1
	NewState(inputs).Average(nil).Score(scores, &l.Table)
	for c, score := range scores {
		assert.InDelta(t, 0.5*l.Column(1)[c]+2*l.Column(3)[c], score, 1e-6)
	}
}

// No linear score can find the highest product of two inputs that are as often negative as positive.
func TestTheHiddenLayerLearnsWhatTheLinearPartCannot(t *testing.T) {
	for seed := range uint64(3) {
		random, trainer := rand.New(rand.NewPCG(seed, 1)), NewTrainer(NewState(inputs), 0, 100_000)
		for range 4000 {
			trainer.Learn(lesson(random, product))
		}
		var mean float64
		for range 200 {
			mean += loss(trainer.State.Average(nil), lesson(random, product)) / 200
		}
		assert.Less(t, mean, 0.5*math.Log(10), "half the loss of a guess")
		assert.Equal(t, 2.0, trainer.State.Linear()[3], "an input that never varied keeps its prior")
		assert.True(t, trainer.State.Seen(2) && !trainer.State.Seen(3))
	}
}

func TestNoLessonMovesAWeightFar(t *testing.T) {
	random, trainer := rand.New(rand.NewPCG(1, 1)), NewTrainer(NewState(inputs), 0, 100)
	for range 500 {
		trainer.Learn(lesson(random, product))
	}
	for _, wild := range []float32{1e4, -1e30, float32(math.Inf(1)), float32(math.NaN())} {
		s, l, g := slices.Clone(trainer.State), lesson(random, product), Gradient{}
		l.Column(1)[0] = wild
		new(Backprop).Add(&g, s.Latest(nil), l)
		s.Step(&g, trainer.Lessons, 100)
		for i := range inputs {
			require.InDeltaSlice(t, trainer.State.row(i)[:atPower], s.row(i)[:atPower], 0.01, "after %v", wild)
		}
		require.False(t, slices.ContainsFunc(s, func(x float32) bool { return math.IsNaN(float64(x - x)) }), "after %v", wild)
	}
}
