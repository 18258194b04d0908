package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"thaw/internal/index"
)

const (
	attendEvery  = time.Second // at least; a Refit counts on it
	previewEvery = 200 * time.Millisecond
	// refitLingers is how long after a Refit was last seen a busy lock may still be its doing.
	refitLingers = 5 * time.Second
)

// standby is a second index, which holds a staged Refit and follows the log beside the first. The Refit waits for
// it, so that when it commits the one takes the other's place at once, and no write waits for a reload.
type standby struct {
	refit  int64
	loaded atomic.Bool
	nudge  chan struct{}
	done   chan struct{}
}

func (s *standby) ended() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

// attend gets ready for each Refit, and tidies up after those whose process has gone.
func (l *Ledger) attend(ctx context.Context) {
	var previews sync.WaitGroup
	defer previews.Wait()
	var warnedOf int64
	for name := rand.Text(); ctx.Err() == nil; {
		s := l.standby.Load()
		free := s == nil || s.ended()
		var readyFor int64
		if s != nil && s.loaded.Load() {
			readyFor = s.refit
		}
		notice, _ := l.store.Attend(ctx, name, readyFor) // The follower reports a store that is out of reach.
		switch {
		case notice.Orphaned:
			if err := l.store.Tidy(ctx); err != nil && ctx.Err() == nil && warnedOf != notice.Refit {
				warnedOf = notice.Refit
				l.options.Logger.Warn("what an import or a rebuild left could not be tidied up", "error", err)
			}
		case notice.Refit != 0:
			l.refitSeenAt.Store(time.Now().UnixNano())
		}
		if notice.Staged && l.isReady() && free {
			next := &standby{refit: notice.Refit, nudge: make(chan struct{}, 1), done: make(chan struct{})}
			next.loaded.Store(readyFor == notice.Refit)
			l.standby.Store(next)
			previews.Go(func() { l.standBy(ctx, next) })
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(attendEvery, l.options.PollEvery)):
		}
	}
}

// refitting reports whether a Refit is under way, or has only just ended.
func (l *Ledger) refitting() bool {
	return time.Since(time.Unix(0, l.refitSeenAt.Load())) < refitLingers
}

func (l *Ledger) standBy(ctx context.Context, s *standby) {
	defer close(s.done)
	defer s.loaded.Store(true) // One that fails must not hold the Refit up for good.
	switch err := l.preview(ctx, s); {
	case errors.Is(err, ErrAbandoned):
		l.options.Logger.Info("an import or a rebuild was abandoned")
	case err != nil && ctx.Err() == nil:
		l.options.Logger.Warn("the index could not be made ready for an import or a rebuild", "error", err)
	}
}

// preview returns once the standby has taken over.
func (l *Ledger) preview(ctx context.Context, s *standby) error {
	l.options.Logger.Info("loading a second index, for an import or a rebuild")
	var ix index.Editor
	for after := int64(-1); ; {
		asked := time.Now()
		change, committed, err := l.store.Preview(ctx, s.refit, after)
		if err != nil && (after < 0 || errors.Is(err, ErrAbandoned) || errors.Is(err, ErrBehind)) {
			return err
		}
		if change != nil {
			err = l.survive(func() {
				if after = change.Head.Position; change.Whole {
					ix = l.models.NewIndex(change)
				} else {
					ix.Apply(change)
				}
			})
			if err != nil {
				return err
			}
		}
		if committed {
			ix.TakeOver()
			if l.install(ix, true) {
				l.options.Logger.Info("the second index has taken over", "users", ix.Stats().Users, "items", ix.Stats().Items, "ratings", ix.Stats().Ratings)
			}
			return nil
		}
		// A long read leaves much to catch up on, which is not to be done while writes wait.
		if err == nil && (change == nil || !change.Whole && time.Since(asked) < attendEvery) {
			s.loaded.Store(true)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-s.nudge:
		case <-time.After(previewEvery):
		}
	}
}

// changes reads the log. Where that would be to reload, a standby has the first turn.
func (l *Ledger) changes(ctx context.Context) (*index.Change, error) {
	if s := l.standby.Load(); s != nil && !s.ended() && !l.damaged.Load() {
		if change, err := l.store.Follow(ctx, l.trustedPosition()); !errors.Is(err, ErrBehind) {
			return change, err
		}
		select {
		case s.nudge <- struct{}{}:
		default:
		}
		<-s.done
	}
	return l.store.Changes(ctx, l.trustedPosition())
}
