package recsys

import (
	"context"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/ledger"
)

// Upgrade warms the ranker up from what an earlier release stored, if that is still to do. It changes nothing else,
// and is all or nothing.
func Upgrade(ctx context.Context, store ledger.Store, progress learn.Progress) error {
	if head, err := store.Head(ctx); err != nil || !head.ReplayDue {
		return err
	}
	return store.Refit(ctx, ledger.Refit{
		Data: &domain.Dataset{},
		Settle: func(head *index.Head, _ bool) error {
			head.ReplayDue = false // if another replica has just done so, nothing has changed and Fit is skipped
			return nil
		},
		Fit: func(whole *index.Change, _ []int32) (*ledger.Fitted, error) {
			ix := models.NewIndex(whole)
			if err := learn.WarmRanker(ctx, ix, models, keysOf(whole.Users), nil, progress); err != nil {
				return nil, err
			}
			return resultOf(ix, nil), nil
		},
	})
}

func keysOf(users []index.UserRecord) []int32 {
	keys := make([]int32, len(users))
	for i := range users {
		keys[i] = users[i].Key
	}
	return keys
}
