package postgres

import (
	"cmp"
	"context"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"

	"github.com/jackc/pgx/v5"
)

const selectTimedRatings = "SELECT user_key, item_key, value, rated_at FROM thaw.ratings"

// Export returns every user, item, rating and mark from one snapshot, users and items in the order they arrived.
func (s *Store) Export(ctx context.Context) (*domain.Dataset, error) {
	data := &domain.Dataset{ScaleGiven: true}
	read := func(conn *link) error {
		if _, err := conn.Exec(ctx, beginSnapshot(conn)); err != nil {
			return err
		}
		var head index.Head
		var items []index.ItemRecord
		var batch pgx.Batch
		refusePacked(&batch)
		readHead(&batch, &head)
		batch.Queue(selectItems + " ORDER BY key").Query(scanItems(&items))
		if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
			return err
		}
		data.Scale, data.Weights = head.Scale, head.EventWeights

		// Keys have gaps where something was removed, and a Dataset's positions have none.
		userAt, itemAt := slices.Repeat([]int32{index.NoKey}, int(head.NextUser)), slices.Repeat([]int32{index.NoKey}, int(head.NextItem))
		for i, item := range items {
			itemAt[item.Key] = int32(i)
			data.Items = append(data.Items, domain.DatasetItem{Item: item.Item, Described: true})
		}
		var undecoded error
		err := copyOut(ctx, conn, "SELECT key, id, attributes::text FROM thaw.users ORDER BY key", func(f [][]byte) {
			attributes, err := decodeAttributes(f[2])
			userAt[int4(f[0])], undecoded = int32(len(data.Users)), cmp.Or(undecoded, err)
			data.Users, data.UserAttributes = append(data.Users, string(f[1])), append(data.UserAttributes, attributes)
		})
		if err := cmp.Or(err, undecoded); err != nil {
			return err
		}
		err = copyOut(ctx, conn, selectMarks+" ORDER BY user_key, item_key", func(f [][]byte) {
			mark := decodeMark(f)
			data.Marks = append(data.Marks, domain.DatasetMark{User: userAt[mark.User], Item: itemAt[mark.Item], Mark: mark.Mark})
		})
		if err != nil {
			return err
		}
		return copyOut(ctx, conn, selectTimedRatings, func(f [][]byte) {
			data.Ratings = append(data.Ratings, domain.DatasetRating{
				User: userAt[int4(f[0])], Item: itemAt[int4(f[1])], Value: float8(f[2]), RatedAt: unixMicros(f[3]),
			})
		})
	}
	if err := s.unpacked(ctx, func() error { return s.lend(ctx, read) }); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(data.UserAttributes, func(a domain.Attributes) bool { return a != nil }) {
		data.UserAttributes = nil
	}
	// Deleting a user or an item by hand leaves these behind.
	data.Ratings = slices.DeleteFunc(data.Ratings, func(r domain.DatasetRating) bool { return min(r.User, r.Item) == index.NoKey })
	data.Marks = slices.DeleteFunc(data.Marks, func(m domain.DatasetMark) bool { return min(m.User, m.Item) == index.NoKey })
	slices.SortFunc(data.Ratings, func(a, b domain.DatasetRating) int {
		return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Item, b.Item))
	})
	return data, nil
}
