package postgres

import (
	"context"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/ledger"
)

const (
	// refitLock, with a digest of a space's first schema, is the advisory lock that its one refit holds.
	refitLock = migrationLock
	// noticePeriod is how long after a refit's announcement every follower has answered it.
	noticePeriod = 2500 * time.Millisecond
	// followerSilence is how long a refit waits for a follower that has stopped answering.
	followerSilence = 10 * time.Second
	// parting is how long an interrupted refit goes on tidying up.
	parting = 2 * time.Second
)

// The phases of a refit, as thaw.refit has them.
const (
	planned   = "planned"
	staged    = "staged"    // the staged tables hold all of it
	committed = "committed" // what they hold counts
	ended     = "ended"     // what they hold is to be deleted

	undecided = "phase IN ('planned', 'staged')"
)

func (s *Store) refitLockKeys() string {
	return fmt.Sprintf("(%d, %d)", refitLock, crc32.ChecksumIEEE([]byte(s.partitions[0].name))>>1)
}

// aloneInSpace calls work while no other refit runs, and nothing is left of any. The lock is a transaction's, which
// a pooler keeps and a killed process loses at once. That transaction has no snapshot, and so holds up no vacuum.
func (s *Store) aloneInSpace(ctx context.Context, say func(string), work func() error) error {
	return s.apart(ctx, func(conn *link) error {
		notice := time.AfterFunc(time.Second, func() { say("waiting for another import or rebuild to end") })
		_, err := conn.Exec(ctx, beginLong(conn)+"SELECT pg_advisory_xact_lock"+s.refitLockKeys())
		if notice.Stop(); err != nil {
			return err
		}
		if err := s.endRefit(ctx, 0, func(string, int, int) {}); err != nil {
			return fmt.Errorf("tidy up after the last import: %w", err)
		}
		return work()
	})
}

// announced calls work while the followers know of the refit, and then tidies up.
func (r *refit) announced(ctx context.Context, work func(context.Context) error) (err error) {
	for i := 0; i < len(r.parts) && err == nil; i++ {
		err = r.parts[i].store.transact(ctx, func(conn *link) error {
			_, err := conn.Exec(ctx, "INSERT INTO thaw.refit (id, phase) VALUES ($1, $2)", r.id, planned)
			return err
		})
	}
	if r.began = time.Now(); err == nil {
		err = work(ctx)
	}
	if err != nil {
		ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), parting)
		defer cancel()
		_ = r.store.endRefit(ending, r.id, r.plan.Progress) // A server, or the next refit, does the rest.
		return err
	}
	if err := r.store.endRefit(ctx, r.id, r.plan.Progress); err != nil {
		return fmt.Errorf("%w: %s", ledger.ErrUntidy, err.Error())
	}
	return nil
}

// endRefit abandons a refit unless it has committed, and tidies up after it. An id of 0 stands for any.
func (s *Store) endRefit(ctx context.Context, id int64, progress func(string, int, int)) error {
	for _, store := range s.partitions {
		err := store.transact(ctx, func(conn *link) error {
			_, err := conn.Exec(ctx, "UPDATE thaw.refit SET phase = $1 WHERE $2::int8 IN (id, 0) AND "+undecided, ended, id)
			return err
		})
		if err == nil {
			err = store.tidy(ctx, progress)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// advance moves a refit to a phase, or with none given leaves it in its own. It fails if the refit was taken for
// dead, so that one which has lost its lock writes nothing more.
func (r *refit) advance(ctx context.Context, conn *link, phase string) error {
	moved, err := conn.Exec(ctx, "UPDATE thaw.refit SET phase = coalesce(nullif($1, ''), phase) WHERE id = $2 AND "+undecided, phase, r.id)
	if err == nil && moved.RowsAffected() == 0 {
		return fmt.Errorf("%w: it lost a connection to the database; run it again", ledger.ErrAbandoned)
	}
	return err
}

// readRefit reads the id and the phase of the refit that is under way, and leaves them alone if none is.
func readRefit(batch *pgx.Batch, id *int64, phase *string) {
	batch.Queue("SELECT id, phase FROM thaw.refit WHERE singleton").Query(eachRow(func(row pgx.Rows) error { return row.Scan(id, phase) }))
}

// Attend implements ledger.Store.
func (s *Store) Attend(ctx context.Context, follower string, readyFor int64) (notice ledger.Notice, err error) {
	err = s.lend(ctx, func(conn *link) error {
		var phase string
		var look, try, answer pgx.Batch
		readRefit(&look, &notice.Refit, &phase)
		if err := send(ctx, conn, &look, 0); err != nil || notice.Refit == 0 {
			return err
		}
		notice.Staged = phase == staged
		var orphaned bool
		try.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
		try.Queue("SELECT pg_try_advisory_xact_lock_shared" + s.refitLockKeys()).QueryRow(func(row pgx.Row) error { return row.Scan(&orphaned) })
		if err := send(ctx, conn, &try, 0); err != nil {
			return err
		}
		if orphaned {
			answer.Queue("UPDATE thaw.refit SET phase = $1 WHERE id = $2 AND "+undecided, ended, notice.Refit)
		} else if phase == planned || phase == staged {
			answer.Queue(`INSERT INTO thaw.followers (name, refit, ready, seen_at) VALUES ($1, $2, $3, now())
				ON CONFLICT (name) DO UPDATE SET (refit, ready, seen_at) = (excluded.refit, excluded.ready, excluded.seen_at)`,
				follower, notice.Refit, readyFor == notice.Refit)
		}
		answer.Queue("COMMIT")
		err := send(ctx, conn, &answer, 0)
		if orphaned && err == nil {
			notice.Staged, notice.Orphaned = false, true
		}
		return err
	})
	return notice, err
}

// followers counts those that have answered the announcement, and those of them that are ready.
func (r *refit) followers(ctx context.Context) (all, ready int, err error) {
	err = r.store.lend(ctx, func(conn *link) error {
		var batch pgx.Batch
		for _, part := range r.parts {
			batch.Queue("SELECT ready FROM thaw.followers WHERE refit = $1 AND seen_at > now() - $2::interval", r.id, followerSilence).
				Query(eachRawRow(func(f [][]byte) { all, ready = all+1, ready+int(f[0][0]) }))
			part.store.claim(&batch)
		}
		return conn.SendBatch(ctx, &batch).Close()
	})
	return all, ready, err
}

// followed waits until a follower has answered, or none can be there.
func (r *refit) followed(ctx context.Context) (bool, error) {
	for {
		over := time.Since(r.began) > noticePeriod
		if all, _, err := r.followers(ctx); err != nil || all > 0 || over {
			return all > 0, err
		}
		if err := pause(ctx); err != nil {
			return false, err
		}
	}
}
