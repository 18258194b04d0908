package recsys

import (
	"context"
	"fmt"
	"strconv"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

// Users pages through the users in order of arrival. The cursor is a key, so no write between two pages disturbs them.
func (s *Service) Users(limit int, cursor string) (domain.UserPage, error) {
	if limit < 1 || limit > domain.MaxUsersPage {
		return domain.UserPage{}, domain.BadField("limit", fmt.Sprintf("must be from 1 to %d", domain.MaxUsersPage))
	}
	from, err := domain.ParseCursor(cursor)
	if err != nil {
		return domain.UserPage{}, err
	}
	return withIndex(s, func(ix *index.Index) (page domain.UserPage, _ error) {
		for key := from; key < ix.UserKeys() && page.NextCursor == ""; key++ {
			switch {
			case ix.UserID(key) == "":
			case len(page.Users) == limit:
				page.NextCursor = strconv.Itoa(int(key))
			default:
				page.Users = append(page.Users, ix.UserInfo(key))
			}
		}
		return page, nil
	})
}

// ChangeUser changes some of a user's attributes.
func (s *Service) ChangeUser(ctx context.Context, id string, change domain.AttributeChange) (domain.User, error) {
	if err := change.Set.Check(); err != nil {
		return domain.User{}, err
	}
	return editUser(ctx, s.ledger.Write, func(b *ledger.Batch) (domain.User, error) { return b.ChangeUser(id, change) })
}

// Merge moves all of one user to another, and erases them. It changes nothing when repeated.
func (s *Service) Merge(ctx context.Context, id, from string) (domain.User, error) {
	if err := CheckMerge(id, from); err != nil {
		return domain.User{}, err
	}
	return editUser(ctx, s.ledger.WriteAlone, func(b *ledger.Batch) (domain.User, error) { return b.Merge(id, from) })
}

// CheckMerge says why two ids can never be merged, if they cannot.
func CheckMerge(id, from string) error {
	if err := domain.CheckID(id); err != nil {
		return domain.BadField("id", err.Error())
	}
	if err := domain.CheckID(from); err != nil {
		return domain.BadField("from", err.Error())
	}
	if from == id {
		return domain.BadField("from", "is the user in the path; it must be another")
	}
	return nil
}

func editUser(ctx context.Context, write func(context.Context, func(*ledger.Batch) error) error,
	edit func(*ledger.Batch) (domain.User, error),
) (domain.User, error) {
	var user domain.User
	err := write(ctx, func(b *ledger.Batch) (err error) {
		user, err = edit(b)
		return err
	})
	if err != nil {
		return domain.User{}, err
	}
	return user, nil
}
