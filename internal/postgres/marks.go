package postgres

import (
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"thaw/internal/domain"
	"thaw/internal/ledger"
)

const (
	markValues  = "carts, carts_added, purchases, purchases_added, shown, refusal, uncarted_at, refunded_at, shown_at, decided_at"
	selectMarks = "SELECT user_key, item_key, " + markValues + " FROM thaw.marks"
)

// decodeMark reads a row of selectMarks.
func decodeMark(f [][]byte) ledger.StoredMark {
	return ledger.StoredMark{User: int4(f[0]), Item: int4(f[1]), Mark: domain.Mark{
		Carts:     domain.Balance{Count: float8(f[2]), Added: float8(f[3]), TakenAt: unixMicros(f[8])},
		Purchases: domain.Balance{Count: float8(f[4]), Added: float8(f[5]), TakenAt: unixMicros(f[9])},
		Shown:     uint8(int2(f[6])), Refusal: domain.Refusal(int2(f[7])), ShownAt: unixMicros(f[10]), DecidedAt: unixMicros(f[11]),
	}}
}

func writeMarks(batch *pgx.Batch, w *ledger.Write) {
	var users, items []int32
	for _, m := range w.Unmarked {
		users, items = append(users, m.User), append(items, m.Item)
	}
	deleteByUser(batch, "thaw.marks", users, items)
	putMarks(batch, w.Marked)
}

// putMarks inserts or replaces.
func putMarks(batch *pgx.Batch, marks []ledger.StoredMark) {
	if len(marks) == 0 {
		return
	}
	var users, items []int32
	var carts, cartsAdded, purchases, purchasesAdded []float64
	var shown, refusals []int16
	var uncartedAt, refundedAt, shownAt, decidedAt []pgtype.Timestamptz
	for _, m := range marks {
		users, items = append(users, m.User), append(items, m.Item)
		carts, cartsAdded = append(carts, m.Carts.Count), append(cartsAdded, m.Carts.Added)
		purchases, purchasesAdded = append(purchases, m.Purchases.Count), append(purchasesAdded, m.Purchases.Added)
		shown, refusals = append(shown, int16(m.Shown)), append(refusals, int16(m.Refusal))
		uncartedAt, refundedAt = append(uncartedAt, timestamp(m.Carts.TakenAt)), append(refundedAt, timestamp(m.Purchases.TakenAt))
		shownAt, decidedAt = append(shownAt, timestamp(m.ShownAt)), append(decidedAt, timestamp(m.DecidedAt))
	}
	batch.Queue(`
		INSERT INTO thaw.marks (user_key, item_key, `+markValues+`)
		SELECT * FROM unnest($1::int4[], $2::int4[], $3::float8[], $4::float8[], $5::float8[], $6::float8[], $7::int2[], $8::int2[],
			$9::timestamptz[], $10::timestamptz[], $11::timestamptz[], $12::timestamptz[])
		ON CONFLICT (user_key, item_key) DO UPDATE SET (`+markValues+`) = (
			excluded.carts, excluded.carts_added, excluded.purchases, excluded.purchases_added, excluded.shown, excluded.refusal,
			excluded.uncarted_at, excluded.refunded_at, excluded.shown_at, excluded.decided_at)`,
		users, items, carts, cartsAdded, purchases, purchasesAdded, shown, refusals, uncartedAt, refundedAt, shownAt, decidedAt)
}
