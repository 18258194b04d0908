package spaces

import (
	"context"
	"errors"
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
	"thaw/internal/tracing"
)

const (
	// spanTimeout bounds how long a write over several partitions holds their locks.
	spanTimeout = 10 * time.Second
	// preparePatience is how long it holds them for a holder that is silent.
	preparePatience = 4 * time.Second
)

var prepare = newCall("prepare", false, func(ctx context.Context, service *recsys.Service, part recsys.Part) (recsys.Prepared, error) {
	return service.Prepare(ctx, part)
})

// span is one transaction over several partitions. This server holds their write locks, while a holder of each
// works out its part. Nothing is stored unless all is.
type span struct {
	space     *Space
	positions map[int]int64
	prepared  []recsys.Prepared // by partition
}

// prepare is safe to call for different partitions at once.
func (t *span) prepare(ctx context.Context, partition int, part recsys.Part) (recsys.Prepared, error) {
	ctx, cancel := context.WithTimeout(ctx, preparePatience)
	defer cancel()
	part.Position = t.positions[partition]
	prepared, err := prepare.on(ctx, t.space, partition, part)
	t.prepared[partition] = prepared
	return prepared, err
}

// reach makes sure of any holder that is in doubt, before locks are taken that others would wait for.
func (s *Space) reach(ctx context.Context, partitions []int) error {
	for _, partition := range partitions {
		if holders := s.peers.holding(s.Schema(partition)); s.Serving(partition) == nil && (len(holders) == 0 || holders[0].failedAt.Load() != 0) {
			ctx, cancel := context.WithTimeout(ctx, spreadPatience)
			_, err := catchUp.on(ctx, s, partition, true)
			if cancel(); err != nil {
				return err
			}
		}
	}
	return nil
}

// commit locks some partitions, in order, and commits the parts that work prepares. It runs to its end even if
// the client hangs up, and returns once the partitions that it changed show it.
func (s *Space) commit(ctx context.Context, partitions []int, work func(ctx context.Context, t *span) error) (err error) {
	ctx, traced := tracing.Across(ctx, s.Name, partitions)
	defer func() { traced.End(err) }()
	for began := time.Now(); ; {
		err := s.attempt(ctx, partitions, work)
		if !slices.ContainsFunc(s.held, func(service *recsys.Service) bool { return service != nil && service.Outlasts(err, began) }) {
			return err
		}
	}
}

func (s *Space) attempt(ctx context.Context, partitions []int, work func(ctx context.Context, t *span) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), spanTimeout)
	defer cancel()
	var t *span
	err := s.stores[partitions[0]].Span(ctx, partitions, func(positions []int64) ([]*ledger.Write, error) {
		t = &span{space: s, positions: map[int]int64{}, prepared: make([]recsys.Prepared, s.Partitions)}
		for i, partition := range partitions {
			t.positions[partition] = positions[i]
		}
		err := work(ctx, t)
		writes := make([]*ledger.Write, len(partitions))
		for i, partition := range partitions {
			writes[i] = t.prepared[partition].Write
		}
		return writes, err
	})
	if _, known := errors.AsType[*domain.Error](err); known || errors.Is(err, ledger.ErrCatalogue) {
		return err
	} else if err != nil {
		return domain.OutOfReach(err)
	}
	createdItems := slices.ContainsFunc(t.prepared, func(p recsys.Prepared) bool { return p.Write != nil && len(p.Write.Items) > 0 })
	behind := make([]bool, s.Partitions)
	_ = together(s.Partitions, func(partition int) error {
		write, service := t.prepared[partition].Write, s.Serving(partition)
		if behind[partition] = write != nil || createdItems; write != nil && service != nil {
			behind[partition] = !service.Committed(write)
		}
		return nil
	})
	s.level(ctx, func(partition int) bool { return behind[partition] })
	return nil
}

// Merge moves all of one user to another, and erases them. via is the partition of the one who stays.
func (s *Space) Merge(ctx context.Context, via *recsys.Service, id, from string) (user domain.User, err error) {
	staying, leaving := s.PartitionOf(id), s.PartitionOf(from)
	if staying == leaving {
		return via.Merge(ctx, id, from)
	}
	if err := recsys.CheckMerge(id, from); err != nil {
		return user, err
	}
	if err := s.reach(ctx, []int{leaving}); err != nil {
		return user, err
	}
	err = s.commit(ctx, []int{min(staying, leaving), max(staying, leaving)}, func(ctx context.Context, t *span) error {
		left, err := t.prepare(ctx, leaving, recsys.Part{Leaving: from})
		if err != nil {
			return err
		}
		arrived, err := t.prepare(ctx, staying, recsys.Part{Receiving: id, Belongings: left.Belongings})
		user = arrived.User
		return err
	})
	return user, err
}
