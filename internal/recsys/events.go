package recsys

import (
	"context"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

const (
	// How many of the users in batches of events may teach, and how many more get new edges. A request for one
	// user is never rationed, as their ratings would not be.
	lessonsPerSecond, lessonsAtOnce = 100, 500
	edgesPerSecond, edgesAtOnce     = 200, 2000

	// visitsPerTurn are drafted with one worker, so that a large request holds up neither lists nor commits.
	visitsPerTurn = 32
)

// rations are shared by all batches of events.
type rations struct {
	lessons, edges *rate.Limiter
}

func newRations() rations {
	return rations{rate.NewLimiter(lessonsPerSecond, lessonsAtOnce), rate.NewLimiter(edgesPerSecond, edgesAtOnce)}
}

func (r rations) allowance(users int, clock func() time.Time) ledger.Allowance {
	from := func(ration *rate.Limiter) func() bool {
		return func() bool { return users == 1 || ration.AllowN(clock(), 1) }
	}
	return ledger.Allowance{Lesson: from(r.lessons), Edges: from(r.edges)}
}

// Record stores events, all or nothing.
func (s *Service) Record(ctx context.Context, sent []domain.Event) (domain.EventReceipt, error) {
	now := s.ledger.Now()
	events, err := ledger.CheckEvents(sent, now)
	if err != nil {
		return domain.EventReceipt{}, err
	}
	accepted, err := s.ledger.WriteEvents(ctx, events, func() error { return s.draftVisits(ctx, events, now) })
	if err != nil {
		return domain.EventReceipt{}, err
	}
	s.CountResponses(accepted)
	return domain.EventReceipt{Accepted: len(accepted), Repeated: len(sent) - len(accepted)}, nil
}

// draftVisits does as much of the events' graph work as the rations allow.
func (s *Service) draftVisits(ctx context.Context, events *ledger.Events, now time.Time) error {
	allow := s.rations.allowance(len(events.Visits), s.ledger.Now)
	for visits := range slices.Chunk(events.Visits, visitsPerTurn) {
		if _, err := withWorker(ctx, s, func(w *worker, ix *index.Index) (none struct{}, err error) {
			for i := 0; i < len(visits) && err == nil; i++ {
				err = visits[i].Draft(w.pipeline, ix, now, allow)
			}
			return none, err
		}); err != nil {
			return err
		}
	}
	return nil
}

// CountResponses credits lists with the events that were stored.
func (s *Service) CountResponses(accepted []domain.Event) {
	s.warnOfNoTotals(accepted)
	for _, e := range accepted {
		s.counter.Respond(e.ListID, e.Type)
	}
}

// warnOfNoTotals speaks up, once, for a database that gets only events but was not set up for them.
func (s *Service) warnOfNoTotals(accepted []domain.Event) {
	stats, err := s.Stats()
	if err == nil && !stats.Scale.Implicit && stats.Ratings == 0 && slices.ContainsFunc(accepted, func(e domain.Event) bool { return e.Type.Adds() }) {
		s.warned.Do(func() {
			s.options.Logger.Warn("this database takes ratings, so events add to no total: restart with --implicit to recommend from events")
		})
	}
}

// withRefused adds the items that a user has dismissed or disliked to those excluded, as far as there is room.
func withRefused(excluded []string, ix *index.Index, user int32) []string {
	excluded = slices.Clip(excluded)
	for _, mark := range ix.Marks(user).All() {
		if mark.Refusal != domain.NotRefused && len(excluded) < domain.MaxExcluded {
			excluded = append(excluded, ix.ItemID(mark.Key))
		}
	}
	return excluded
}

// SetEventWeights changes the weights of some types for every later event, on every replica.
func SetEventWeights(ctx context.Context, store ledger.Store, changes domain.EventWeights) error {
	if changes == "" {
		return nil
	}
	return store.ChangeHead(ctx, func(head *index.Head) (err error) {
		head.EventWeights, err = head.EventWeights.With(changes)
		return err
	})
}
