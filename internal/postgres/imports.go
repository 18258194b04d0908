package postgres

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/ledger"
)

const shortfallColumns = "user_key, item_key, value, carts, carts_added, purchases, purchases_added"

// fileRecord is what a refit's commit is to note of its file.
type fileRecord struct {
	digest     int64 // 0 unless it is a file of events
	outcome    domain.ImportOutcome
	reconciled bool // its pairs were set against the stored ones
	// supersedes says that it put totals in the place of others, so that no earlier file can be mended.
	supersedes bool
}

// recall finds out whether this file of events has been imported before.
func (m *merger) recall(ctx context.Context, conn *link) error {
	if m.file.digest = int64(m.data.Digest); m.file.digest == 0 {
		return nil
	}
	err := conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM thaw.imports WHERE digest = $1)", m.file.digest).Scan(&m.pairs.Seen)
	m.pairs.Outcome.Repeated = m.pairs.Seen && m.data.Add
	return err
}

// conclude sums up, once every partition is merged.
func (m *merger) conclude() {
	f := &m.file
	f.outcome = m.pairs.Outcome
	f.outcome.Mendable = f.outcome.Mendable && f.digest != 0
	f.supersedes = f.reconciled && !m.data.Add && (m.wrote || !m.pairs.Seen && f.digest != 0)
}

// keepShortfalls lets the latest import that replaced totals be turned into one that added to them. The rows count
// only once thaw.imports names the refit.
func (r *refit) keepShortfalls(ctx context.Context) error {
	for _, part := range r.parts {
		if !r.file.supersedes || !r.file.outcome.Mendable {
			part.shortfalls = nil
		}
		for some := range slices.Chunk(part.shortfalls, shortRows) {
			err := r.write(ctx, part, func(conn *link) error {
				return copyIn(ctx, conn, "thaw.shortfalls ("+shortfallColumns+", refit)", len(some), func(i int, row *copyRow) {
					s := some[i]
					row.int4(s.User).int4(s.Item).float8(s.Value).float8(s.Carts).float8(s.CartsAdded).float8(s.Purchases).float8(s.PurchasesAdded).int8(r.id)
				})
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// remember queues, for a refit's commit, what is kept of its file.
func (r *refit) remember(batch *pgx.Batch, part *refitPart) {
	f := r.file
	if len(part.shortfalls) > 0 && len(part.patch.Erased) > 0 {
		batch.Queue("DELETE FROM thaw.shortfalls WHERE user_key = ANY($1)", part.patch.Erased)
	}
	if f.supersedes { // The file that was waiting to be mended never was added, so it may still be.
		batch.Queue("DELETE FROM thaw.imports WHERE shortfalls IS NOT NULL AND digest <> $1", f.digest)
	}
	if f.digest == 0 {
		return
	}
	batch.Queue("INSERT INTO thaw.imports (digest) VALUES ($1) ON CONFLICT DO NOTHING", f.digest)
	if f.supersedes || f.outcome.Repeated {
		var shortfalls *int64
		if f.supersedes && f.outcome.Mendable {
			shortfalls = &r.id
		}
		batch.Queue("UPDATE thaw.imports SET shortfalls = $2 WHERE digest = $1", f.digest, shortfalls)
	}
}

// readShortfalls returns this file's, by user.
func (m *merger) readShortfalls(ctx context.Context, conn *link) ([]ledger.Shortfall, error) {
	rows, _ := conn.Query(ctx, "SELECT "+shortfallColumns+` FROM thaw.shortfalls
		WHERE refit = (SELECT shortfalls FROM thaw.imports WHERE digest = $1)
			AND item_key IN (SELECT key FROM thaw.items) AND user_key IN (SELECT key FROM thaw.users)
		ORDER BY user_key, item_key`, m.file.digest)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[ledger.Shortfall])
}
