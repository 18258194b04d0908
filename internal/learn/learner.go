// Package learn moves the graph filters and the ranker: online, as ratings come, and in the warm-up after an import.
// It also sets the graph filters against the batch solution.
package learn

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/pipeline"
	"thaw/internal/policy"
	"thaw/internal/ranker"
	"thaw/internal/tuning"
)

// Learner moves a private copy of the index's filters, so that nothing shows before a commit.
type Learner struct {
	ix      *index.Index
	model   model.Model
	filters []index.FilterRecord
	copied  []bool
	tally   index.Tally
	hits    index.Hits
	history []domain.Checkpoint // the new points
	last    int64               // the samples at the latest point
}

// NewLearner starts from the filters that an index has now.
func NewLearner(ix *index.Index, m model.Model) *Learner {
	return &Learner{ix: ix, model: m, filters: ix.Filters().AppendTo(nil), copied: make([]bool, ix.Filters().Len()),
		tally: ix.Head().Tally, hits: ix.Head().Hits, last: ix.LastCheckpoint()}
}

func (l *Learner) own(filter int) *index.FilterRecord {
	f := &l.filters[filter]
	if !l.copied[filter] {
		l.copied[filter] = true
		f.Coefficients, f.Statistics, f.State = slices.Clone(f.Coefficients), f.Clone(), slices.Clone(f.State)
	}
	return f
}

// Learn takes in samples of one filter, and returns the strength predicted for each before learning from it.
func (l *Learner) Learn(samples []model.Sample) []float64 { return l.learn(samples, false) }

// Step moves the ranker once enough gradients have come, and returns those that are to wait for more.
func (l *Learner) Step(waiting []*ranker.Gradient) []*ranker.Gradient {
	if len(waiting) < tuning.LessonsPerStep {
		return waiting
	}
	var sum ranker.Gradient
	for _, g := range waiting {
		sum.Add(g)
	}
	f := l.own(pipeline.RankerRecord)
	state := ranker.State(f.State)
	state.Step(&sum, f.Samples, l.ix.Stats().Users)
	f.Samples, f.Coefficients = f.Samples+int64(sum.Lessons), state.Linear()
	return nil
}

// Count adds to the running hit counts.
func (l *Learner) Count(h index.Hits) {
	l.hits = index.Hits{Tried: l.hits.Tried + h.Tried, Online: l.hits.Online + h.Online, Trending: l.hits.Trending + h.Trending}
}

// Age ends the trials of the items that have been new for long enough.
func (l *Learner) Age() {
	if !l.model.Ranked() {
		return
	}
	if arrivals, changed := policy.Age(l.filters[pipeline.ArrivalsRecord], l.ix, l.tally.Samples, false); changed {
		*l.own(pipeline.ArrivalsRecord) = arrivals
	}
}

// Predict returns the strength expected of each sample, and learns nothing.
func (l *Learner) Predict(samples []model.Sample) (predicted []float64) {
	for _, s := range samples {
		predicted = append(predicted, s.Predict(l.filters[s.Filter].Coefficients))
	}
	return predicted
}

func (l *Learner) learn(samples []model.Sample, warmUp bool) []float64 {
	if len(samples) == 0 {
		return nil
	}
	predicted, loss := l.model.Learn(l.own(samples[0].Filter), l.ix.Units(), samples)
	t := &l.tally
	t.Loss += loss
	for i, p := range samples {
		t.Energy += square(p.Strength)
		t.Online += square(predicted[i] - p.Strength)
		t.WKNN += square(p.WKNN - p.Strength)
		t.Mean += square(l.ix.Units().Mean() - p.Strength)
	}
	t.Samples += int64(len(predicted))
	if warmUp {
		t.WarmUp += int64(len(predicted))
	}
	// Points are spaced by a share of the samples, so a billion of them make a few hundred.
	if t.Samples >= l.last+l.last/20+10 {
		l.mark(warmUp)
	}
	return predicted
}

func (l *Learner) mark(warmUp bool) {
	if l.tally.Samples > l.last {
		l.history, l.last = append(l.history, l.checkpoint(warmUp)), l.tally.Samples
	}
}

// hindsight returns the filters with each rating filter at its batch solution, and the squared error and
// the loss of those solutions over all samples.
func (l *Learner) hindsight() (filters []index.FilterRecord, squaredError, loss float64) {
	filters = slices.Clone(l.filters)
	for i := range l.model.Layout().RatingFilters {
		h, part := l.model.Batch(filters[i], l.ix.Units())
		filters[i].Coefficients = h
		squaredError, loss = squaredError+filters[i].SquaredError(h), loss+part
	}
	return filters, squaredError, loss
}

func (l *Learner) checkpoint(warmUp bool) domain.Checkpoint {
	t := l.tally
	_, batch, loss := l.hindsight()
	root := func(sum float64) float64 { return math.Sqrt(sum / float64(t.Samples)) }
	return domain.Checkpoint{Samples: t.Samples, WarmUp: warmUp, Online: root(t.Online), Batch: root(batch),
		WKNN: root(t.WKNN), Mean: root(t.Mean), Regret: t.Loss - loss}
}

// Result returns the filters that have learned something, the tally, and the new points of the learning curve.
func (l *Learner) Result() (filters []index.FilterRecord, tally index.Tally, points []domain.Checkpoint) {
	for i, copied := range l.copied {
		if copied {
			filters = append(filters, l.filters[i])
		}
	}
	return filters, l.tally, l.history
}

// Hits returns the running hit counts.
func (l *Learner) Hits() index.Hits { return l.hits }

func square(x float64) float64 { return x * x }
