package index

import (
	"slices"

	"thaw/internal/graphfilter"
)

// FilterRecord is one learned filter with its sufficient statistics. Moment may be empty.
type FilterRecord struct {
	Name         string
	Inputs       []string // names each coefficient
	Coefficients graphfilter.Filter
	graphfilter.Statistics
	// State is kept by a learner that has no Statistics but Samples. It has a row of one length for each input.
	State []float32
}

// NewFilter returns a filter that has learned nothing, and so stands at its prior.
func NewFilter(name string, inputs []string, prior graphfilter.Filter) FilterRecord {
	return FilterRecord{Name: name, Inputs: inputs, Coefficients: slices.Clone(prior), Statistics: graphfilter.NewStatistics(len(prior))}
}

// adopt returns what a stored filter has learned, arranged for the inputs of prior. An input that the
// stored filter lacks starts from its prior, and one that is no longer used is dropped.
func adopt(prior, stored FilterRecord) FilterRecord {
	if slices.Equal(prior.Inputs, stored.Inputs) {
		stored.Inputs = prior.Inputs
		return stored
	}
	f := NewFilter(prior.Name, prior.Inputs, prior.Coefficients)
	from := make([]int, len(f.Inputs))
	for i, name := range f.Inputs {
		if from[i] = slices.Index(stored.Inputs, name); from[i] >= 0 {
			f.Coefficients[i] = stored.Coefficients[from[i]]
		}
	}
	if len(prior.State) == 0 {
		f.Statistics = stored.Select(len(stored.Inputs), from)
		return f
	}
	f.Statistics, f.State = stored.Statistics, slices.Clone(prior.State)
	for i, at := range from {
		if row := len(f.State) / len(from); at >= 0 {
			copy(f.State[i*row:], stored.State[at*row:][:row])
		}
	}
	return f
}
