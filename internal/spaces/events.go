package spaces

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"thaw/internal/domain"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
)

// maxSharedEvents is where a transaction stops taking more requests.
const maxSharedEvents = 4096

// batch is one request's events, for several partitions.
type batch struct {
	parts    map[int][]domain.Event
	count    int
	creates  bool // it seems to name an item that is not in the catalogue
	accepted []domain.Event
	done     chan error
}

// batchQueue lets the batches that arrive during one transaction share the next.
type batchQueue struct {
	limit   int
	mu      sync.Mutex
	waiting []*batch
	busy    bool
}

var record = newCall("record", true, func(ctx context.Context, service *recsys.Service, events []domain.Event) (domain.EventReceipt, error) {
	return service.Record(ctx, events)
})

// Record stores events, all or nothing, whichever partitions their users are in. via is any that is held here.
func (s *Space) Record(ctx context.Context, via *recsys.Service, sent []domain.Event) (domain.EventReceipt, error) {
	if s.Partitions == 1 || len(sent) == 0 {
		return via.Record(ctx, sent)
	}
	if err := recsys.CheckEvents(sent); err != nil {
		return domain.EventReceipt{}, err
	}
	b, ids := &batch{parts: map[int][]domain.Event{}, done: make(chan error, 1)}, map[string]bool{}
	for _, e := range sent {
		if e.ID == "" || !ids[e.ID] {
			partition := s.PartitionOf(e.UserID)
			ids[e.ID], b.parts[partition], b.count = true, append(b.parts[partition], e), b.count+1
			b.creates = b.creates || !via.HasItem(e.ItemID)
		}
	}
	if len(b.parts) == 1 {
		return record.on(ctx, s, s.PartitionOf(sent[0].UserID), sent)
	}
	if err := s.reach(ctx, involved([]*batch{b})); err != nil {
		return domain.EventReceipt{}, err
	}
	if err := s.enqueue(ctx, b); err != nil {
		return domain.EventReceipt{}, err
	}
	if err := <-b.done; err != nil {
		return domain.EventReceipt{}, err
	}
	via.CountResponses(b.accepted)
	return domain.EventReceipt{Accepted: len(b.accepted), Repeated: len(sent) - len(b.accepted)}, nil
}

func (s *Space) enqueue(ctx context.Context, b *batch) error {
	q := &s.batches
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) >= q.limit {
		return &domain.Error{Code: domain.Overloaded, Message: fmt.Sprintf("%d writes are already waiting; send this one again shortly", q.limit)}
	}
	if q.waiting = append(q.waiting, b); !q.busy {
		q.busy = true
		go func() {
			for batches := q.next(); batches != nil; batches = q.next() {
				s.answer(ctx, batches)
			}
		}()
	}
	return nil
}

// next returns the batches for one transaction, or nil once there are none.
func (q *batchQueue) next() (batches []*batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for events := 0; len(q.waiting) > 0 && events < maxSharedEvents; q.waiting = q.waiting[1:] {
		batches, events = append(batches, q.waiting[0]), events+q.waiting[0].count
	}
	q.busy = batches != nil
	return batches
}

// answer commits batches together. If that surely failed, through one batch's fault or one partition's, each half
// is tried by itself. After a failure of unknown outcome no batch may be tried again.
func (s *Space) answer(ctx context.Context, batches []*batch) {
	var prepared bool
	err := survive(func() (err error) {
		wide := slices.ContainsFunc(batches, func(b *batch) bool { return b.creates })
		if prepared, err = s.commitEvents(ctx, batches, wide); errors.Is(err, ledger.ErrCatalogue) {
			prepared, err = s.commitEvents(ctx, batches, true)
		}
		return err
	})
	all := len(involved(batches))
	differ := slices.ContainsFunc(batches, func(b *batch) bool { return len(b.parts) < all || b.creates != batches[0].creates })
	if len(batches) > 1 && (domain.Lasting(err) || err != nil && !prepared && differ) {
		s.answer(ctx, batches[:len(batches)/2])
		s.answer(ctx, batches[len(batches)/2:])
		return
	}
	for _, b := range batches {
		b.done <- err
	}
}

// involved returns, in order, the partitions that have events.
func involved(batches []*batch) (partitions []int) {
	for _, b := range batches {
		for partition := range b.parts {
			partitions = append(partitions, partition)
		}
	}
	slices.Sort(partitions)
	return slices.Compact(partitions)
}

// commitEvents reports whether every part was prepared, and so may have been committed. To create items it must be
// wide: it locks every partition, and prepares one after another, each with the items that are new so far.
func (s *Space) commitEvents(ctx context.Context, batches []*batch, wide bool) (prepared bool, err error) {
	partitions := involved(batches)
	locked := partitions
	if wide {
		locked = make([]int, s.Partitions)
		for i := range locked {
			locked[i] = i
		}
	}
	err = s.commit(ctx, locked, func(ctx context.Context, t *span) (err error) {
		var created []string
		prepareOne := func(i int) error {
			part := recsys.Part{Created: created}
			for _, b := range batches {
				part.Events = append(part.Events, b.parts[partitions[i]])
			}
			_, err := t.prepare(ctx, partitions[i], part)
			return err
		}
		if !wide {
			err = together(len(partitions), prepareOne)
		}
		for i := 0; wide && i < len(partitions) && err == nil; i++ {
			if err = prepareOne(i); t.prepared[partitions[i]].Write != nil {
				for _, item := range t.prepared[partitions[i]].Write.Items[len(created):] {
					created = append(created, item.ID)
				}
			}
		}
		if !wide && slices.ContainsFunc(t.prepared, func(p recsys.Prepared) bool { return p.Write != nil && len(p.Write.Items) > 0 }) {
			return ledger.ErrCatalogue
		}
		for i, b := range batches {
			b.accepted = nil
			for _, part := range t.prepared {
				if part.Accepted != nil {
					b.accepted = append(b.accepted, part.Accepted[i]...)
				}
			}
		}
		prepared = err == nil
		return err
	})
	return prepared, err
}
