package learn

import (
	"context"
	"slices"

	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/pipeline"
	"thaw/internal/seed"
)

const (
	replaysPerBand = 1000 // users replayed for each band of profile length
	replayedPerCut = 40   // hidden ratings that one replay teaches the rating filter
)

// warmFilters replays some users as arrivals, each left out of the graph for their turn, so that the first
// real arrival finds the graph filters already settled.
func warmFilters(ctx context.Context, ix index.Editor, models model.Registry, touched []int32, progress Progress) error {
	m := models.Of(ix.Index)
	users := slices.DeleteFunc(slices.Clone(touched), func(key int32) bool { return ix.Row(key).Len() < 2 })
	seed.Shuffle(users, 0)
	// Thin users would crowd out those who can be cut at every length, so each filter takes its own quota.
	type arrival struct {
		key int32
		cut int
	}
	var arrivals []arrival
	var quota [len(model.Bands)]int
	for _, key := range users {
		for _, cut := range m.Cuts(ix.Row(key).Len(), seed.Of(ix.UserID(key))) {
			if taken := &quota[model.BandOf(cut)]; *taken < replaysPerBand {
				*taken++
				arrivals = append(arrivals, arrival{key, cut})
			}
		}
	}
	lessons := make([][]model.Sample, len(arrivals))
	err := inParallel(ctx, models, len(arrivals), func(done int) { progress("warm-up", done, len(arrivals)) }, func(p *pipeline.Pipeline, i int) {
		lessons[i] = replayUser(p.Predictor, ix.Index, arrivals[i].key, arrivals[i].cut)
	})
	if err != nil {
		return err
	}
	l := NewLearner(ix.Index, m)
	for _, lesson := range lessons {
		l.learn(lesson, true)
	}
	l.mark(true)
	ix.Learned(l.Result())
	return nil
}

// replayUser shows the model some of a stored user's ratings, and makes samples of the others.
func replayUser(p *model.Predictor, ix *index.Index, key int32, cut int) []model.Sample {
	cells := ix.Cells(key)
	seed.Shuffle(cells, seed.Of(ix.UserID(key))+uint64(cut))
	given, hidden := cells[:cut], cells[cut:]
	var items []int32
	var values []float64
	for _, c := range hidden[:min(len(hidden), replayedPerCut)] {
		items, values = append(items, c.Key), append(values, float64(c.Value))
	}
	return p.Load(ix.Query(key, index.SortCells(given))).Reveal(items, values)
}
