package ledger

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/tracing"
)

// commitJobs is the one ordered write path. Whatever arrives during a commit shares the next.
func (l *Ledger) commitJobs(ctx context.Context) {
	var next *job
	for {
		if next == nil {
			select {
			case next = <-l.jobs:
			case <-ctx.Done():
				return
			}
		}
		next = l.commit(ctx, next)
	}
}

// commit writes the first job with those waiting behind it. It returns one that it took but must leave
// to the next commit, if any.
func (l *Ledger) commit(ctx context.Context, first *job) (next *job) {
	jobs, rows := []*job{first}, first.rows
	// Jobs are gathered only with the lock held, so that those which came meanwhile join in.
	err := l.attempt(ctx, first.timeout(), func() []*job {
		for !first.alone && next == nil && rows < maxBatchRows && len(l.jobs) > 0 {
			if j := <-l.jobs; j.alone {
				next = j
			} else {
				jobs, rows = append(jobs, j), rows+1+j.rows
			}
		}
		return jobs
	})
	if outage := l.isolate(ctx, jobs, err); outage != nil {
		// Those in the queue would each wait as long for the same answer.
		for len(l.jobs) > 0 {
			(<-l.jobs).done <- outage
		}
	}
	return next
}

// isolate answers jobs whose attempt ended in err. A lasting error may be the doing of any one of them,
// so each half is tried by itself, in order: one bad job among n costs 2 log n more transactions. It
// returns the error of a store that is out of reach, which ends the search.
func (l *Ledger) isolate(ctx context.Context, jobs []*job, err error) (outage error) {
	wide, isWide := errors.AsType[wideFailure](err)
	switch {
	case err == nil:
	case !domain.Lasting(err) && (!wide.harmless || len(jobs) == 1):
		for _, j := range jobs {
			j.done <- domain.OutOfReach(err)
		}
		if !isWide {
			outage = domain.OutOfReach(err)
		}
	case len(jobs) == 1:
		jobs[0].done <- err
	default:
		for half := range slices.Chunk(jobs, (len(jobs)+1)/2) {
			if err = outage; outage == nil {
				err = l.attempt(ctx, commitTimeout, func() []*job { return half })
			}
			outage = l.isolate(ctx, half, err)
		}
	}
	return outage
}

// attempt makes one commit of the jobs that gather returns. It answers them only if it succeeds.
func (l *Ledger) attempt(ctx context.Context, timeout time.Duration, gather func() []*job) error {
	var jobs []*job
	var results []error
	ctx, traced := tracing.BeginCommit(ctx)
	decide := func(b *Batch) {
		jobs, results = gather(), nil
		traced.Serve(len(jobs), func(i int) tracing.Span { return jobs[i].wait })
		b.lookAhead(jobs)
		for _, j := range jobs {
			select {
			case <-j.abandoned:
				results = append(results, domain.OutOfReach(context.Canceled))
			default:
				results = append(results, j.add(b))
			}
		}
	}
	err := l.transact(ctx, timeout, decide)
	for began := time.Now(); err != nil && time.Since(began) < refitPatience; err = l.transact(ctx, timeout, decide) {
		if errors.Is(err, ErrBehind) {
			if err = l.Sync(ctx); err != nil && !errors.Is(err, context.DeadlineExceeded) {
				break
			}
		} else if !errors.Is(err, ErrBusy) || !l.refitting() {
			break
		}
	}
	if traced.End(err); err != nil {
		return err
	}
	if l.damaged.Load() {
		_ = l.Sync(ctx) // The commit stands, whether or not the index is back in time to show it.
	}
	for i, j := range jobs {
		j.done <- results[i]
	}
	return nil
}

// transact commits a batch. One that turns out to change a partitioned catalogue is made again, under every lock.
func (l *Ledger) transact(ctx context.Context, timeout time.Duration, decide func(b *Batch)) error {
	err := l.transactBy(ctx, l.store.Write, timeout, decide)
	if !errors.Is(err, ErrCatalogue) {
		return err
	}
	decided := false
	err = l.transactBy(ctx, l.store.WriteCatalogue, timeout, func(b *Batch) {
		decided = true
		decide(b)
	})
	if err != nil {
		return wideFailure{err, !decided}
	}
	if l.options.Spread != nil {
		l.options.Spread(ctx)
	}
	return nil
}

// wideFailure is that of a commit under every partition's lock. Another partition may be the cause, so writes that
// need only this one are still worth trying.
type wideFailure struct {
	error
	harmless bool // it came before anything was written
}

func (f wideFailure) Unwrap() error { return f.error }

// storeWrite is Store.Write or Store.WriteCatalogue.
type storeWrite func(context.Context, int64, func(*index.Change, Lookup) *Write) error

// transactBy runs one transaction, and applies it to the index once it is known to have committed. When
// the outcome is unknown the index stays as it was, and learns the truth from the log like any follower.
func (l *Ledger) transactBy(ctx context.Context, commit storeWrite, timeout time.Duration, decide func(b *Batch)) error {
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var batch *Batch
	var write *Write
	var fault error
	var ordered bool
	defer func() {
		if ordered {
			l.order.Unlock()
		}
	}()
	after := l.trustedPosition()
	err := commit(limited, after, func(missed *index.Change, look Lookup) *Write {
		if batch, write = nil, nil; !ordered {
			l.order.Lock()
			ordered = true
		}
		if l.trustedPosition() < after { // A reload has taken the index back, as after a restore.
			fault = ErrBehind
			return nil
		}
		if l.apply(missed); l.damaged.Load() {
			fault = ErrBehind
			return nil
		}
		l.noteLevel()
		fault = l.survive(func() {
			batch = newBatch(l.ix.Index, l.models, &l.recent, l.Now(), look)
			decide(batch)
			write = batch.close()
		})
		return write
	})
	if !errors.Is(err, ErrBehind) && !errors.Is(err, ErrCatalogue) {
		l.reportWritable(ctx, err)
	}
	if err == nil {
		err = fault
	}
	if err == nil && write != nil {
		l.apply(&write.Change)
	} else if batch != nil && (domain.Lasting(err) || errors.Is(err, ErrCatalogue) || errors.Is(err, ErrBusy)) {
		l.recent.forget(batch)
	}
	return err
}

// survive turns a panic into a lasting error. The writer and the follower run outside any request, where
// a panic would end the process.
func (l *Ledger) survive(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			l.options.Logger.Error("recovered from a panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = domain.Failure(fmt.Errorf("panic: %v", cause))
		}
	}()
	work()
	return nil
}
