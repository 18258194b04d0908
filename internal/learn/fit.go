package learn

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/pipeline"
)

// Progress is told how far a stage of long work has come.
type Progress func(stage string, done, total int)

// Fit gives the touched users their biases and edges, and warms the filters up. It changes the index in
// place, returns those users' records, and gives the same result on any number of cores.
func Fit(ctx context.Context, ix index.Editor, models model.Registry, touched []int32, earlier Earlier, progress Progress) ([]index.UserRecord, error) {
	if progress == nil {
		progress = func(string, int, int) {}
	}
	m, recalibrating := models.Of(ix.Index), outgrown(ix.Head().Calibration, int64(ix.Stats().Ratings))
	if recalibrating {
		ix.Recalibrate(ix.Calibrate(m.Radius(ix.Index)))
	}
	ix.FitBiases(touched)

	edges := make([]graphfilter.Attachment, len(touched))
	err := inParallel(ctx, models, len(touched), func(done int) { progress("edges", done, len(touched)) }, func(p *pipeline.Pipeline, i int) {
		edges[i] = p.Load(ix.BulkQuery(touched[i])).Attach()
	})
	if err != nil {
		return nil, err
	}
	users := make([]index.UserRecord, len(touched))
	for i, key := range touched {
		users[i] = ix.Attach(key, edges[i])
	}
	if recalibrating {
		ix.SetRadius(m.Radius(ix.Index))
	}
	if err := warmFilters(ctx, ix, models, touched, progress); err != nil {
		return nil, err
	}
	return users, WarmRanker(ctx, ix, models, touched, earlier, progress)
}

func outgrown(c index.Calibration, ratings int64) bool {
	return c.Deviation == 0 || ratings > 2*c.Ratings
}

// Due reports whether a Fit that touches no user could change anything. It needs only the head and the filters of
// an index that has so many ratings.
func Due(ix *index.Index, m model.Model, ratings int64) bool {
	return outgrown(ix.Head().Calibration, ratings) || ratings > 0 && m.Ranked() && !pipeline.KnowsContent(ix.Filters().At(pipeline.RankerRecord))
}

// inParallel calls work for each i below n, on every core, each with a pipeline of its own.
func inParallel(ctx context.Context, models model.Registry, n int, report func(done int), work func(p *pipeline.Pipeline, i int)) error {
	const chunk = 128
	var next atomic.Int64
	var workers sync.WaitGroup
	for worker := range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			p := pipeline.New(models)
			for ctx.Err() == nil {
				start := int(next.Add(chunk)) - chunk
				if start >= n {
					return
				}
				if worker == 0 {
					report(start)
				}
				for i := start; i < min(start+chunk, n); i++ {
					work(p, i)
				}
			}
		})
	}
	workers.Wait()
	report(n)
	return ctx.Err()
}
