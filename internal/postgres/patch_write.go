package postgres

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

const (
	itemsPerBatch = 2000 // whose descriptions come to 40 MB at most
	usersPerBatch = 500
)

// putItems inserts or replaces, in thaw.items or a table like it.
func putItems(ctx context.Context, conn *link, table string, items []ledger.ItemPatch) error {
	return inBatches(ctx, conn, items, itemsPerBatch, func(batch *pgx.Batch, some []ledger.ItemPatch) {
		records := make([]index.ItemRecord, len(some))
		for i := range some {
			records[i] = some[i].ItemRecord
		}
		writeItemsTo(batch, table, records)
	})
}

// putUsers makes the tables hold what some patches say.
func putUsers(ctx context.Context, conn *link, users []*ledger.UserPatch) error {
	if err := inBatches(ctx, conn, users, usersPerBatch, changeRows); err != nil {
		return err
	}
	return addRows(ctx, conn, users)
}

// changeRows queues all but the rows that addRows can copy in.
func changeRows(batch *pgx.Batch, users []*ledger.UserPatch) {
	var w ledger.Write
	var fitted, attached, described []int32
	var biases []float32
	var attributes []*string
	for _, u := range users {
		if u.Fitted && u.ID == "" {
			fitted, biases, attached = append(fitted, u.Key), append(biases, u.Bias), append(attached, u.Attached)
		}
		if u.Described && u.ID == "" {
			described, attributes = append(described, u.Key), append(attributes, encodeAttributes(u.Attributes))
		}
		for _, r := range u.Ratings {
			rating := ledger.StoredRating{User: u.Key, Item: r.Item, Value: r.Value, RatedAt: r.RatedAt}
			if r.RatedAt > u.Received {
				rating.Received = time.UnixMicro(u.Received)
			}
			if !r.Rated {
				w.Unrated = append(w.Unrated, rating)
			} else if r.Stored {
				w.Rated = append(w.Rated, rating)
			}
		}
		for _, m := range u.Marks {
			if mark := (ledger.StoredMark{User: u.Key, Item: m.Item, Mark: m.Mark}); m.Mark == domain.NoMark {
				w.Unmarked = append(w.Unmarked, mark)
			} else {
				w.Marked = append(w.Marked, mark)
			}
		}
	}
	if len(fitted) > 0 {
		batch.Queue(`UPDATE thaw.users SET bias = fitted.bias, attached = fitted.attached
			FROM unnest($1::int4[], $2::float4[], $3::int4[]) AS fitted (key, bias, attached) WHERE users.key = fitted.key`, fitted, biases, attached)
		batch.Queue("DELETE FROM thaw.edges WHERE user_key = ANY($1)", fitted)
	}
	if len(described) > 0 {
		putUserAttributes(batch, described, attributes)
	}
	writeRatings(batch, &w)
	writeMarks(batch, &w)
}

// addRows copies in the new users, the new ratings and all edges.
func addRows(ctx context.Context, conn *link, users []*ledger.UserPatch) error {
	created := slices.DeleteFunc(slices.Clone(users), func(u *ledger.UserPatch) bool { return u.ID == "" })
	err := copyIn(ctx, conn, "thaw.users (key, bias, attached, id, attributes)", len(created), func(i int, row *copyRow) {
		u := created[i]
		row.int4(u.Key).float4(u.Bias).int4(u.Attached).text(u.ID).jsonb(encodeAttributes(u.Attributes))
	})
	if err != nil {
		return err
	}
	ratings, edges := countAdded(users)
	var user, at int
	err = copyIn(ctx, conn, "thaw.ratings (user_key, item_key, value, rated_at, received_at)", ratings, func(_ int, row *copyRow) {
		for at == len(users[user].Ratings) || users[user].Ratings[at].Stored {
			if at++; at > len(users[user].Ratings) {
				user, at = user+1, 0
			}
		}
		u, r, received := users[user], users[user].Ratings[at], domain.NoTime
		if at++; r.RatedAt > u.Received {
			received = u.Received
		}
		row.int4(u.Key).int4(r.Item).float8(r.Value).timestamp(r.RatedAt).timestamp(received)
	})
	if err != nil {
		return err
	}
	user, at = 0, 0
	return copyIn(ctx, conn, "thaw.edges (user_key, neighbor_key, weight)", edges, func(_ int, row *copyRow) {
		for at == len(users[user].Edges) {
			user, at = user+1, 0
		}
		e := users[user].Edges[at]
		at++
		row.int4(users[user].Key).int4(e.Node).float4(e.Weight)
	})
}

func countAdded(users []*ledger.UserPatch) (ratings, edges int) {
	for _, u := range users {
		for _, r := range u.Ratings {
			if !r.Stored {
				ratings++
			}
		}
		edges += len(u.Edges)
	}
	return ratings, edges
}

func inBatches[Row any](ctx context.Context, conn *link, rows []Row, size int, queue func(*pgx.Batch, []Row)) error {
	for some := range slices.Chunk(rows, size) {
		var batch pgx.Batch
		if queue(&batch, some); batch.Len() == 0 {
			continue
		}
		if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
			return err
		}
	}
	return nil
}
