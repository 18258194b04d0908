package ledger

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
)

// Options configure a Ledger. The zero value works.
type Options struct {
	Logger          *slog.Logger     // none by default
	Now             func() time.Time // time.Now by default
	PollEvery       time.Duration    // how often to read the log unprompted; a second by default
	MaxQueuedWrites int              // beyond it a write is refused as Overloaded; 1,024 by default
	// Spread, if set, is called after a commit here has changed the catalogue of every partition, and before its
	// writes are answered. It is to bring the others' indexes level.
	Spread func(ctx context.Context)
}

// Ledger keeps an index level with a Store, and commits writes to both. It is safe for concurrent use.
type Ledger struct {
	store   Store
	models  model.Registry
	options Options

	// mu guards ix. It is held exclusively only to apply a change that is already committed, so a reader
	// never waits for the database.
	mu sync.RWMutex
	ix index.Editor
	// order is held by whoever may change ix: the writer from when it has the write lock until it has applied
	// its commit, and the follower for an apply. No one waits for a write lock while holding it.
	order  sync.Mutex
	recent recentLessons // the writer's

	turns  [1024]chan struct{}
	jobs   chan *job
	queued atomic.Int64
	syncs  chan chan error

	ready, stopped chan struct{}
	position       atomic.Int64
	databaseUp     atomic.Bool
	readOnly       atomic.Bool
	damaged        atomic.Bool  // a panic left ix half changed, and it is being reloaded
	levelAt        atomic.Int64 // Unix nanoseconds
	lockedAt       atomic.Int64 // likewise, by the real clock: see justLevelled

	standby     atomic.Pointer[standby] // the latest, which may have ended
	refitSeenAt atomic.Int64            // Unix nanoseconds
}

// New returns a Ledger that does nothing until Run.
func New(store Store, models model.Registry, o Options) *Ledger {
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	o.PollEvery = cmp.Or(o.PollEvery, time.Second)
	o.MaxQueuedWrites = cmp.Or(o.MaxQueuedWrites, 1024)
	if o.Now == nil {
		o.Now = time.Now
	}
	l := &Ledger{
		store: store, models: models, options: o,
		jobs:  make(chan *job, o.MaxQueuedWrites),
		syncs: make(chan chan error),
		ready: make(chan struct{}), stopped: make(chan struct{}),
	}
	for i := range l.turns {
		l.turns[i] = make(chan struct{}, 1)
	}
	l.position.Store(-1)
	return l
}

// Now is the time by the ledger's clock.
func (l *Ledger) Now() time.Time { return l.options.Now() }

// Read calls read with the index, which stands still until it returns.
func (l *Ledger) Read(read func(ix *index.Index) error) error {
	if !l.isReady() {
		return errLoading
	}
	l.mu.RLock()
	defer l.mu.RUnlock()
	if l.damaged.Load() {
		return errLoading
	}
	return read(l.ix.Index)
}

// Run loads the index, then commits writes and follows the log until ctx ends, when it returns nil.
func (l *Ledger) Run(ctx context.Context) error {
	defer close(l.stopped)
	var loops sync.WaitGroup
	defer loops.Wait()
	loops.Go(func() { l.attend(ctx) }) // from the start, so that a Refit waits for a server that is loading
	for l.catchUp(ctx) != nil {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(l.options.PollEvery):
		}
	}
	close(l.ready)
	loops.Go(func() { l.commitJobs(ctx) })
	loops.Go(func() { l.prune(ctx) })
	loops.Go(func() { l.watchWritable(ctx) })
	l.follow(ctx)
	return nil
}

// Ready is closed once the index is loaded.
func (l *Ledger) Ready() <-chan struct{} { return l.ready }

func (l *Ledger) isReady() bool {
	select {
	case <-l.ready:
		return true
	default:
		return false
	}
}

var errLoading = &domain.Error{Code: domain.Unavailable, Message: "the index is still loading"}

// Position is how far along the log the index is. After a write has returned, it covers that write.
func (l *Ledger) Position() int64 { return max(0, l.position.Load()) }
