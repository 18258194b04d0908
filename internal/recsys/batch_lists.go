package recsys

import (
	"context"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/policy"
)

// RecommendMany returns a list for each user, in order. One who is not stored gets the list of a user with no
// ratings. Each list takes its own turn, so other requests and writes go on between them.
func (s *Service) RecommendMany(ctx context.Context, ids []string, o domain.ListOptions) ([]domain.List, error) {
	behind, err := withIndex(s, func(ix *index.Index) (bool, error) {
		return slices.ContainsFunc(ids, func(id string) bool { return ix.FindUser(id) == index.NoKey }), policy.Settle(ix, &o)
	})
	if err == nil {
		err = checkBatch(ids, o)
	}
	if err != nil {
		return nil, err
	}
	if behind {
		_ = s.ledger.Sync(ctx) // Another replica may know them. With the store out of reach, they are served as unknown.
	}
	made := make([]domain.List, len(ids))
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(cap(s.workers))
	for i, id := range ids {
		work.Go(func() (err error) {
			defer func() { // No caller could recover it on this goroutine.
				if cause := recover(); cause != nil {
					err = fmt.Errorf("making a list: %v", cause)
				}
			}()
			made[i], err = withWorker(ctx, s, func(w *worker, ix *index.Index) (domain.List, error) {
				if ix.FindUser(id) == index.NoKey {
					return w.recommendVisitor(ix, nil, o)
				}
				return s.recommend(w, ix, id, o)
			})
			return err
		})
	}
	return made, work.Wait()
}

// CheckMany returns the error that RecommendMany would refuse a request with, if any.
func (s *Service) CheckMany(ids []string, o domain.ListOptions) error {
	if err := s.ledger.Read(func(ix *index.Index) error { return policy.Settle(ix, &o) }); err != nil {
		return err
	}
	return checkBatch(ids, o)
}

func checkBatch(ids []string, o domain.ListOptions) error {
	switch {
	case len(ids) > domain.MaxListsPerRequest:
		return domain.BadField("user_ids", fmt.Sprintf("has %d entries, over the limit of %d", len(ids), domain.MaxListsPerRequest))
	case len(ids)*o.Limit > domain.MaxListedPerRequest:
		return domain.BadField("limit", fmt.Sprintf("is %d for each of %d users, and a reply holds %d items at most; ask for fewer users at a time",
			o.Limit, len(ids), domain.MaxListedPerRequest))
	}
	for i, id := range ids {
		if err := domain.CheckID(id); err != nil {
			return domain.BadField(fmt.Sprintf("user_ids[%d]", i), err.Error())
		}
	}
	return nil
}

// UserIDs returns the id of every user, the oldest first.
func (s *Service) UserIDs() ([]string, error) {
	return withIndex(s, func(ix *index.Index) (ids []string, _ error) {
		for key := range ix.UserKeys() {
			if id := ix.UserID(key); id != "" {
				ids = append(ids, id)
			}
		}
		return ids, nil
	})
}

// CheckAttribute returns an error, with advice, if no item has an attribute.
func (s *Service) CheckAttribute(name string) error {
	return s.ledger.Read(func(ix *index.Index) error { return ix.CheckAttribute(name) })
}
