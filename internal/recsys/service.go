package recsys

import (
	"cmp"
	"context"
	"log/slog"
	"runtime"
	"sync"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/pipeline"
	"thaw/internal/results"
)

var models = pipeline.Models()

// Options configure a Service. The zero value works.
type Options struct {
	ledger.Options
	// Holdout is the share of users, fixed by their id, who get the list of a user with no ratings.
	Holdout float64
}

// Service is the use cases over a store. It is safe for concurrent use.
type Service struct {
	store     ledger.Store
	ledger    *ledger.Ledger
	workers   chan *worker // their number bounds the memory that requests take, and leaves a processor for I/O
	comparing sync.Mutex
	options   Options
	counter   *results.Counter // set before the index is loaded
	rations   rations
	warned    sync.Once // of events that add to no total
}

// NewService returns a Service that does nothing until Run.
func NewService(store ledger.Store, o Options) *Service {
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	s := &Service{store: store, options: o, ledger: ledger.New(store, models, o.Options), workers: make(chan *worker, max(2, runtime.GOMAXPROCS(0)-1))}
	s.rations = newRations()
	for range cap(s.workers) {
		s.workers <- newWorker()
	}
	return s
}

// Run loads the index, then commits writes and follows the log until ctx ends, when it returns nil.
func (s *Service) Run(ctx context.Context) error {
	var flushing sync.WaitGroup
	defer flushing.Wait()
	if s.openCounter(ctx) {
		flushing.Go(func() { s.keepFlushing(ctx) })
	}
	return s.ledger.Run(ctx)
}

// Ready is closed once the index is loaded.
func (s *Service) Ready() <-chan struct{} { return s.ledger.Ready() }

// Loaded reports whether Ready is closed.
func (s *Service) Loaded() bool {
	select {
	case <-s.Ready():
		return true
	default:
		return false
	}
}

// Sync returns once the index holds everything that was committed before the call.
func (s *Service) Sync(ctx context.Context) error { return s.ledger.Sync(ctx) }

// Position is how far along the log the index is. After a write has returned, it covers that write.
func (s *Service) Position() int64 { return s.ledger.Position() }

// Await returns once the index has reached a position that a write on any replica reported.
func (s *Service) Await(ctx context.Context, position int64) error {
	return s.ledger.Await(ctx, position)
}

// Health takes no lock.
func (s *Service) Health() domain.Health { return s.ledger.Health() }

// withIndex reads the index, for work too small to need a worker.
func withIndex[T any](s *Service, read func(ix *index.Index) (T, error)) (result T, err error) {
	err = s.ledger.Read(func(ix *index.Index) error {
		result, err = read(ix)
		return err
	})
	return result, err
}

// withWorker reads the index with a worker.
func withWorker[T any](ctx context.Context, s *Service, read func(w *worker, ix *index.Index) (T, error)) (T, error) {
	var w *worker
	select {
	case w = <-s.workers:
	case <-ctx.Done():
		var none T
		return none, domain.Abandoned(ctx)
	}
	clean := false
	defer func() {
		if !clean { // a panic may have left marks in its memory
			w = newWorker()
		}
		w.pipeline.Release()
		s.workers <- w
	}()
	w.pipeline.Busy = s.ledger.Busy()
	result, err := withIndex(s, func(ix *index.Index) (T, error) { return read(w, ix) })
	clean = true
	return result, err
}

// byID is withWorker for a read that names a user or an item. Another replica may have just created it, so
// the index catches up before it says that there is none.
func byID[T any](ctx context.Context, s *Service, read func(w *worker, ix *index.Index) (T, error)) (T, error) {
	result, err := withWorker(ctx, s, read)
	if !domain.HasCode(err, domain.NotFound) {
		return result, err
	}
	if err := s.ledger.Sync(ctx); err != nil {
		return result, err
	}
	return withWorker(ctx, s, read)
}

// writeUser drafts one user's write and commits it.
func (s *Service) writeUser(ctx context.Context, id string, draft func(w *worker, ix *index.Index) (*ledger.Draft, error)) (*ledger.Draft, error) {
	return s.ledger.WriteDraft(ctx, id, func(ctx context.Context) (*ledger.Draft, error) { return byID(ctx, s, draft) })
}
