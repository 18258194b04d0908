package postgres

import (
	"context"
	"fmt"

	"thaw/internal/index"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5"
)

// refitSettings suit a few statements over whole tables.
const refitSettings = `SET LOCAL jit = off;
	SET LOCAL plan_cache_mode = force_custom_plan;
	SET LOCAL work_mem = '128MB';
	SET LOCAL maintenance_work_mem = '512MB'`

// refit is the transaction of one import or rebuild.
type refit struct {
	conn *link
	head index.Head
	// restoreKeys puts back the keys and indexes that were dropped for speed, if any were.
	restoreKeys []string
}

// Refit implements ledger.Store.
func (s *Store) Refit(ctx context.Context, plan ledger.Refit) error {
	err := s.lend(ctx, func(conn *link) error { return (&refit{conn: conn}).run(ctx, plan) })
	if hasState(err, readOnlyTransaction) {
		return fmt.Errorf("%w, and nothing was changed; name the primary server in the URL", ledger.ErrReadOnly)
	}
	return err
}

func (r *refit) run(ctx context.Context, plan ledger.Refit) error {
	if _, err := r.conn.Exec(ctx, beginLong(r.conn)+refitSettings); err != nil {
		return err
	}
	var hasRatings bool
	var batch pgx.Batch
	lockHead(&batch, new(int64))
	readHead(&batch, &r.head)
	batch.Queue("SELECT EXISTS (SELECT FROM thaw.ratings)").QueryRow(func(row pgx.Row) error { return row.Scan(&hasRatings) })
	if err := r.conn.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	before := r.head
	if plan.Settle != nil {
		if err := plan.Settle(&r.head, hasRatings); err != nil {
			return err
		}
	}
	var touched []int32
	if plan.Data != nil {
		var changed bool
		var err error
		if touched, changed, err = r.merge(ctx, plan.Data, hasRatings, plan.Merged); err != nil {
			return fmt.Errorf("store the ratings: %w", err)
		}
		if !changed && r.head == before {
			return nil
		}
		if _, err := r.conn.Exec(ctx, "UPDATE thaw.ratings SET received_at = now() WHERE rated_at > now() AND received_at IS NULL"); err != nil {
			return err
		}
	}
	whole, err := readWhole(ctx, r.conn, func() {})
	if err != nil {
		return err
	}
	whole.Head = r.head
	fitted, err := plan.Fit(whole, touched)
	if err != nil {
		return err
	}
	if err := r.storeGraph(ctx, fitted.Users); err != nil {
		return fmt.Errorf("store the graph: %w", err)
	}
	return r.commit(ctx, fitted, before.Position+1)
}

// storeGraph writes the users' biases and replaces their edges.
func (r *refit) storeGraph(ctx context.Context, users []index.UserRecord) error {
	var columns userColumns
	var edges int
	for _, user := range users {
		columns.add(user)
		edges += len(user.Edges)
	}
	if r.restoreKeys == nil && edges >= bulkRows && len(users) >= int(r.head.NextUser)/4 {
		if err := r.dropKeys(ctx, "thaw.edges"); err != nil {
			return err
		}
	}
	var batch pgx.Batch
	columns.update(&batch)
	batch.Queue("DELETE FROM thaw.edges USING unnest($1::int4[]) AS renewed (key) WHERE user_key = key", columns.keys)
	if err := r.conn.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	var user, edge int
	return r.copyIn(ctx, "thaw.edges (user_key, neighbor_key, weight)", edges, func(_ int, row *copyRow) {
		for edge == len(users[user].Edges) {
			user, edge = user+1, 0
		}
		e := users[user].Edges[edge]
		edge++
		row.int4(users[user].Key).int4(e.Node).float4(e.Weight)
	})
}

func (r *refit) commit(ctx context.Context, fitted *ledger.Fitted, position int64) error {
	// Fresh statistics come first, so that the foreign keys are checked by a sensible plan.
	for _, statement := range append([]string{"ANALYZE " + dataTables}, r.restoreKeys...) {
		if _, err := r.conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	head := fitted.Head
	head.Position = position
	var batch pgx.Batch
	batch.Queue("DELETE FROM thaw.filters")
	batch.Queue("DELETE FROM thaw.history")
	writeLearning(&batch, position, fitted.Filters, fitted.History)
	writeHead(&batch, head, touchedKeys{whole: true})
	batch.Queue("NOTIFY " + channel)
	batch.Queue("COMMIT")
	return r.conn.SendBatch(ctx, &batch).Close()
}
