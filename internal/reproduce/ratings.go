package reproduce

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce/baseline"
)

func ratingsExperiment(set *ratingSet, result *Result) experiment {
	return experiment{
		name: "MovieLens", printed: printedMovieLens, result: result,
		methods: []Method{Online, BS, OKL, OKLPerItem, IT2, WKNN, Mean, Bank},
		// A trial has some 23,000 samples, so two rank the settings as surely as ten synthetic ones.
		tuningTrials:  2,
		snapshotEvery: 2000,
		draw:          func(rng *rand.Rand) (*trial, error) { return drawRatings(rng, set).trial(), nil },
	}
}

// ratingsTrial is a split, played out on the user graph.
type ratingsTrial struct {
	*split
	stream   *stream
	features baseline.RandomFeatures
	// shifts[item][k] is A^k x on the final graph. No arrival changes an earlier node's entry, so a
	// prefix of it is the shift as it was at any arrival.
	shifts [][order][]float64

	// For IT2.
	training     graphfilter.Statistics
	userCosines  *mat.SymDense
	givenCosines [][]float64 // by arrival, to the nodes then present
	smoothed     map[Setting]graphfilter.Statistics
}

func drawRatings(rng *rand.Rand, set *ratingSet) *ratingsTrial {
	t := &ratingsTrial{split: newSplit(rng, set), stream: newStream(), smoothed: map[Setting]graphfilter.Statistics{}}
	t.userCosines = t.allCosines()

	g := new(graphfilter.Graph)
	for node, profile := range t.profiles[:t.starting] {
		g.Add(nearest(t.cosines(profile, t.starting), node))
		for _, r := range profile {
			t.stream.mean.Add(r.value)
		}
	}
	gain := normalize(g)
	transfer := baseline.NewTransfer(g, order)

	for node := t.starting; node < len(t.profiles); node++ {
		given, hidden := t.halves(node)
		cosines := t.cosines(given, node)
		t.givenCosines = append(t.givenCosines, cosines)
		a := nearest(cosines, node)
		scaleWeights(a, gain)
		t.stream.arrive(g, a)
		for _, r := range hidden {
			t.stream.reveal(r.item, t.signals[r.item][:node], r.value)
		}
	}
	t.pretrain(rng, transfer)
	t.shiftSignals(g)
	t.features = baseline.NewRandomFeatures(rng, oklDirections, g.Nodes())
	return t
}

func (t *ratingsTrial) trial() *trial {
	predictors := t.stream.predictors(t.features)
	predictors[IT2] = t.transferWithFeatures
	predictors[OKLPerItem] = func(at Setting) float64 {
		return t.stream.kernelLearning(t.features, at, func(v sample) int { return v.signal })
	}
	extend := func(ctx context.Context, o *outcome, settings map[Method]Setting) error {
		o.adAt10[Online] = t.diversity(t.onlineFilters(settings[Online].descent()))
		o.adAt10[BS] = t.diversity(slices.Repeat([]graphfilter.Filter{o.trace.Batch}, len(t.stream.attachments)))
		return t.scoreBank(ctx, o)
	}
	return &trial{stream: t.stream, predictors: predictors, extend: extend}
}

// pretrain draws as many of the starting users' ratings as the online filter sees.
func (t *ratingsTrial) pretrain(rng *rand.Rand, transfer baseline.Transfer) {
	type entry struct{ node, item int }
	var entries []entry
	for node, profile := range t.profiles[:t.starting] {
		for _, r := range profile {
			entries = append(entries, entry{node, r.item})
		}
	}
	t.training = graphfilter.NewStatistics(order)
	for _, i := range rng.Perm(len(entries))[:min(len(entries), len(t.stream.samples))] {
		transfer.Fit(&t.training, entries[i].node, t.signals[entries[i].item])
	}
}

func (t *ratingsTrial) shiftSignals(g *graphfilter.Graph) {
	t.shifts = make([][order][]float64, len(t.signals))
	for item, x := range t.signals {
		shifts := &t.shifts[item]
		shifts[0] = x
		for k := 1; k < order; k++ {
			shifts[k] = make([]float64, len(x))
			g.Shift(shifts[k], shifts[k-1])
		}
	}
}

// transferWithFeatures is the rNMSE of IT2: the pre-trained filter on mᵀA^(k-1)x.
func (t *ratingsTrial) transferWithFeatures(at Setting) float64 {
	smoothing := Setting{Variance: at.Variance, Lambda: at.Lambda}
	scored, known := t.smoothed[smoothing]
	if !known {
		smoother, err := baseline.NewSmoother(t.userCosines, baseline.Kernel{Variance: at.Variance}, at.Lambda)
		if err != nil {
			return math.Inf(1)
		}
		scored = t.smoothedSamples(smoother)
		t.smoothed[smoothing] = scored
	}
	return transferred(t.training, scored, at.Ridge)
}

func (t *ratingsTrial) smoothedSamples(smoother baseline.Smoother) graphfilter.Statistics {
	scored, shifted := graphfilter.NewStatistics(order), make([]float64, order)
	for arrival, cosines := range t.givenCosines {
		m := smoother.Vector(cosines)
		_, hidden := t.halves(t.starting + arrival)
		for _, r := range hidden {
			for k, shift := range t.shifts[r.item] {
				shifted[k] = floats.Dot(m, shift[:len(m)])
			}
			scored.Add(shifted, r.value)
		}
	}
	return scored
}
