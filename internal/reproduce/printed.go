package reproduce

// Printed is what the paper prints for an experiment. It is shown beside our figures, and enters none.
type Printed struct {
	RNMSE            map[Method]Figure
	ADAt10           map[Method]Figure
	NormalizedRegret float64
}

// Tables I to III, and AD@10 from the text of section IV-B.
var (
	printedFilter = Printed{
		RNMSE: map[Method]Figure{
			Online: {0.09, 0.03}, BS: {3e-4, 1e-4}, OKL: {0.82, 0.19}, IT1: {0.26, 0.06}, WKNN: {0.27, 0.13},
		},
		NormalizedRegret: 0.0021,
	}
	printedWMean = Printed{
		RNMSE: map[Method]Figure{
			Online: {0.09, 0.02}, BS: {0.034, 0.007}, OKL: {0.71, 0.2}, IT1: {0.27, 0.07}, WKNN: {0, 0},
		},
		NormalizedRegret: 0.0043,
	}
	printedKernel = Printed{
		RNMSE: map[Method]Figure{
			Online: {0.50, 0.05}, BS: {0.39, 0.04}, OKL: {0.39, 0.04}, IT1: {4.79, 0.38}, WKNN: {4.03, 0.47},
		},
		NormalizedRegret: 0.29,
	}
	printedMovieLens = Printed{
		RNMSE: map[Method]Figure{
			Online: {0.56, 0.02}, BS: {0.55, 0.006}, OKL: {0.69, 0.006}, IT2: {0.6, 0.03}, WKNN: {0.61, 0.008},
		},
		ADAt10:           map[Method]Figure{Online: {0.17, 0.01}, BS: {0.12, 0.01}},
		NormalizedRegret: 0.12,
	}
)
