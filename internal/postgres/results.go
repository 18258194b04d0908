package postgres

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/results"
)

// writerDays is how long a writer's last batch is remembered, in case it is sent again.
const writerDays = 7

// ResultsSecret implements results.Store.
func (s *Store) ResultsSecret(ctx context.Context) (secret []byte, err error) {
	err = s.query(ctx, func(row pgx.Rows) error { return row.Scan(&secret) }, "SELECT uuid_send(secret) FROM thaw.results_secret")
	return secret, err
}

// AddResults implements results.Store. It takes a lock of its own, so it never holds up a rating or an event.
func (s *Store) AddResults(ctx context.Context, b *results.Batch) error {
	keys := slices.SortedFunc(maps.Keys(b.Counts), func(x, y results.Key) int { return cmp.Compare(x.Placement, y.Placement) })
	placements := map[results.Day]map[string]bool{}
	var days []time.Time
	for _, key := range keys {
		if placements[key.Day] == nil {
			placements[key.Day], days = map[string]bool{}, append(days, key.Day.Time())
		}
	}
	return s.session(ctx, func(conn *link) error {
		var read, write pgx.Batch
		var added int64
		read.Queue("BEGIN ISOLATION LEVEL READ COMMITTED")
		read.Queue("SELECT FROM thaw.results_secret FOR NO KEY UPDATE")
		read.Queue("SELECT batch FROM thaw.results_writers WHERE writer = $1", b.Writer).
			Query(eachRow(func(row pgx.Rows) error { return row.Scan(&added) }))
		read.Queue("SELECT DISTINCT day, placement FROM thaw.results WHERE day = ANY ($1) AND placement <> $2", days, results.Other).
			Query(eachRow(func(row pgx.Rows) error {
				var day time.Time
				var placement string
				if err := row.Scan(&day, &placement); err != nil {
					return err
				}
				placements[results.DayOf(day)][placement] = true
				return nil
			}))
		if err := send(ctx, conn, &read, len(keys)); err != nil || added >= b.Number {
			return err
		}
		for _, key := range keys {
			counts := b.Counts[key]
			if known := placements[key.Day]; len(known) < results.MaxPlacements && key.Placement != results.Other {
				known[key.Placement] = true
			} else if !known[key.Placement] {
				key.Placement = results.Other
			}
			addCounts(&write, key, counts)
		}
		write.Queue("INSERT INTO thaw.results_writers (writer, batch, day) VALUES ($1, $2, $3) ON CONFLICT (writer) DO UPDATE SET (batch, day) = ($2, $3)",
			b.Writer, b.Number, b.Today.Time())
		write.Queue("DELETE FROM thaw.results_writers WHERE day < $1", (b.Today - writerDays).Time())
		write.Queue("DELETE FROM thaw.results WHERE day <= $1", (b.Today - results.KeptDays).Time())
		write.Queue("COMMIT")
		return send(ctx, conn, &write, len(keys))
	})
}

// addCounts needs the lock on the results. It is two statements, since Citus takes no subquery in an upsert.
func addCounts(batch *pgx.Batch, key results.Key, c *results.Counts) {
	join := func(column, operator, parameter string) string {
		return column + " = ARRAY(SELECT a " + operator + " b FROM unnest(" + column + ", " + parameter + "::int8[]) WITH ORDINALITY AS t (a, b, i) ORDER BY i)"
	}
	for _, statement := range []string{
		"UPDATE thaw.results SET " + join("lists", "+", "$4") + ", " + join("clicks", "+", "$5") + ", " + join("purchases", "+", "$6") + ", " + join("users", "|", "$7") +
			" WHERE day = $1 AND placement = $2 AND arm = $3",
		"INSERT INTO thaw.results (day, placement, arm, lists, clicks, purchases, users) VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING",
	} {
		batch.Queue(statement, key.Day.Time(), key.Placement, int16(key.Group), c.Lists[:], c.Clicks[:], c.Purchases[:], c.Users[:])
	}
}

// Results implements results.Store, for the whole space.
func (s *Store) Results(ctx context.Context, from results.Day, each func(results.Key, *results.Counts)) error {
	return s.session(ctx, func(conn *link) error { return readResults(ctx, conn, s.partitions, from, each) })
}

// readResults streams one partition's rows. Those of several are first added up.
func readResults(ctx context.Context, conn *link, stores []*Store, from results.Day, each func(results.Key, *results.Counts)) error {
	sums, take := map[results.Key]*results.Counts{}, each
	if len(stores) > 1 {
		take = func(key results.Key, c *results.Counts) {
			if sums[key] == nil {
				sums[key] = &results.Counts{}
			}
			sums[key].Add(c)
		}
	}
	for _, store := range stores {
		var batch pgx.Batch
		batch.Queue("SELECT day, placement, arm, lists, clicks, purchases, users FROM thaw.results WHERE day >= $1 ORDER BY day, placement", from.Time()).
			Query(eachRow(func(row pgx.Rows) error {
				var day time.Time
				var key results.Key
				var c results.Counts
				if err := row.Scan(&day, &key.Placement, (*uint8)(&key.Group), &c.Lists, &c.Clicks, &c.Purchases, &c.Users); err != nil {
					return err
				}
				key.Day = results.DayOf(day)
				take(key, &c)
				return nil
			}))
		if err := send(ctx, conn.to(store), &batch, results.KeptDays*results.MaxPlacements); err != nil {
			return err
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(sums), func(x, y results.Key) int {
		return cmp.Or(cmp.Compare(x.Day, y.Day), cmp.Compare(x.Placement, y.Placement))
	}) {
		each(key, sums[key])
	}
	return nil
}
