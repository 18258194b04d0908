package postgres

import (
	"slices"

	"thaw/internal/index"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// queueWrite removes first, since a removed id may come back under a new key in the same commit.
func queueWrite(batch *pgx.Batch, w *ledger.Write, position int64) {
	if len(w.RemovedUsers) > 0 {
		batch.Queue("DELETE FROM thaw.users WHERE key = ANY($1)", w.RemovedUsers)
		batch.Queue("DELETE FROM thaw.ratings WHERE user_key = ANY($1)", w.RemovedUsers)
		batch.Queue("DELETE FROM thaw.edges WHERE user_key = ANY($1)", w.RemovedUsers)
		batch.Queue("DELETE FROM thaw.edges WHERE neighbor_key = ANY($1)", w.RemovedUsers)
		batch.Queue("DELETE FROM thaw.marks WHERE user_key = ANY($1)", w.RemovedUsers)
		batch.Queue("DELETE FROM thaw.shortfalls WHERE user_key = ANY($1)", w.RemovedUsers)
	}
	if len(w.RemovedItems) > 0 {
		batch.Queue("DELETE FROM thaw.items WHERE key = ANY($1)", w.RemovedItems)
		batch.Queue("DELETE FROM thaw.ratings WHERE item_key = ANY($1)", w.RemovedItems)
	}
	writeItems(batch, w.Items)
	writeUsers(batch, w)
	writeUserAttributes(batch, w)
	writeRatings(batch, w)
	writeMarks(batch, w)
	writeEventIDs(batch, w.EventIDs)
	writeEdges(batch, w)
	writeLearning(batch, position, w.Filters, w.History)

	entry := touchedKeys{users: slices.Clone(w.RemovedUsers), items: slices.Clone(w.RemovedItems)}
	for _, user := range w.Users {
		entry.users = append(entry.users, user.Key)
	}
	for _, item := range w.Items {
		entry.items = append(entry.items, item.Key)
	}
	head := w.Head
	head.Position = position
	writeHead(batch, head, entry)
}

type userColumns struct {
	keys, attached, deleted []int32
	biases                  []float32
}

func (c *userColumns) add(user index.UserRecord) {
	c.keys, c.biases, c.attached = append(c.keys, user.Key), append(c.biases, user.Bias), append(c.attached, user.Attached)
	c.deleted = append(c.deleted, user.Deleted)
}

// update needs the users in key order. width_bucket is a binary search, and does without a join: see selectPairs.
// coalesce hides the subscripts from Citus 13.2, which crashes on a column that is set to a bare one.
func (c *userColumns) update(batch *pgx.Batch) {
	if len(c.keys) > 0 {
		batch.Queue(`
			UPDATE thaw.users SET bias = coalesce(($2::float4[])[width_bucket(key, $1::int4[])]),
				attached = coalesce(($3::int4[])[width_bucket(key, $1::int4[])]), deleted = coalesce(($4::int4[])[width_bucket(key, $1::int4[])])
			WHERE key = ANY($1::int4[])`,
			c.keys, c.biases, c.attached, c.deleted)
	}
}

func writeUsers(batch *pgx.Batch, w *ledger.Write) {
	var created, changed userColumns
	var ids []string
	var digests [][]byte
	var predicted []float64 // everyone's, end to end
	var firsts, lasts []int32
	steady := slices.Sorted(slices.Values(w.Steady))
	for _, user := range w.Users {
		if _, found := slices.BinarySearch(steady, user.Key); found {
			continue
		}
		receipt, isNew := w.Receipts[user.Key]
		if !isNew {
			changed.add(user)
			continue
		}
		created.add(user)
		ids, digests = append(ids, user.ID), append(digests, array(receipt.Digest))
		firsts = append(firsts, int32(len(predicted))+1)
		predicted = append(predicted, receipt.Predicted...)
		lasts = append(lasts, int32(len(predicted)))
	}
	if len(created.keys) > 0 {
		batch.Queue(`
			INSERT INTO thaw.users (key, bias, attached, id, digest, predicted)
			SELECT key, bias, attached, id, digest, ($8::float8[])[first:last]
			FROM unnest($1::int4[], $2::float4[], $3::int4[], $4::text[], $5::bytea[], $6::int4[], $7::int4[])
				AS created (key, bias, attached, id, digest, first, last)`,
			created.keys, created.biases, created.attached, ids, digests, firsts, lasts, array(predicted))
	}
	changed.update(batch)
}

type ratingColumns struct {
	users, items    []int32
	values          []float64
	times, received []pgtype.Timestamptz
}

func (c *ratingColumns) add(r ledger.StoredRating) {
	c.users, c.items = append(c.users, r.User), append(c.items, r.Item)
	c.values, c.times = append(c.values, r.Value), append(c.times, timestamp(r.RatedAt))
	c.received = append(c.received, pgtype.Timestamptz{Time: r.Received, Valid: !r.Received.IsZero()})
}

func writeRatings(batch *pgx.Batch, w *ledger.Write) {
	const insert = `INSERT INTO thaw.ratings (user_key, item_key, value, rated_at, received_at)
		SELECT * FROM unnest($1::int4[], $2::int4[], $3::float8[], $4::timestamptz[], $5::timestamptz[])`
	// Ratings that cannot conflict are spared the look-up.
	var unrated, first, later ratingColumns
	for _, r := range w.Unrated {
		unrated.add(r)
	}
	for _, r := range w.Rated {
		if _, isNew := w.Receipts[r.User]; isNew || r.New {
			first.add(r)
		} else {
			later.add(r)
		}
	}
	deleteByUser(batch, "thaw.ratings", unrated.users, unrated.items)
	if len(first.users) > 0 {
		batch.Queue(insert, first.users, first.items, first.values, first.times, first.received)
	}
	if len(later.users) > 0 {
		batch.Queue(insert+" ON CONFLICT (user_key, item_key) DO UPDATE SET (value, rated_at, received_at) = (excluded.value, excluded.rated_at, excluded.received_at)",
			later.users, later.items, later.values, later.times, later.received)
	}
}

func writeEdges(batch *pgx.Batch, w *ledger.Write) {
	reattached := slices.Sorted(slices.Values(w.Reattached))
	var renewed, users, neighbors []int32
	var weights []float32
	for _, user := range w.Users {
		if _, found := slices.BinarySearch(reattached, user.Key); !found {
			continue
		}
		if _, isNew := w.Receipts[user.Key]; !isNew {
			renewed = append(renewed, user.Key)
		}
		for _, edge := range user.Edges {
			users, neighbors, weights = append(users, user.Key), append(neighbors, edge.Node), append(weights, edge.Weight)
		}
	}
	if len(renewed) > 0 {
		batch.Queue("DELETE FROM thaw.edges WHERE user_key = ANY($1)", renewed)
	}
	if len(users) > 0 {
		batch.Queue("INSERT INTO thaw.edges (user_key, neighbor_key, weight) SELECT * FROM unnest($1::int4[], $2::int4[], $3::float4[])",
			users, neighbors, weights)
	}
}
