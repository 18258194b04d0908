package reproduce

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce/baseline"
)

// What the paper leaves open about its synthetic signals.
const (
	bandwidth      = 3    // the smoothest eigenvectors that a starting signal mixes
	generatorRidge = 0.01 // of the filter that generates the Filter signal
	kernelVariance = 1.0  // σ² of the Kernel signal, one of the two that OKL tries
	kernelNoise    = 0.1  // its noise's deviation, beside a signal of unit power
)

// signal is a synthetic signal: its values on the starting graph, and the rule for each arrival's,
// given that arrival's hops and the values so far.
type signal struct {
	start []float64
	next  func(hops []graphfilter.Attachment, x []float64) float64
}

type signalGenerator func(rng *rand.Rand, t topology) (signal, error)

// filterSignal continues the signal with a filter pre-trained on the starting graph.
func filterSignal(rng *rand.Rand, t topology) (signal, error) {
	start, err := smoothSignal(rng, t.start)
	if err != nil {
		return signal{}, err
	}
	h, err := t.pretraining(rng, start).Batch(generatorRidge, nil)
	return signal{start, func(hops []graphfilter.Attachment, x []float64) float64 {
		return h.Predict(graphfilter.Shifted(hops, x))
	}}, err
}

// weightedMeanSignal gives each arrival the WKNN prediction.
func weightedMeanSignal(rng *rand.Rand, t topology) (signal, error) {
	start, err := smoothSignal(rng, t.start)
	return signal{start, func(hops []graphfilter.Attachment, x []float64) float64 {
		return baseline.WKNN(hops[0], x)
	}}, err
}

// kernelSignal is x = Kα + noise at every node, where K is the Gaussian kernel between the rows of the
// final adjacency matrix and α is uniform from 0.5 to 1.
func kernelSignal(rng *rand.Rand, t topology) (signal, error) {
	var rows []graphfilter.Attachment
	for node := range int32(t.start.Nodes()) {
		rows = append(rows, t.start.Row(node))
	}
	rows = append(rows, t.attachments...)

	all, alpha := make([]float64, len(rows)), make([]float64, len(rows))
	dense, lengths := make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		clear(dense)
		for _, e := range row {
			dense[e.Node] = float64(e.Weight)
		}
		alpha[i], lengths[i] = 0.5+rng.Float64()/2, row.Dot(dense)
		all[i] += alpha[i]
		for j, other := range rows[:i] {
			similarity := math.Exp(-(lengths[i] + lengths[j] - 2*other.Dot(dense)) / (2 * kernelVariance))
			all[i] += similarity * alpha[j]
			all[j] += similarity * alpha[i]
		}
	}
	scaleToUnitPower(all)
	for i := range all {
		all[i] += kernelNoise * rng.NormFloat64()
	}
	start := all[:startingNodes:startingNodes]
	return signal{start, func(_ []graphfilter.Attachment, x []float64) float64 { return all[len(x)] }}, nil
}

// smoothSignal is a Gaussian mix of the eigenvectors of an undirected graph's largest eigenvalues.
func smoothSignal(rng *rand.Rand, g *graphfilter.Graph) ([]float64, error) {
	n := g.Nodes()
	adjacency := mat.NewSymDense(n, nil)
	for node := range n {
		for _, e := range g.Row(int32(node)) {
			adjacency.SetSym(node, int(e.Node), float64(e.Weight))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(adjacency, true) {
		return nil, errors.New("the starting graph has no eigendecomposition")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	x := make([]float64, n)
	for column := n - bandwidth; column < n; column++ {
		floats.AddScaled(x, rng.NormFloat64(), mat.Col(nil, column, &vectors))
	}
	scaleToUnitPower(x)
	return x, nil
}

// scaleToUnitPower makes the mean square 1, so that one step size suits every trial.
func scaleToUnitPower(x []float64) {
	floats.Scale(math.Sqrt(float64(len(x)))/floats.Norm(x, 2), x)
}
