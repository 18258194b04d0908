package postgres

import (
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
	"thaw/internal/ledger"
)

// minIdle is how long Postgres lets a silent writer keep the lock, unless its context allows it longer.
const minIdle = 10 * time.Second

// spanLock is the advisory lock that a transaction over several of Citus's workers shares. Citus has no snapshot
// of all its workers at once, so a reader of several holds this alone while it takes one on each.
const spanLock = migrationLock + 2

// keyedSettings suit a transaction that finds every row by its key. They are local to it, since a pooler
// would pass a session's on to strangers.
//
// The timeouts keep a writer from queueing behind an import, and a stalled one from holding the lock. They
// replace the role's own. The rest have each statement planned once, as index lookups, however small the
// tables were at the time. Citus cannot route a statement without its values, and waits for locks on a worker.
func keyedSettings(ctx context.Context, conn *link, batch *pgx.Batch) {
	idle, plans := minIdle, "force_generic_plan"
	if deadline, ok := ctx.Deadline(); ok {
		idle = max(idle, time.Until(deadline))
	}
	if conn.citus {
		plans = "force_custom_plan"
		batch.Queue("SET LOCAL citus.propagate_set_commands = 'local'")
		batch.Queue("SET LOCAL lock_timeout = '2s'")
	}
	batch.Queue(`SELECT
		set_config('lock_timeout', '2s', true), set_config('idle_in_transaction_session_timeout', $1, true),
		set_config('statement_timeout', '0', true),
		CASE WHEN current_setting('transaction_timeout', true) IS NOT NULL THEN set_config('transaction_timeout', '0', true) END,
		set_config('plan_cache_mode', $2, true), set_config('jit', 'off', true),
		set_config('enable_seqscan', 'off', true), set_config('enable_hashjoin', 'off', true),
		set_config('enable_mergejoin', 'off', true)`, strconv.FormatInt(idle.Milliseconds(), 10), plans)
}

// lockHeads takes the write locks of some partitions of a space. They must be in order, or two could deadlock.
func lockHeads(conn *link, batch *pgx.Batch, stores []*Store) (positions []int64) {
	if conn.citus && len(stores) > 1 {
		batch.Queue("SELECT pg_advisory_xact_lock_shared($1)", spanLock)
	}
	positions = make([]int64, len(stores))
	for i, s := range stores {
		lockHead(batch, s, &positions[i])
		s.claim(batch)
	}
	return positions
}

