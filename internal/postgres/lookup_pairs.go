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
	joinPairs = " JOIN unnest($1::int4[], $2::int4[]) AS asked (user_key, item_key) USING (user_key, item_key)"

	// eventIDsLast is how long a retry of an event is known for what it is.
	eventIDsLast = 24 * time.Hour
	// pruneRows is how many event ids one statement deletes.
	pruneRows = 10_000
)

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
		batch.Queue("SELECT digest, seen_at + $2::interval > now() FROM unnest($1::uuid[]) AS asked (digest) JOIN thaw.event_ids USING (digest)",
			uuids(q.EventIDs), eventIDsLast).Query(eachRawRow(func(f [][]byte) {
			if id := ledger.EventID(f[0]); f[1][0] != 0 {
				found.EventIDs = append(found.EventIDs, id)
			} else {
				expired = append(expired, id)
			}
		}))
	}
	if users, items := unzip(q.Ratings); len(users) > 0 {
		batch.Queue(selectTimedRatings+joinPairs, users, items).Query(addRating)
	}
	if users, items := unzip(q.Marks); len(users) > 0 {
		batch.Queue(selectMarks+joinPairs, users, items).Query(addMark)
	}
	if len(q.Users) > 0 {
		batch.Queue(selectTimedRatings+" WHERE user_key = ANY($1)", q.Users).Query(addRating)
		batch.Queue(selectMarks+" WHERE user_key = ANY($1)", q.Users).Query(addMark)
	}
	if len(q.EdgesTo) > 0 {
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
