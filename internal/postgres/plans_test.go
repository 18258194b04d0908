package postgres_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/test/pgtest"
)

// A connection keeps its plans, and an import analyses tables that may still be empty.
func TestAWriteReadsOnlyItsOwnRowsOfTablesThatHaveGrownSinceItWasPlanned(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	store := pgtest.Open(t, url)
	pgtest.Exec(t, url, "VACUUM ANALYZE")
	write := func(after int64) {
		pairs := []ledger.PairKey{{User: 1, Item: 1}, {User: 2, Item: 2}}
		require.NoError(t, store.Write(t.Context(), after, func(_ *index.Change, look ledger.Lookup) *ledger.Write {
			_, err := look(ledger.Query{EventIDs: []ledger.EventID{{1}}, Ratings: pairs, Marks: pairs})
			require.NoError(t, err)
			return &ledger.Write{
				Change:  index.Change{Head: firstWrite().Head, Users: []index.UserRecord{{Key: 1, Bias: 0.5}, {Key: 2, Bias: 2}}},
				Unrated: []ledger.StoredRating{{User: 1, Item: 1}}, Unmarked: []ledger.StoredMark{{User: 1, Item: 1}},
			}
		}))
	}
	write(0)
	pgtest.Exec(t, url, `
		INSERT INTO thaw.users (key, id) SELECT n, n FROM generate_series(0, 999) AS n;
		INSERT INTO thaw.ratings SELECT n, item, 1 FROM generate_series(0, 999) AS n, generate_series(1, 2) AS item;
		INSERT INTO thaw.marks SELECT user_key, item_key FROM generate_series(0, 999) AS user_key, generate_series(1, 2) AS item_key;
		INSERT INTO thaw.event_ids SELECT gen_random_uuid() FROM generate_series(0, 999)`)
	write(1)
	store.Close() // A connection reports what it read when it ends.

	const tables = " FROM pg_stat_user_tables WHERE relname IN ('users', 'ratings', 'marks', 'event_ids')"
	require.Eventually(t, func() bool {
		return pgtest.Value[int](t, url, "SELECT sum(n_tup_del)::int"+tables) == 2
	}, 10*time.Second, 20*time.Millisecond)
	assert.Empty(t, pgtest.Value[string](t, url, "SELECT coalesce(string_agg(relname, ' '), '')"+tables+" AND seq_tup_read + idx_tup_fetch > 50"))
	assert.Equal(t, "0 0.5 2 0", pgtest.Value[string](t, url, "SELECT string_agg(bias::text, ' ' ORDER BY key) FROM thaw.users WHERE key < 4"))
}
