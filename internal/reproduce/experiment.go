package reproduce

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// experiment tunes every method on some trials and scores it on others, so that a method with a
// larger grid gains nothing from having more chances to fit the noise.
type experiment struct {
	name          string
	methods       []Method
	tuningTrials  int
	snapshotEvery int // steps between the filters of the frequency response figure
	printed       Printed
	draw          func(rng *rand.Rand) (*trial, error)
	result        *Result
}

// trial is one random graph with its arrivals. All that does not depend on a setting, the shifted
// signals above all, is computed when it is drawn.
type trial struct {
	stream     *stream
	predictors map[Method]func(Setting) float64 // each gives its rNMSE
	// extend, if set, adds the figures that only a scored trial needs.
	extend func(ctx context.Context, o *outcome, settings map[Method]Setting) error
}

// outcome is a scored trial.
type outcome struct {
	rnmse, adAt10    map[Method]float64
	normalizedRegret float64
	trace            Trace
}

// maxWorkers bounds memory: each worker holds a trial's dense matrices.
const maxWorkers = 8

func (e experiment) run(ctx context.Context, o Options) error {
	// Tuning trials take the even random streams and scored ones the odd, whatever the number of runs.
	tuning := make([]gridErrors, e.tuningTrials)
	err := inParallel(ctx, o, e.name+": grid search", len(tuning), func(i int) error {
		t, err := e.draw(rand.New(rand.NewPCG(o.Seed, uint64(2*i))))
		if err == nil {
			tuning[i] = searchGrids(t)
		}
		return err
	})
	if err != nil {
		return err
	}
	settings := chooseSettings(tuning)

	outcomes := make([]outcome, o.Runs)
	err = inParallel(ctx, o, e.name+": runs", len(outcomes), func(i int) error {
		t, err := e.draw(rand.New(rand.NewPCG(o.Seed, uint64(2*i+1))))
		if err != nil {
			return err
		}
		outcomes[i], err = e.score(ctx, t, settings)
		return err
	})
	if err != nil {
		return err
	}
	*e.result = e.summarize(outcomes, settings)
	return nil
}

func (e experiment) score(ctx context.Context, t *trial, settings map[Method]Setting) (outcome, error) {
	o := outcome{rnmse: map[Method]float64{}, adAt10: map[Method]float64{}}
	for method, rnmse := range t.predictors {
		o.rnmse[method] = rnmse(settings[method])
	}
	var err error
	if o.trace, err = t.stream.trace(settings[Online].descent(), settings[BS].Ridge, e.snapshotEvery); err != nil {
		return o, err
	}
	last := o.trace.Regret[len(o.trace.Regret)-1]
	o.normalizedRegret = last.Regret / float64(last.Step)
	if t.extend != nil {
		err = t.extend(ctx, &o, settings)
	}
	return o, err
}

func (e experiment) summarize(outcomes []outcome, settings map[Method]Setting) Result {
	over := func(figure func(outcome) float64) Figure {
		values := make([]float64, len(outcomes))
		for i, o := range outcomes {
			values[i] = figure(o)
		}
		return summarize(values)
	}
	r := Result{
		Name: e.name, Methods: e.methods, Settings: settings, Printed: e.printed, Trace: outcomes[0].trace,
		RNMSE: map[Method]Figure{}, ADAt10: map[Method]Figure{},
		NormalizedRegret: over(func(o outcome) float64 { return o.normalizedRegret }),
	}
	for method := range outcomes[0].rnmse {
		r.RNMSE[method] = over(func(o outcome) float64 { return o.rnmse[method] })
	}
	for method := range outcomes[0].adAt10 {
		r.ADAt10[method] = over(func(o outcome) float64 { return o.adAt10[method] })
	}
	return r
}

// inParallel runs job for 0..total-1, and stops at the first error.
func inParallel(ctx context.Context, o Options, stage string, total int, job func(i int) error) error {
	var mutex sync.Mutex
	done := 0
	advance := func(by int) {
		mutex.Lock()
		defer mutex.Unlock()
		if done += by; o.Progress != nil {
			o.Progress(stage, done, total)
		}
	}
	advance(0)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxWorkers))
	for i := range total {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := job(i); err != nil {
				return err
			}
			advance(1)
			return nil
		})
	}
	return group.Wait()
}
