//go:build citus

package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/test/pgtest"
)

func TestCitusRoutesTheStatementsThatFindRowsByKey(t *testing.T) {
	t.Parallel()
	store := pgtest.Open(t, pgtest.Citus(t).URL)
	require.NoError(t, store.Distribute(t.Context()))
	first := firstWrite()
	first.EventIDs = []ledger.EventID{{1}}
	commit(t, store, 0, first)
	require.NoError(t, store.Write(t.Context(), 1, func(_ *index.Change, look ledger.Lookup) *ledger.Write {
		pairs := []ledger.PairKey{{User: 1, Item: 0}, {User: 1, Item: 1}}
		found, err := look(ledger.Query{EventIDs: []ledger.EventID{{1}, {2}}, Ratings: pairs, Marks: pairs})
		require.NoError(t, err)
		assert.Equal(t, &ledger.Found{EventIDs: first.EventIDs, Ratings: first.Rated[2:], Marks: first.Marked}, found)
		return &ledger.Write{
			Change:  index.Change{Head: first.Head, Users: []index.UserRecord{{Key: 0, Bias: 1}, {Key: 1, Bias: 2}}},
			Unrated: found.Ratings, Unmarked: found.Marks,
		}
	}))
	users := changes(t, store, -1).Users
	assert.Equal(t, []float32{1, 2}, []float32{users[0].Bias, users[1].Bias})
	assert.Empty(t, users[1].Ratings)
	assert.Empty(t, users[1].Marks)
}
