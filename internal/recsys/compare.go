package recsys

import (
	"context"
	"maps"
	"runtime"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/learn"
)

// ListedUsers is how many of the latest arrivals' lists AD@10 counts.
const ListedUsers = 1000

// Stats count what is stored.
func (s *Service) Stats() (domain.Stats, error) {
	return withIndex(s, func(ix *index.Index) (domain.Stats, error) { return ix.Stats(), nil })
}

// Errors returns the RMSE of the online filter and of the batch solution, or nils with no samples.
func (s *Service) Errors() (online, batch *float64) {
	c, _ := withIndex(s, func(ix *index.Index) (domain.Comparison, error) {
		c, _ := learn.Compare(ix, models.Of(ix))
		return c, nil
	})
	return c.Online.RMSE, c.Batch.RMSE
}

// Compare sets the online filter against the batch solution. Its cost does not grow with the graph, and
// it makes its lists one at a time like any reader, so it stalls nothing.
func (s *Service) Compare(ctx context.Context) (domain.Comparison, error) {
	return s.CompareOver(ctx, ListedUsers)
}

// CompareOver is Compare with AD@10 over the lists of so many users at most.
func (s *Service) CompareOver(ctx context.Context, listed int) (domain.Comparison, error) {
	s.comparing.Lock() // one at a time, so that together they take one core at most
	defer s.comparing.Unlock()
	var ix *index.Index
	var online, batch []index.FilterRecord
	var users []int32
	c, err := withIndex(s, func(current *index.Index) (c domain.Comparison, err error) {
		ix, online, users = current, current.Filters().AppendTo(nil), latestArrivals(current, listed)
		c, batch = learn.Compare(ix, models.Of(ix))
		c.Energy, c.Items = ix.Head().Tally.Energy, ix.Stats().Items
		return c, nil
	})
	if err != nil || len(users) == 0 {
		return c, err
	}
	c.ListedUsers = len(users)
	if err = s.reach(ctx, ix, users, online, &c.Online); err != nil || c.Samples == 0 {
		return c, err
	}
	if c.RankingInputs != nil { // lists come from the ranker, which both sides share
		c.Batch.ADAt10, c.Batch.Listed = c.Online.ADAt10, c.Online.Listed
		return c, nil
	}
	err = s.reach(ctx, ix, users, batch, &c.Batch)
	return c, err
}

// reach reports AD@10 under the filters given. A reload may replace ix meanwhile; it is then simply read on.
func (s *Service) reach(ctx context.Context, ix *index.Index, users []int32, filters []index.FilterRecord, report *domain.FilterReport) error {
	shown, catalogue := map[int32]bool{}, 0
	for _, key := range users {
		var err error
		catalogue, err = withWorker(ctx, s, func(w *worker, _ *index.Index) (int, error) {
			q := ix.UserQuery(key)
			q.Filters = filters
			page, _ := w.pipeline.List(q, domain.ListOptions{Limit: domain.DefaultLimit})
			for _, e := range page {
				shown[e.Node] = true
			}
			return ix.Stats().Items, nil
		})
		if err != nil {
			return err
		}
		runtime.Gosched() // or requests queued behind this goroutine would wait out its time slice
	}
	if catalogue > 0 {
		report.ADAt10, report.Listed = new(float64(len(shown))/float64(catalogue)), slices.Sorted(maps.Keys(shown))
	}
	return nil
}

// latestArrivals are the latest users who came through the API or, while there is none, the latest who were imported.
func latestArrivals(ix *index.Index, most int) []int32 {
	var onboarded, imported []int32
	for key := ix.UserKeys() - 1; key >= 0 && len(onboarded) < most; key-- {
		if ix.Onboarded(key) {
			onboarded = append(onboarded, key)
		} else if len(imported) < most && ix.UserID(key) != "" {
			imported = append(imported, key)
		}
	}
	if len(onboarded) == 0 {
		return imported
	}
	return onboarded
}
