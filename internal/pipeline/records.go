package pipeline

import (
	"slices"

	"thaw/internal/bank"
	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/paper"
	"thaw/internal/policy"
	"thaw/internal/ranker"
	"thaw/internal/signal"
)

// Models are the two graph filters. The default one comes with the ranker.
func Models() model.Registry {
	inputs := signal.Inputs()
	record := index.FilterRecord{Name: "ranker", State: ranker.NewState(inputs)}
	record.Coefficients = ranker.State(record.State).Linear()
	for _, input := range inputs {
		record.Inputs = append(record.Inputs, input.Name)
	}
	return model.Registry{domain.Bank: bank.Model{Ranking: []index.FilterRecord{record, policy.Arrivals()}}, domain.Paper: paper.Model{}}
}

// The positions of those records among the filters of a ranked model. The ranker's Coefficients are its linear
// part, for reports, and its Samples count lessons.
const (
	RankerRecord = len(model.Bands) + iota
	ArrivalsRecord
)

// KnowsContent reports whether a ranker has had lessons in unrated items.
func KnowsContent(record index.FilterRecord) bool {
	return ranker.State(record.State).Seen(slices.Index(record.Inputs, signal.Unrated))
}

// New returns a Pipeline over some models.
func New(models model.Registry) *Pipeline { return &Pipeline{Predictor: model.NewPredictor(models)} }

// Release lets go of the index, which may since have been replaced.
func (p *Pipeline) Release() { p.Query, p.asked = index.Query{}, index.Query{} }

// weights are the stored ranker's, ready for use.
type weights struct {
	state           *float32 // a record is replaced, and never changed in place
	average, latest ranker.Weights
	backprop        ranker.Backprop
}

func (w *weights) of(q *index.Query) *weights {
	if s := ranker.State(q.Filters[RankerRecord].State); w.state != &s[0] {
		w.state, w.average, w.latest = &s[0], s.Average(w.average), s.Latest(w.latest)
	}
	return w
}
