package reproduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce/baseline"
)

// sample is one revealed value: of one signal, at one arrival.
type sample struct {
	arrival, signal int
	shifted         []float64
	x               float64
}

// stream is the paper's training set, in the order in which it is revealed.
type stream struct {
	attachments []graphfilter.Attachment // by arrival
	samples     []sample
	statistics  graphfilter.Statistics

	hops    []graphfilter.Attachment // of the latest arrival
	shifter graphfilter.Shifter

	// The baselines with nothing to tune are scored as the stream is recorded.
	mean                 baseline.Mean
	wknnError, meanError float64
}

func newStream() *stream { return &stream{statistics: graphfilter.NewStatistics(order)} }

// arrive adds a node to g. The values revealed next are that node's.
func (s *stream) arrive(g *graphfilter.Graph, a graphfilter.Attachment) {
	s.attachments = append(s.attachments, a)
	s.hops = s.shifter.Hops(g, a, graphfilter.Walk{Order: order, Gain: 1, Without: graphfilter.NoNode})
	g.Add(a)
}

// reveal records the latest arrival's value x of a signal, whose values at the earlier nodes are given.
func (s *stream) reveal(signal int, earlier []float64, x float64) {
	arrival, shifted := len(s.attachments)-1, graphfilter.Shifted(s.hops, earlier)
	s.samples = append(s.samples, sample{arrival, signal, shifted, x})
	s.statistics.Add(shifted, x)
	s.wknnError += square(baseline.WKNN(s.attachments[arrival], earlier) - x)
	s.meanError += square(s.mean.Value() - x)
	s.mean.Add(x)
}

func square(x float64) float64 { return x * x }

func (s *stream) rnmse(squaredError float64) float64 {
	return graphfilter.RNMSE(squaredError, s.statistics.Energy)
}

// predictors are the methods that every experiment has.
func (s *stream) predictors(features baseline.RandomFeatures) map[Method]func(Setting) float64 {
	return map[Method]func(Setting) float64{
		Online: func(at Setting) float64 { return s.online(at.descent()) },
		BS:     func(at Setting) float64 { return transferred(s.statistics, s.statistics, at.Ridge) },
		OKL:    func(at Setting) float64 { return s.kernelLearning(features, at, func(sample) int { return 0 }) },
		WKNN:   func(Setting) float64 { return s.rnmse(s.wknnError) },
		Mean:   func(Setting) float64 { return s.rnmse(s.meanError) },
	}
}

// online is the rNMSE of the proposed filter, each value predicted before the step that it causes.
func (s *stream) online(descent graphfilter.Descent) float64 {
	h := make(graphfilter.Filter, order)
	var squaredError float64
	for _, v := range s.samples {
		squaredError += square(h.Predict(v.shifted) - v.x)
		descent.Learn(h, v.shifted, v.x)
	}
	return s.rnmse(squaredError)
}

// oklDirections gives OKL as many parameters as the paper's filter has, K + 1.
const oklDirections = (order + 1) / 2

// kernelLearning is the rNMSE of OKL. Samples with the same modelOf share their parameters.
func (s *stream) kernelLearning(features baseline.RandomFeatures, at Setting, modelOf func(sample) int) float64 {
	z := make([][]float64, len(s.attachments))
	for arrival, a := range s.attachments {
		z[arrival] = features.Of(a, at.Variance)
	}
	var models []graphfilter.Filter
	var squaredError float64
	for _, v := range s.samples {
		for len(models) <= modelOf(v) {
			models = append(models, make(graphfilter.Filter, 2*oklDirections))
		}
		theta := models[modelOf(v)]
		squaredError += square(theta.Predict(z[v.arrival]) - v.x)
		at.descent().Learn(theta, z[v.arrival], v.x)
	}
	return s.rnmse(squaredError)
}

// transferred is the rNMSE on one set of samples of the batch solution of another, or of the same.
func transferred(training, scored graphfilter.Statistics, ridge float64) float64 {
	h, err := training.Batch(ridge, nil)
	if err != nil {
		return math.Inf(1)
	}
	return graphfilter.RNMSE(scored.SquaredError(h), scored.Energy)
}

// regretPoints is about how many points a curve of regret has.
const regretPoints = 250

// trace runs the online filter again, and keeps what the figures show.
func (s *stream) trace(descent graphfilter.Descent, ridge float64, snapshotEvery int) (Trace, error) {
	batch, err := s.statistics.Batch(ridge, nil)
	if err != nil {
		return Trace{}, err
	}
	best, err := graphfilter.Hindsight(s.statistics, descent.Mu)
	if err != nil {
		return Trace{}, err
	}
	trace := Trace{Batch: batch}
	h, gradient, seen := make(graphfilter.Filter, order), make([]float64, order), graphfilter.NewStatistics(order)
	var loss, lipschitz float64
	for i, v := range s.samples {
		loss += graphfilter.Loss(h, v.shifted, v.x, descent.Mu)
		graphfilter.Gradient(gradient, h, v.shifted, v.x, descent.Mu)
		lipschitz = max(lipschitz, floats.Norm(gradient, 2))
		descent.Learn(h, v.shifted, v.x)
		seen.Add(v.shifted, v.x)

		step, last := i+1, i == len(s.samples)-1
		if last || step%snapshotEvery == 0 {
			trace.Snapshots = append(trace.Snapshots, Snapshot{step, slices.Clone(h)})
		}
		if last || i%(1+len(s.samples)/regretPoints) == 0 {
			trace.Regret = append(trace.Regret, RegretPoint{
				Step:   step,
				Regret: graphfilter.Regret(loss, seen, best, descent.Mu),
				Bound:  graphfilter.RegretBound(best, descent.Step, lipschitz, seen.Samples),
			})
		}
	}
	return trace, nil
}
