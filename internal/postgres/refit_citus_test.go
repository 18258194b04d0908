//go:build citus

package postgres_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/test/pgtest"
)

func TestImportsAndRebuildsWorkOnCitus(t *testing.T) {
	t.Parallel()
	url := pgtest.Citus(t).URL
	t.Run("with no server", func(t *testing.T) {
		// The same steps on plain Postgres say what is to be stored.
		var sites []*site
		for _, url := range []string{url, pgtest.URL(t)} {
			s := emptySite(t, url, "quiet", 2)
			require.NoError(t, recsys.Import(t.Context(), s.store, grid(2000, 60, 12), recsys.FitOptions{}))
			require.NoError(t, recsys.Import(t.Context(), s.store, file(largeFile, false), recsys.FitOptions{}))
			require.NoError(t, recsys.Import(t.Context(), s.store, grid(20, 70, 10), recsys.FitOptions{}))
			require.NoError(t, recsys.Rebuild(t.Context(), s.store, recsys.FitOptions{Model: domain.Paper}))
			sites = append(sites, s)
		}
		requireSame(t, sites[1].rows(), sites[0].rows())
		const learned = `SELECT concat((SELECT model FROM %[1]s.head), count(*), md5(string_agg(concat(user_key, neighbor_key, weight), ' ' ORDER BY user_key, neighbor_key))) FROM %[1]s.edges`
		assert.Equal(t, sites[1].each(learned), sites[0].each(learned))
		assert.Contains(t, sites[0].rows(), `user u`+strconv.Itoa(largeFile-1)+` {"plan": "file"}`)
	})
	t.Run("amid writes", func(t *testing.T) { importAmidWrites(t, url, 2, largeFile, domain.ImplicitScale) })
	t.Run("mending", func(t *testing.T) { mendAcrossPartitions(t, url) })
}
