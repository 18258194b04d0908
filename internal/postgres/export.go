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

// Export returns every user, item, rating and mark of the space from one snapshot. Items are in the order they
// arrived, and so are the users of each partition.
func (s *Store) Export(ctx context.Context) (*domain.Dataset, error) {
	data := &domain.Dataset{ScaleGiven: true}
	read := func(conn *link) error {
		heads := make([]index.Head, len(s.partitions))
		if err := s.steady(ctx, func() error { return beginSpaceSnapshot(ctx, conn, s.partitions, heads) }); err != nil {
			return err
		}
		var items []index.ItemRecord
		var batch pgx.Batch
		batch.Queue(selectItems + " ORDER BY key").Query(scanItems(&items))
		if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
			return err
		}
		data.Scale, data.Weights = heads[0].Scale, heads[0].EventWeights

		// Keys have gaps where something was removed, and a Dataset's positions have none.
		itemAt := slices.Repeat([]int32{index.NoKey}, int(heads[0].NextItem))
		for i, item := range items {
			itemAt[item.Key] = int32(i)
			data.Items = append(data.Items, domain.DatasetItem{Item: item.Item, Described: true})
		}
		for i, store := range s.partitions {
			if err := exportUsers(ctx, conn.to(store), heads[i].NextUser, itemAt, data); err != nil {
				return err
			}
		}
		return nil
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

// beginSpaceSnapshot is beginSnapshot for several partitions. Reading each head starts the snapshot on its worker.
func beginSpaceSnapshot(ctx context.Context, conn *link, stores []*Store, heads []index.Head) error {
	begin := stores[0].turn(beginSnapshot(conn))
	var batch pgx.Batch
	for i, store := range stores {
		begin += store.turn("; " + shareTables(conn))
		refusePacked(&batch)
		readHead(&batch, &heads[i])
		store.claim(&batch)
	}
	if _, err := conn.Exec(ctx, begin); err != nil {
		return err
	}
	return conn.SendBatch(ctx, &batch).Close()
}

// exportUsers adds one partition's users, with their ratings and marks.
func exportUsers(ctx context.Context, conn *link, keys int32, itemAt []int32, data *domain.Dataset) error {
	userAt := slices.Repeat([]int32{index.NoKey}, int(keys))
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