// locked calls f in a transaction that holds the write locks of some partitions.
func (s *Store) locked(ctx context.Context, stores []*Store, f func(conn *link, positions []int64) error) error {
	for _, places := range []chan struct{}{s.share, s.lockers} {
		select {
		case places <- struct{}{}:
			defer func() { <-places }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return s.session(ctx, func(conn *link) error {
		var begin pgx.Batch
		begin.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
		keyedSettings(ctx, conn, &begin)
		positions := lockHeads(conn, &begin, stores)
		if err := send(ctx, conn, &begin, 0); err != nil {
			return err
		}
		return f(conn, positions)
	})
}

// Write implements ledger.Store. A writer that is level with the log pays two round trips, and one for
// each look.
func (s *Store) Write(ctx context.Context, after int64, decide func(missed *index.Change, look ledger.Lookup) *ledger.Write) error {
	return s.write(ctx, []*Store{s}, after, decide)
}

// WriteCatalogue implements ledger.Store.
func (s *Store) WriteCatalogue(ctx context.Context, after int64, decide func(missed *index.Change, look ledger.Lookup) *ledger.Write) error {
	return s.write(ctx, s.partitions, after, decide)
}

func (s *Store) write(ctx context.Context, stores []*Store, after int64, decide func(*index.Change, ledger.Lookup) *ledger.Write) error {
	return s.locked(ctx, stores, func(conn *link, positions []int64) error {
		own, writes := slices.Index(stores, s), make([]*ledger.Write, len(stores))
		missed, err := readBetween(ctx, conn, after, positions[own], maxKeysLocked)
		if err != nil {
			return err
		}
		writes[own] = decide(missed, func(q ledger.Query) (found *ledger.Found, _ error) {
			if err == nil {
				err = unpackLocked(ctx, conn, func() wanted { return wantedFor(q) })
			}
			if err == nil {
				found, err = look(ctx, conn, q)
			}
			return found, err
		})
		if writes[own] == nil || err != nil {
			return err
		}
		return commitWrites(ctx, conn, stores, positions, writes)
	})
}

// Span implements ledger.Store.
func (s *Store) Span(ctx context.Context, partitions []int, decide func(positions []int64) ([]*ledger.Write, error)) error {
	stores := make([]*Store, len(partitions))
	for i, partition := range partitions {
		stores[i] = s.partitions[partition]
	}
	return s.locked(ctx, stores, func(conn *link, positions []int64) error {
		writes, err := decide(positions)
		if err != nil {
			return err
		}
		return commitWrites(ctx, conn, stores, positions, writes)
	})
}

// Look implements ledger.Store.
func (s *Store) Look(ctx context.Context, q ledger.Query) (found *ledger.Found, err error) {
	if err := s.unpackFirst(ctx, func(conn *link) error { return unpack(ctx, conn, wantedFor(q)) }); err != nil {
		return nil, err
	}
	err = s.session(ctx, func(conn *link) error {
		found, err = look(ctx, conn, q)
		return err
	})
	return found, err
}

// commitWrites commits a write, which may be nil, in each of the partitions that are locked.
func commitWrites(ctx context.Context, conn *link, stores []*Store, positions []int64, writes []*ledger.Write) error {
	catalogue := ledger.ShareCatalogue(writes)
	if catalogue != nil && len(stores) < len(stores[0].partitions) {
		return ledger.ErrCatalogue
	}
	var commit pgx.Batch
	var rows int
	for i, s := range stores {
		if err := unpackLocked(ctx, conn.to(s), func() wanted { return wantedBy(writes[i], catalogue) }); err != nil {
			return err
		}
		switch w := writes[i]; {
		case w != nil:
			queueWrite(&commit, w, positions[i]+1)
			s.notify(&commit)
			rows += len(w.Items) + len(w.Rated) + len(w.Marked) + len(w.EventIDs) + len(w.Users)*rowsPerKey
		case catalogue != nil:
			copied, err := copyCatalogue(ctx, conn.to(s), &commit, catalogue)
			if err != nil {
				return err
			}
			rows += copied
		}
		s.claim(&commit)
	}
	commit.Queue("COMMIT")
	return send(ctx, conn, &commit, rows)
}

// copyCatalogue queues another partition's change of items as a commit of this one. It needs no index, so the
// partition needs no holder. It returns about how many rows that touches.
func copyCatalogue(ctx context.Context, conn *link, commit *pgx.Batch, from *ledger.Write) (rows int, err error) {
	var head index.Head
	var read pgx.Batch
	readHead(&read, &head)
	entry := touchedKeys{items: slices.Clone(from.RemovedItems)}
	if len(from.RemovedItems) > 0 {
		for _, table := range []string{"thaw.ratings", "thaw.marks"} {
			read.Queue("DELETE FROM "+table+" WHERE item_key = ANY($1) RETURNING user_key", from.RemovedItems).
				Query(eachRawRow(func(f [][]byte) { entry.users = append(entry.users, int4(f[0])) }))
		}
		commit.Queue("DELETE FROM thaw.items WHERE key = ANY($1)", from.RemovedItems)
	}
	if err := conn.SendBatch(ctx, &read).Close(); err != nil {
		return 0, err
	}
	writeItems(commit, from.Items)
	for _, item := range from.Items {
		entry.items = append(entry.items, item.Key)
	}
	head.Position, head.NextItem = head.Position+1, from.Head.NextItem
	writeHead(commit, head, entry)
	commit.Queue("SELECT pg_notify($1, $2)", channel, " "+conn.name) // unsigned, since this process may hold it
	return len(entry.items) + len(entry.users), nil
}
