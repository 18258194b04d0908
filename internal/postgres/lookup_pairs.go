package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"thaw/internal/domain"
	"thaw/internal/ledger"
)

const (
	// eventIDsLast is how long a retry of an event is known for what it is.
	eventIDsLast = 24 * time.Hour
	// pruneRows is how many event ids one statement deletes.
	pruneRows = 10_000
)

// selectPairs has a query of a table find each of some pairs by its key.
//
// No statement of a write is a plain join. Its plan is kept, and one that was made while the table was nearly empty
// reads all of the table for each commit. The LIMIT keeps the planner from turning the subquery into a join.
func selectPairs(query string) string {
	return `SELECT found.* FROM unnest($1::int4[], $2::int4[]) AS asked (user_key, item_key),
		LATERAL (` + query + " WHERE user_key = asked.user_key AND item_key = asked.item_key LIMIT 1) AS found"
}

// deleteByUser sends a statement for each run of pairs of one user. See selectPairs.
func deleteByUser(batch *pgx.Batch, table string, users, items []int32) {
	for from, to := 0, 0; from < len(users); from = to {
		for to < len(users) && users[to] == users[from] {
			to++
		}
		batch.Queue("DELETE FROM "+table+" WHERE user_key = $1 AND item_key = ANY($2)", users[from], items[from:to])
	}
}

// look is a ledger.Lookup.
func look(ctx context.Context, conn *link, q ledger.Query) (*ledger.Found, error) {
	found := &ledger.Found{}
	addRating := eachRawRow(func(f [][]byte) {
		found.Ratings = append(found.Ratings, ledger.StoredRating{User: int4(f[0]), Item: int4(f[1]), Value: float8(f[2]), RatedAt: unixMicros(f[3])})
	})
	addMark := eachRawRow(func(f [][]byte) { found.Marks = append(found.Marks, decodeMark(f)) })
	var expired []ledger.EventID
	var batch pgx.Batch
	if len(q.EventIDs) > 0 {
		batch.Queue("SELECT digest, seen_at + $2::interval > now() FROM thaw.event_ids WHERE digest = ANY($1)",
			uuids(q.EventIDs), eventIDsLast).Query(eachRawRow(func(f [][]byte) {
			if id := ledger.EventID(f[0]); f[1][0] != 0 {
				found.EventIDs = append(found.EventIDs, id)
			} else {
				expired = append(expired, id)
			}
		}))
	}
	if users, items := unzip(q.Ratings); len(users) > 0 {
		batch.Queue(selectPairs(selectTimedRatings), users, items).Query(addRating)
	}
	if users, items := unzip(q.Marks); len(users) > 0 {
		batch.Queue(selectPairs(selectMarks), users, items).Query(addMark)
	}
	if len(q.Users) > 0 {
		batch.Queue(selectTimedRatings+" WHERE user_key = ANY($1)", q.Users).Query(addRating)
		batch.Queue(selectMarks+" WHERE user_key = ANY($1)", q.Users).Query(addMark)
	}
	if len(q.EdgesTo) > 0 {
		readPacked(&batch, &found.Unsure)
		batch.Queue("SELECT DISTINCT user_key FROM thaw.edges WHERE neighbor_key = ANY($1)", q.EdgesTo).
			Query(eachRawRow(func(f [][]byte) { found.Listeners = append(found.Listeners, int4(f[0])) }))
	}
	if batch.Len() == 0 {
		return found, nil
	}
	err := send(ctx, conn, &batch, len(q.EventIDs)+len(q.Ratings)+len(q.Marks)+len(q.Users)*domain.MaxRatingsPerUser)
	if err == nil && len(expired) > 0 { // They were not pruned yet, and may be about to be written again.
		var prune pgx.Batch
		prune.Queue("DELETE FROM thaw.event_ids WHERE digest = ANY($1)", uuids(expired))
		err = send(ctx, conn, &prune, len(expired))
	}
	return found, err
}

func unzip(pairs []ledger.PairKey) (users, items []int32) {
	for _, pair := range pairs {
		users, items = append(users, pair.User), append(items, pair.Item)
	}
	return users, items
}

func uuids(ids []ledger.EventID) []pgtype.UUID {
	converted := make([]pgtype.UUID, len(ids))
	for i, id := range ids {
		converted[i] = pgtype.UUID{Bytes: id, Valid: true}
	}
	return converted
}

// writeEventIDs takes ids that look did not find.
func writeEventIDs(batch *pgx.Batch, ids []ledger.EventID) {
	if len(ids) > 0 {
		batch.Queue("INSERT INTO thaw.event_ids (digest) SELECT unnest($1::uuid[])", uuids(ids))
	}
}

// pruneEventIDs deletes a few rows at a time, and passes over those that a writer or another replica holds.
func pruneEventIDs(ctx context.Context, conn *link) error {
	for deleted := int64(pruneRows); deleted == pruneRows; {
		var batch pgx.Batch
		batch.Queue(`
			DELETE FROM thaw.event_ids WHERE digest = ANY(ARRAY(
				SELECT digest FROM thaw.event_ids WHERE seen_at < now() - $1::interval ORDER BY seen_at LIMIT $2 FOR UPDATE SKIP LOCKED))`,
			eventIDsLast, pruneRows).Exec(func(tag pgconn.CommandTag) error {
			deleted = tag.RowsAffected()
			return nil
		})
		if err := send(ctx, conn, &batch, pruneRows); err != nil {
			return err
		}
	}
	return nil
}
