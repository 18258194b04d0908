package ledger

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
)

const (
	syncTimeout = 3 * time.Second // the longest that a request waits for the index to catch up
	pruneEvery  = time.Minute
)

// follow keeps the index level with the log: when woken, when a request asks, and on a timer, since
// notifications are lost while disconnected and never arrive through a pooler.
func (l *Ledger) follow(ctx context.Context) {
	woken := make(chan struct{}, 1)
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() {
		l.store.Watch(ctx, func() {
			select {
			case woken <- struct{}{}:
			default:
			}
		})
	})
	poll := time.NewTicker(l.options.PollEvery)
	defer poll.Stop()
	for {
		var waiting []chan error
		select {
		case <-ctx.Done():
			return
		case <-woken:
		case <-poll.C:
			if l.justLevelled() {
				continue
			}
		case reply := <-l.syncs:
			waiting = append(waiting, reply)
		}
		for more := true; more; {
			select {
			case reply := <-l.syncs:
				waiting = append(waiting, reply)
			default:
				more = false
			}
		}
		err := l.catchUp(ctx)
		for _, reply := range waiting {
			reply <- err
		}
	}
}

// catchUp reads the log once. A reload is built beside the index, which serves until it is replaced.
func (l *Ledger) catchUp(ctx context.Context) error {
	asked := l.options.Now()
	change, err := l.changes(ctx)
	if l.report(ctx, err); err != nil {
		return err
	}
	switch {
	case change == nil:
	case change.Whole:
		var ix index.Editor
		if err := l.survive(func() { ix = l.models.NewIndex(change) }); err != nil {
			return err
		}
		stats := ix.Stats()
		l.install(ix, false)
		l.options.Logger.Info("index loaded", "users", stats.Users, "items", stats.Items, "ratings", stats.Ratings,
			"model", stats.Model, "took", l.options.Now().Sub(asked).Round(time.Millisecond).String())
	default:
		l.order.Lock()
		l.apply(change)
		l.order.Unlock()
	}
	if l.damaged.Load() {
		return errLoading
	}
	l.levelAt.Store(asked.UnixNano())
	return nil
}

// install puts an index in the place of the one that serves, and reports whether it did.
func (l *Ledger) install(ix index.Editor, onlyIfAhead bool) bool {
	l.order.Lock()
	defer l.order.Unlock()
	if onlyIfAhead && ix.Head().Position <= l.trustedPosition() {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.ix = ix
	l.damaged.Store(false)
	l.position.Store(ix.Head().Position)
	return true
}

// apply takes in a change, unless the index is already past it. The caller holds order.
func (l *Ledger) apply(change *index.Change) {
	if change == nil || l.damaged.Load() || change.Head.Position <= l.position.Load() {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.damaged.Store(l.survive(func() { l.ix.Apply(change) }) != nil)
	l.position.Store(change.Head.Position)
}

// trustedPosition is where to read the log from. For a damaged index it is before the start.
func (l *Ledger) trustedPosition() int64 {
	if l.damaged.Load() {
		return -1
	}
	return l.position.Load()
}

// Sync returns once the index holds everything that was committed before the call.
func (l *Ledger) Sync(ctx context.Context) error {
	if !l.isReady() {
		return errLoading
	}
	ctx, cancel := context.WithTimeout(ctx, syncTimeout)
	defer cancel()
	reply := make(chan error, 1)
	select {
	case l.syncs <- reply:
	case <-l.stopped:
		return domain.OutOfReach(errStopped)
	case <-ctx.Done():
		return domain.OutOfReach(ctx.Err())
	}
	select {
	case err := <-reply:
		if err != nil {
			return domain.OutOfReach(err)
		}
		return nil
	case <-ctx.Done():
		return domain.OutOfReach(ctx.Err())
	}
}

var errStopped = errors.New("the service has stopped")

// Await returns once the index has reached a position that a write on any replica reported.
func (l *Ledger) Await(ctx context.Context, position int64) error {
	if l.position.Load() >= position {
		return nil
	}
	if err := l.Sync(ctx); err != nil {
		return err
	}
	if l.position.Load() < position {
		return domain.BadField("Thaw-Position", fmt.Sprintf("is %d, which no write to this database has reached", position))
	}
	return nil
}

func (l *Ledger) prune(ctx context.Context) {
	for {
		if err := l.store.Prune(ctx); err != nil && ctx.Err() == nil && l.databaseUp.Load() {
			l.options.Logger.Warn("the change log could not be pruned", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pruneEvery):
		}
	}
}
