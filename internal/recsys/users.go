package recsys

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/policy"
)

// storeTimeout is the longest that a read waits for the store.
const storeTimeout = 3 * time.Second

// Onboard creates a user from their first ratings and the attributes in o, and returns their first list.
// An empty id generates one. The same request again is answered without learning anything twice.
func (s *Service) Onboard(ctx context.Context, id string, ratings []domain.Rating, o domain.ListOptions) (domain.Onboarding, error) {
	if err := s.ledger.Read(func(ix *index.Index) error { return policy.Settle(ix, &o) }); err != nil {
		return domain.Onboarding{}, err
	}
	if id == "" {
		id = strings.ToLower(rand.Text())
	}
	create := func() (*ledger.Draft, error) {
		return s.writeUser(ctx, id, func(w *worker, ix *index.Index) (*ledger.Draft, error) {
			return ledger.DraftOnboarding(w.pipeline, ix, id, ratings, o.Attributes, s.ledger.Now())
		})
	}
	d, err := create()
	if domain.HasCode(err, domain.Conflict) { // unless another replica has just erased them
		if err := s.ledger.Sync(ctx); err != nil {
			return domain.Onboarding{}, err
		}
		d, err = create()
	}
	reply := domain.Onboarding{ID: id, Created: err == nil}
	if err == nil {
		reply.Predictions = d.Predictions
	} else if domain.HasCode(err, domain.Conflict) {
		reply.Predictions, err = s.repeat(ctx, id, ratings, o.Attributes, err)
	}
	if err != nil {
		return domain.Onboarding{}, err
	}
	return withWorker(context.WithoutCancel(ctx), s, func(w *worker, ix *index.Index) (domain.Onboarding, error) {
		if reply.Neighbors, err = neighborsOf(ix, id); err == nil {
			reply.List, err = s.recommend(w, ix, id, o)
		}
		return reply, err
	})
}

// repeat returns the predictions of an earlier onboarding with these ratings, or else conflict. An
// imported user had no onboarding, and matches if these are exactly their ratings, and they have the attributes.
func (s *Service) repeat(ctx context.Context, id string, sent []domain.Rating, attributes domain.Attributes, conflict error) ([]domain.Prediction, error) {
	var ratings []ledger.Posted
	var same bool
	key, err := withIndex(s, func(ix *index.Index) (key int32, err error) {
		if ratings, err = ledger.CheckRatings(ix, sent); err != nil {
			return index.NoKey, err
		}
		if key, err = ix.UserKey(id); err == nil {
			cells := ledger.KnownCells(ratings)
			same = len(cells) == len(ratings) && slices.EqualFunc(cells, ix.Cells(key), func(a, b index.Cell) bool { return a.Key == b.Key && a.Value == b.Value })
			same = same && ix.UserAttributes(key).With(attributes...).Equal(ix.UserAttributes(key))
		}
		return key, err
	})
	if err != nil {
		return nil, err
	}
	receipt, err := s.store.Receipt(ctx, key)
	if err != nil {
		return nil, domain.OutOfReach(err)
	}
	if receipt == nil && same {
		return nil, nil
	}
	if receipt != nil {
		if predictions, same := receipt.Replay(id, ratings, attributes); same {
			return predictions, nil
		}
	}
	return nil, conflict
}

// Rate stores a user's ratings, all or nothing, and returns them as predicted before learning.
func (s *Service) Rate(ctx context.Context, id string, ratings []domain.Rating) ([]domain.Prediction, error) {
	d, err := s.ledger.WriteDraft(ctx, id, func(ctx context.Context) (*ledger.Draft, error) {
		var times ledger.StoredTimes
		draft := func(w *worker, ix *index.Index) (*ledger.Draft, error) {
			return ledger.DraftRatings(w.pipeline, ix, id, ratings, times, s.ledger.Now())
		}
		d, err := byID(ctx, s, draft)
		if err != nil {
			return nil, err
		}
		times, items := d.Unsure()
		if len(items) == 0 {
			return d, nil
		}
		if times.At, err = s.store.RatedAt(ctx, times.User, items); err != nil {
			return nil, domain.OutOfReach(err)
		}
		return byID(ctx, s, draft)
	})
	if err != nil {
		return nil, err
	}
	return d.Predictions, nil
}

// Unrate deletes one rating.
func (s *Service) Unrate(ctx context.Context, id, itemID string) error {
	_, err := s.writeUser(ctx, id, func(w *worker, ix *index.Index) (*ledger.Draft, error) {
		return ledger.DraftUnrating(w.pipeline, ix, id, itemID)
	})
	return err
}

// Erase deletes a user with their ratings and edges. Those who pointed to them get new neighbours.
func (s *Service) Erase(ctx context.Context, id string) error {
	return s.ledger.WriteAlone(ctx, func(b *ledger.Batch) error { return b.Erase(id) })
}

// User sums up a user.
func (s *Service) User(ctx context.Context, id string) (domain.User, error) {
	return byID(ctx, s, func(_ *worker, ix *index.Index) (domain.User, error) {
		key, err := ix.UserKey(id)
		if err != nil {
			return domain.User{}, err
		}
		return ix.UserInfo(key), nil
	})
}

// Neighbors returns a user's stored edges, heaviest first.
func (s *Service) Neighbors(ctx context.Context, id string) ([]domain.Neighbor, error) {
	return byID(ctx, s, func(_ *worker, ix *index.Index) ([]domain.Neighbor, error) { return neighborsOf(ix, id) })
}

// Ratings pages through a user's ratings; a limit of 0 means 100. It is the one read that goes to the
// store, because the index keeps neither times nor full precision.
func (s *Service) Ratings(ctx context.Context, id string, limit int, cursor string) (domain.RatingPage, error) {
	if limit < 0 || limit > domain.MaxRatingsPage {
		return domain.RatingPage{}, domain.BadField("limit", fmt.Sprintf("must be from 1 to %d", domain.MaxRatingsPage))
	}
	if limit == 0 {
		limit = 100
	}
	from, err := domain.ParseCursor(cursor)
	if err != nil {
		return domain.RatingPage{}, err
	}
	key, err := byID(ctx, s, func(_ *worker, ix *index.Index) (int32, error) { return ix.UserKey(id) })
	if err != nil {
		return domain.RatingPage{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	stored, err := s.store.Ratings(ctx, key, from-1, limit+1)
	if err != nil {
		return domain.RatingPage{}, domain.OutOfReach(err)
	}
	var page domain.RatingPage
	if len(stored) > limit {
		page.NextCursor, stored = strconv.Itoa(int(stored[limit].Item)), stored[:limit]
	}
	return withIndex(s, func(ix *index.Index) (domain.RatingPage, error) {
		for _, r := range stored {
			rated := domain.RatedItem{Rating: domain.Rating{ItemID: r.ItemID, Value: r.Value}}
			if r.RatedAt != domain.NoTime {
				rated.RatedAt = time.UnixMicro(r.RatedAt).UTC()
			}
			if r.Item < ix.ItemKeys() {
				rated.Title = ix.Item(r.Item).Title
			}
			page.Ratings = append(page.Ratings, rated)
		}
		return page, nil
	})
}
