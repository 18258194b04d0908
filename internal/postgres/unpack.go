package postgres

import (
	"cmp"
	"context"
	"errors"

	"github.com/jackc/pgx/v5"

	"thaw/internal/ledger"
)

// Once a staged refit has committed, the partition is packed: what it holds is the tables with the staged rows laid
// over them. Unpacking moves such a row into the tables, in one transaction, and so changes nothing that the
// partition holds. It needs no write lock. Whoever is about to write a user or an item, or to read their rows,
// unpacks them first. So the log never names one that is packed, and a follower reads only the tables.

// isPacked is part of each statement that takes staged rows, since those of the next refit must stay.
const isPacked = " AND EXISTS (SELECT FROM thaw.refit WHERE phase = 'committed')"

const selectPacked = "SELECT packed FROM thaw.head WHERE singleton"

func readPacked(batch *pgx.Batch, packed *bool) {
	batch.Queue(selectPacked).QueryRow(func(row pgx.Row) error { return row.Scan(packed) })
}

// wanted names rows to unpack.
type wanted struct {
	users, items []int32
	ratersOf     []int32 // items, for the users who have them in the tables or in their patches
}

// unpack waits for any of the rows that another transaction is unpacking.
func unpack(ctx context.Context, conn *link, w wanted) error {
	for _, by := range []struct {
		condition string
		keys      []int32
	}{
		{"key = ANY($1)", w.users},
		{"item_keys && $1", w.ratersOf},
		{"key = ANY(ARRAY(SELECT user_key FROM thaw.ratings WHERE item_key = ANY($1) UNION ALL SELECT user_key FROM thaw.marks WHERE item_key = ANY($1)))", w.ratersOf},
	} {
		if len(by.keys) > 0 {
			if err := unpackUsers(ctx, conn, by.condition, by.keys); err != nil {
				return err
			}
		}
	}
	if len(w.items) == 0 {
		return nil
	}
	return unpackItems(ctx, conn, "key = ANY($1)", w.items)
}

func unpackUsers(ctx context.Context, conn *link, condition string, keys []int32) error {
	var users []*ledger.UserPatch
	rows, _ := conn.Query(ctx, "DELETE FROM thaw.staged_users WHERE "+condition+isPacked+" RETURNING key, patch", keys)
	defer rows.Close()
	err := eachRow(func(row pgx.Rows) error {
		u, err := decodePatch(row.RawValues())
		users = append(users, u)
		return err
	})(rows)
	if err != nil {
		return err
	}
	return putUsers(ctx, conn, users)
}

func unpackItems(ctx context.Context, conn *link, condition string, keys []int32) error {
	_, err := conn.Exec(ctx, `WITH taken AS (DELETE FROM thaw.staged_items WHERE `+condition+isPacked+` RETURNING `+itemColumns+`)
		INSERT INTO thaw.items (`+itemColumns+`) SELECT * FROM taken `+replaceItem, keys)
	return err
}

// wantedBy returns what a write, which may be nil, and a change of the catalogue, which may be too, will touch.
func wantedBy(w, catalogue *ledger.Write) (rows wanted) {
	if w != nil {
		rows.users = append(rows.users, w.RemovedUsers...)
		for i := range w.Users {
			rows.users = append(rows.users, w.Users[i].Key)
		}
	}
	if catalogue != nil {
		if rows.items = append(rows.items, catalogue.RemovedItems...); w == nil { // A write names the raters itself.
			rows.ratersOf = catalogue.RemovedItems
		}
		for i := range catalogue.Items {
			rows.items = append(rows.items, catalogue.Items[i].Key)
		}
	}
	return rows
}

// wantedFor returns what a lookup will read.
func wantedFor(q ledger.Query) wanted {
	rated, _ := unzip(q.Ratings)
	marked, _ := unzip(q.Marks)
	return wanted{users: append(append(rated, marked...), q.Users...)}
}

// unpackLocked is unpack for a transaction that holds the write lock, and so knows whether there is anything to.
func unpackLocked(ctx context.Context, conn *link, w func() wanted) error {
	if !conn.packed.Load() {
		return nil
	}
	return unpack(ctx, conn, w())
}

// unpackFirst commits what f unpacks, for a reader that holds no lock. On a read-only database it does nothing.
func (s *Store) unpackFirst(ctx context.Context, f func(conn *link) error) error {
	var packed bool
	err := s.query(ctx, func(row pgx.Rows) error { return row.Scan(&packed) }, selectPacked)
	if err != nil || !packed {
		return err
	}
	if err = classify(s.transact(ctx, f)); errors.Is(err, ledger.ErrReadOnly) {
		return nil
	}
	return err
}

// unpackUser unpacks a user, and the items that they have rated.
func (s *Store) unpackUser(ctx context.Context, user int32) error {
	return s.unpackFirst(ctx, func(conn *link) error {
		if err := unpack(ctx, conn, wanted{users: []int32{user}}); err != nil {
			return err
		}
		return unpackItems(ctx, conn, "key = ANY(ARRAY(SELECT item_key FROM thaw.ratings WHERE user_key = ANY($1)))", []int32{user})
	})
}

var errPacked = errors.New("an import has committed, and is not yet unpacked")

// refusePacked fails a batch with errPacked if the tables alone are not what the partition holds.
func refusePacked(batch *pgx.Batch) {
	batch.Queue(selectPacked).QueryRow(func(row pgx.Row) error {
		var packed bool
		if err := row.Scan(&packed); err != nil || packed {
			return cmp.Or(err, errPacked)
		}
		return nil
	})
}

// unpacked is for a reader of whole tables, which must use refusePacked in its snapshot of each partition. It
// calls read until that finds nothing packed, and helps to unpack the space in between.
func (s *Store) unpacked(ctx context.Context, read func() error) error {
	for {
		if err := read(); !errors.Is(err, errPacked) {
			return err
		}
		for _, store := range s.partitions {
			if err := store.Tidy(ctx); err != nil && !hasState(err, readOnlyTransaction) {
				return err
			}
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}
