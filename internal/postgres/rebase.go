package postgres

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
	"thaw/internal/ledger"
)

const (
	// keysAtOnce is how many users or items one statement reads.
	keysAtOnce = 5000
	// A round of catching up that is this quick leaves little for the next, which can then be under the lock.
	quickRound = 250 * time.Millisecond
	maxRounds  = 10
)

var errLogBroken = errors.New("the change log does not reach back to the start of this import or rebuild, so it changed nothing; run it again")

// catchUp rebases the patch, with no lock, until it is nearly level with the log.
func (r *refit) catchUp(ctx context.Context) error {
	for range maxRounds {
		began := time.Now()
		for _, part := range r.parts {
			if err := part.store.snapshot(ctx, func(conn *link) error { return r.rebase(ctx, conn, part) }); err != nil {
				return err
			}
			if err := r.publish(ctx, part); err != nil {
				return err
			}
		}
		if time.Since(began) < quickRound {
			break
		}
	}
	return nil
}

// rebase brings a partition's patch level with its log. The transaction must have a snapshot or the write lock.
// The catalogue is read from the first partition only, so that all of them get the same.
func (r *refit) rebase(ctx context.Context, conn *link, part *refitPart) error {
	var head index.Head
	var touched touchedKeys
	var entries int64
	var batch pgx.Batch
	readHead(&batch, &head)
	readLog(&batch, part.head.Position, 0, &touched, &entries)
	if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	if touched.whole || entries != head.Position-part.head.Position {
		return errLogBroken
	}
	touched.sort()
	part.head = head
	r.patch.MakeRoom(part.patch, head)
	if part == r.parts[0] {
		var items []index.ItemRecord
		err := inBatches(ctx, conn, touched.items, keysAtOnce, func(batch *pgx.Batch, keys []int32) {
			batch.Queue(selectItems+" WHERE key = ANY($1) ORDER BY key", keys).Query(scanItems(&items))
		})
		if err == nil {
			err = r.patch.RebaseItems(items, missing(touched.items, items, itemKey))
		}
		if err != nil {
			return err
		}
	}
	rows := newUserRows(len(touched.users))
	err := inBatches(ctx, conn, touched.users, keysAtOnce, func(batch *pgx.Batch, keys []int32) {
		batch.Queue(selectUsers+" WHERE key = ANY($1)", keys).Query(eachRawRow(rows.addUser))
	})
	if err := cmp.Or(err, rows.err); err != nil {
		return err
	}
	users := rows.assemble()
	for keys := range slices.Chunk(part.patch.RebaseUsers(users, missing(touched.users, users, userKey)), keysAtOnce) {
		stored := newStoredPairs()
		if err := stored.read(ctx, conn, keys); err != nil {
			return err
		}
		for _, key := range keys {
			part.patch.RebasePairs(key, stored.ratings[key], stored.marks[key], part.fitted.Head.Scale, time.Now())
		}
	}
	return nil
}

// storedPairs are some users' ratings and marks in full, by user key.
type storedPairs struct {
	ratings map[int32][]ledger.StoredRating
	marks   map[int32][]ledger.StoredMark
}

func newStoredPairs() storedPairs {
	return storedPairs{map[int32][]ledger.StoredRating{}, map[int32][]ledger.StoredMark{}}
}

func (p storedPairs) addRating(f [][]byte) {
	user := int4(f[0])
	p.ratings[user] = append(p.ratings[user], ledger.StoredRating{Item: int4(f[1]), Value: float8(f[2]), RatedAt: unixMicros(f[3])})
}

func (p storedPairs) addMark(f [][]byte) {
	mark := decodeMark(f)
	p.marks[mark.User] = append(p.marks[mark.User], mark)
}

func (p storedPairs) read(ctx context.Context, conn *link, users []int32) error {
	return inBatches(ctx, conn, users, keysAtOnce, func(batch *pgx.Batch, keys []int32) {
		batch.Queue(selectTimedRatings+" WHERE user_key = ANY($1)", keys).Query(eachRawRow(p.addRating))
		batch.Queue(selectMarks+" WHERE user_key = ANY($1)", keys).Query(eachRawRow(p.addMark))
	})
}
