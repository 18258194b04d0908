package ledger

import (
	"context"
	"errors"
	"fmt"
	"time"

	"thaw/internal/domain"
	"thaw/internal/seed"
	"thaw/internal/tracing"
)

const (
	maxBatchRows   = 4096 // a batch stops taking jobs at this many ratings
	maxDrafts      = 3    // of one write, outside the lock
	commitTimeout  = 5 * time.Second
	removalTimeout = 5 * time.Minute // a removal rewrites everyone that it touches
	draftTimeout   = 30 * time.Second
	// refitPatience is how long a commit goes on waiting for a Refit that has the lock, or for the reload after one.
	refitPatience = 20 * time.Second
)

// job is one request's part of a commit. Its add is called again, on a new batch, if the commit fails
// through the fault of another job.
type job struct {
	abandoned <-chan struct{}
	rows      int
	alone     bool
	events    *Events // those that it adds, if any
	add       func(b *Batch) error
	done      chan error
	wait      tracing.Span
}

func (j *job) timeout() time.Duration {
	if j.alone {
		return removalTimeout
	}
	return commitTimeout
}

// admit counts a write in, or refuses it when too many are waiting. Call leave when it has ended.
func (l *Ledger) admit() (leave func(), err error) {
	if !l.isReady() {
		return nil, errLoading
	}
	leave = func() { l.queued.Add(-1) }
	if limit := l.options.MaxQueuedWrites; l.queued.Add(1) > int64(limit) {
		leave()
		return nil, &domain.Error{Code: domain.Overloaded, Message: fmt.Sprintf("%d writes are already waiting; send this one again shortly", limit)}
	}
	return leave, nil
}

// submit waits for a job's commit, even if the client has hung up: the transaction runs under the
// service's context and never a request's, so one client cannot cancel another's write.
func (l *Ledger) submit(ctx context.Context, j *job) (err error) {
	j.wait = tracing.Wait(ctx)
	defer func() { j.wait.End(err) }()
	j.abandoned, j.done = ctx.Done(), make(chan error, 1)
	select {
	case l.jobs <- j:
	case <-l.stopped:
		return domain.OutOfReach(errStopped)
	}
	select {
	case err := <-j.done:
		return err
	case <-l.stopped:
		return domain.OutOfReach(errStopped)
	}
}

// submitEdit submits a job that needs no draft. If a draft in its batch has replaced a user whom it edits, it
// goes again with a batch to itself.
func (l *Ledger) submitEdit(ctx context.Context, j *job) error {
	j.alone = j.rows >= maxBatchRows
	err := l.submit(ctx, j)
	if errors.Is(err, errStale) {
		err = l.submit(ctx, &job{alone: true, add: j.add})
	}
	return err
}

// Write commits what add puts in a batch, which it may share with other writes. add may be called more
// than once, and only the last call counts.
func (l *Ledger) Write(ctx context.Context, add func(b *Batch) error) error {
	return l.admitted(func() error { return l.submitEdit(ctx, &job{add: add}) })
}

// WriteAlone is Write with a batch to itself, and the time to rewrite many users.
func (l *Ledger) WriteAlone(ctx context.Context, add func(b *Batch) error) error {
	return l.admitted(func() error { return l.submit(ctx, &job{alone: true, add: add}) })
}

func (l *Ledger) admitted(write func() error) error {
	leave, err := l.admit()
	if err != nil {
		return err
	}
	defer leave()
	return write()
}

// WriteDraft drafts one user's write and commits it, drafting again if another replica got there first.
// A user's requests take turns here, so that they do not spoil each other's drafts.
func (l *Ledger) WriteDraft(ctx context.Context, id string, prepare func(ctx context.Context) (*Draft, error)) (*Draft, error) {
	leave, err := l.admit()
	if err != nil {
		return nil, err
	}
	defer leave()
	ctx, cancel := context.WithTimeout(ctx, draftTimeout)
	defer cancel()
	turn := l.turns[seed.Of(id)%uint64(len(l.turns))]
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return nil, domain.Abandoned(ctx)
	}
	for range maxDrafts {
		d, err := prepare(ctx)
		if err != nil {
			return nil, err
		}
		err = l.submit(ctx, &job{rows: len(d.rated), add: func(b *Batch) error { return b.Add(d) }})
		if !errors.Is(err, errStale) {
			return d, err
		}
	}
	// A user whose events never pause is drafted under the lock, where nothing can come between.
	var d *Draft
	err = l.submit(ctx, &job{alone: true, add: func(b *Batch) (err error) {
		if d, err = prepare(ctx); err != nil {
			return err
		}
		return b.Add(d)
	}})
	if err != nil {
		return nil, err
	}
	return d, nil
}
