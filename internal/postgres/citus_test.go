//go:build citus

package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/test/pgtest"
)

func TestCitusSpreadsASpaceOverItsWorkers(t *testing.T) {
	t.Parallel()
	cluster := pgtest.Citus(t)
	store := pgtest.Open(t, cluster.URL)
	for range 2 {
		require.NoError(t, store.Distribute(t.Context()))
	}
	_, err := store.CreateSpace(t.Context(), "shop", 4, domain.Setup{})
	require.NoError(t, err)
	spaces, err := store.Spaces(t.Context())
	require.NoError(t, err)
	held := map[*pgtest.Node]int{}
	for partition := range 4 {
		held[cluster.WorkerOf(spaces[1].Schema(partition))]++
	}
	assert.Equal(t, map[*pgtest.Node]int{cluster.Workers[0]: 2, cluster.Workers[1]: 2}, held)
	assert.Equal(t, 5, pgtest.Value[int](t, cluster.URL, "SELECT count(*) FROM pg_dist_schema"), "the registry stays on the coordinator")

	require.NoError(t, store.DropSpace(t.Context(), "shop"))
	assert.Equal(t, 1, pgtest.Value[int](t, cluster.URL, "SELECT count(*) FROM pg_dist_schema"))
}
