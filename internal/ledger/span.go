package ledger

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"thaw/internal/domain"
)

// A write that spans partitions is committed by whichever server received it. That server takes each partition's
// write lock, has a holder of each Prepare its part, and commits the parts in one transaction.

// ErrCatalogue tells a writer that a change of items needs the locks of all of a space's partitions.
var ErrCatalogue = errors.New("a change of the catalogue must reach every partition")

var errLockLost = errors.New("the partition changed while its lock was taken to be held")

// ShareCatalogue gives each of the writes the change of items that any has, and returns one that has it, or nil.
// Where several create items, each must have begun by creating those of the ones before it.
func ShareCatalogue(writes []*Write) (most *Write) {
	for _, w := range writes {
		if w != nil && len(w.Items)+len(w.RemovedItems) > 0 && (most == nil || len(w.Items) > len(most.Items)) {
			most = w
		}
	}
	for _, w := range writes {
		if w != nil && most != nil {
			w.Items, w.Head.NextItem = most.Items, most.Head.NextItem
		}
	}
	return most
}

// Prepare works out a commit for someone else to make. They hold the write lock, at the position given. The
// items that are named are created first, so that they take the same keys in every partition.
func (l *Ledger) Prepare(ctx context.Context, position int64, created []string, add func(b *Batch) error) (write *Write, err error) {
	if l.Position() < position || !l.isReady() {
		if err := l.Sync(ctx); err != nil {
			return nil, err
		}
	}
	l.order.Lock()
	defer l.order.Unlock()
	if l.trustedPosition() != position {
		return nil, domain.OutOfReach(errLockLost)
	}
	fault := l.survive(func() {
		b := newBatch(l.ix.Index, l.models, &l.recent, l.Now(), func(q Query) (*Found, error) { return l.store.Look(ctx, q) })
		for _, id := range created {
			b.itemKey(id)
		}
		if err = add(b); err == nil {
			write = b.close()
		}
	})
	return write, cmp.Or(fault, err)
}

// Outlasts reports whether a write that began then, and met this error, is to try again: a Refit has the lock.
func (l *Ledger) Outlasts(err error, began time.Time) bool {
	return errors.Is(err, ErrBusy) && l.refitting() && time.Since(began) < refitPatience
}

// Committed takes in a write of this ledger's preparing, which spares it reading that from the log.
func (l *Ledger) Committed(w *Write) {
	l.order.Lock()
	defer l.order.Unlock()
	if w.Head.Position == l.trustedPosition()+1 {
		l.apply(&w.Change)
	}
}

// AddRequests applies the events of several requests, and returns those of each that were no repeats.
func (b *Batch) AddRequests(requests []*Events) (accepted [][]domain.Event, err error) {
	accepted, err = make([][]domain.Event, len(requests)), b.lookUp(slices.Clone(requests)...)
	for i := 0; i < len(requests) && err == nil; i++ {
		accepted[i], err = b.addEvents(requests[i])
	}
	return accepted, err
}
