package reproduce

import (
	"math/rand/v2"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce/baseline"
)

// The synthetic set-up, as printed in section IV-A.
const (
	startingNodes   = 100 // N
	edgeProbability = 0.2 // p
	arrivingNodes   = 1000
	edgesPerArrival = 5
	observedNodes   = 80 // of the starting ones, when a filter is pre-trained
	pretrainings    = 50 // that IT1 is averaged over
)

// topology is a synthetic graph before it carries a signal.
type topology struct {
	start       *graphfilter.Graph
	attachments []graphfilter.Attachment
	transfer    baseline.Transfer // on start
}

func syntheticExperiment(name string, generate signalGenerator, printed Printed, result *Result) experiment {
	return experiment{
		name: name, printed: printed, result: result,
		methods:       []Method{Online, BS, OKL, IT1, WKNN, Mean},
		tuningTrials:  10,
		snapshotEvery: 100,
		draw:          func(rng *rand.Rand) (*trial, error) { return drawSynthetic(rng, generate) },
	}
}

func drawSynthetic(rng *rand.Rand, generate signalGenerator) (*trial, error) {
	t := drawTopology(rng)
	signal, err := generate(rng, t)
	if err != nil {
		return nil, err
	}
	s, x := newStream(), signal.start
	for _, value := range x {
		s.mean.Add(value)
	}
	for _, a := range t.attachments {
		s.arrive(t.start, a)
		value := signal.next(s.hops, x)
		s.reveal(0, x, value)
		x = append(x, value)
	}

	trainings := make([]graphfilter.Statistics, pretrainings)
	for i := range trainings {
		trainings[i] = t.pretraining(rng, signal.start)
	}
	predictors := s.predictors(baseline.NewRandomFeatures(rng, oklDirections, len(x)))
	predictors[IT1] = func(at Setting) float64 {
		var total float64
		for _, training := range trainings {
			total += transferred(training, s.statistics, at.Ridge)
		}
		return total / pretrainings
	}
	return &trial{stream: s, predictors: predictors}, nil
}

// drawTopology draws an undirected Erdős–Rényi graph, normalised, and arrivals that attach uniformly.
func drawTopology(rng *rand.Rand) topology {
	rows := make([]graphfilter.Attachment, startingNodes)
	for i := range int32(startingNodes) {
		for j := range i {
			if rng.Float64() < edgeProbability {
				rows[i] = append(rows[i], graphfilter.Edge{Node: j, Weight: 1})
				rows[j] = append(rows[j], graphfilter.Edge{Node: i, Weight: 1})
			}
		}
	}
	t := topology{start: new(graphfilter.Graph)}
	for _, row := range rows {
		t.start.Add(row)
	}
	// Every starting edge has this weight, which is therefore their median.
	weight := float32(normalize(t.start))
	for present := startingNodes; present < startingNodes+arrivingNodes; present++ {
		var a graphfilter.Attachment
		for _, node := range rng.Perm(present)[:edgesPerArrival] {
			a = append(a, graphfilter.Edge{Node: int32(node), Weight: weight})
		}
		t.attachments = append(t.attachments, a)
	}
	t.transfer = baseline.NewTransfer(t.start, order)
	return t
}

// pretraining is a training set that knows the starting signal at a random 80% of the nodes.
func (t topology) pretraining(rng *rand.Rand, start []float64) graphfilter.Statistics {
	observed, known := rng.Perm(startingNodes)[:observedNodes], make([]float64, startingNodes)
	for _, node := range observed {
		known[node] = start[node]
	}
	training := graphfilter.NewStatistics(order)
	for _, node := range observed {
		t.transfer.Fit(&training, node, known)
	}
	return training
}
