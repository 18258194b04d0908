package postgres_test

import (
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
	"thaw/test/pgtest"
)

// mendAcrossPartitions puts a file of new events in the place of totals by mistake, and then adds it.
func mendAcrossPartitions(t *testing.T, url string) {
	var outcomes [2][]domain.ImportOutcome
	var rows [2][]string
	for i, name := range []string{"one", "three"} {
		s := newSite(t, url, name, 1+2*i, domain.ImplicitScale)
		for _, add := range []bool{false, true, true} {
			plan := s.plan(file(smallFile, true))
			plan.Data.Add, plan.Merged = add, func(o domain.ImportOutcome) { outcomes[i] = append(outcomes[i], o) }
			require.NoError(t, s.store.Refit(t.Context(), plan))
		}
		rows[i] = slices.Compact(s.rows()) // Each partition has the items.
		assert.Equal(t, []string{"0"}, slices.Compact(s.each("SELECT count(*)::text FROM %s.shortfalls")))
	}
	requireSame(t, rows[0], rows[1])
	require.Equal(t, outcomes[0], outcomes[1])
	assert.True(t, outcomes[0][0].Mendable)
	assert.Positive(t, outcomes[0][1].Mended)
	assert.Equal(t, domain.ImportOutcome{Repeated: true}, outcomes[0][2])
}

func TestPartitionsImportWhatOneWouldAndSumTheOutcome(t *testing.T) {
	t.Parallel()
	mendAcrossPartitions(t, pgtest.URL(t))
}

func TestAnImportThatFailsInOnePartitionLeavesNothingInAny(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.URL(t), "shop", 3, domain.DefaultScale)
	before := s.rows()
	pgtest.Exec(t, s.url, "ALTER TABLE "+s.space.Schema(2)+".ratings ADD CHECK (value <> 2.25)")
	require.ErrorContains(t, s.store.Refit(t.Context(), s.plan(file(smallFile, false))), "check constraint")
	requireSame(t, before, s.rows())
}

func TestSettingsReachEveryPartition(t *testing.T) {
	t.Parallel()
	s := emptySite(t, pgtest.URL(t), "shop", 3)
	const settings = "SELECT concat(model, scale_max, replay_due) FROM %s.head"
	require.NoError(t, recsys.Configure(t.Context(), s.store, domain.Paper, &domain.Scale{Min: 0, Max: 10}))
	assert.Equal(t, slices.Repeat([]string{"paper10f"}, 3), s.each(settings))

	data := grid(1, 4, 2) // Two partitions stay empty.
	data.ScaleGiven = false
	require.NoError(t, recsys.Import(t.Context(), s.store, data, recsys.FitOptions{}))
	require.ErrorContains(t, recsys.Configure(t.Context(), s.store, domain.Bank, nil), "thaw rebuild")
	require.NoError(t, recsys.Rebuild(t.Context(), s.store, recsys.FitOptions{Model: domain.Bank}))
	for partition := range 3 {
		pgtest.Exec(t, s.url, "UPDATE "+s.space.Schema(partition)+".head SET replay_due = true")
	}
	require.NoError(t, recsys.Upgrade(t.Context(), s.store, func(string, int, int) {}))
	assert.Equal(t, slices.Repeat([]string{"bank10f"}, 3), s.each(settings))
}

func TestTwoImportsAtOnceTakeTurns(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.URL(t), "shop", 2, domain.ImplicitScale)
	var second sync.WaitGroup
	var repeated bool
	first, again, waiting := s.plan(file(smallFile, true)), s.plan(file(smallFile, true)), make(chan struct{})
	again.Say, again.Merged = func(string) { close(waiting) }, func(o domain.ImportOutcome) { repeated = o.Repeated }
	fit, begin := first.Fit, sync.OnceFunc(func() {
		second.Go(func() { assert.NoError(t, s.store.Refit(t.Context(), again)) })
		<-waiting
		assert.NoError(t, recsys.Configure(t.Context(), s.store, domain.Bank, &domain.ImplicitScale), "a server that is starting does not wait")
	})
	first.Fit = func(whole *index.Change, touched []int32) (*ledger.Fitted, error) {
		begin()
		return fit(whole, touched)
	}
	require.NoError(t, s.store.Refit(t.Context(), first))
	second.Wait()
	assert.True(t, repeated)
}

func TestAnImportThatLosesItsLockCommitsNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.URL(t), "shop", 1, domain.DefaultScale)
	before, plan := s.rows(), s.plan(file(smallFile, false))
	fit := plan.Fit
	plan.Fit = func(whole *index.Change, touched []int32) (*ledger.Fitted, error) {
		pgtest.Exec(t, s.url, `SELECT pg_terminate_backend(pid) FROM pg_locks
			WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`)
		for notice := (ledger.Notice{}); !notice.Orphaned; {
			var err error
			notice, err = s.store.Attend(t.Context(), "server", 0)
			require.NoError(t, err)
		}
		return fit(whole, touched)
	}
	require.ErrorIs(t, s.store.Refit(t.Context(), plan), ledger.ErrAbandoned)
	requireSame(t, before, s.rows())
}

func TestAFirstImportRefusesAScaleThatLiveRatingsAreOff(t *testing.T) {
	t.Parallel()
	s := emptySite(t, pgtest.URL(t), "shop", 1)
	s.scale, s.services = domain.Scale{Min: 1, Max: 4.25}, s.serve()
	plan := s.plan(file(20, false))
	fit := plan.Fit
	plan.Fit = func(whole *index.Change, touched []int32) (*ledger.Fitted, error) {
		_, err := s.services[0].Onboard(t.Context(), "ann", []domain.Rating{{ItemID: "i0", Value: 5}}, domain.ListOptions{})
		require.NoError(t, err)
		return fit(whole, touched)
	}
	require.ErrorContains(t, s.store.Refit(t.Context(), plan), "--scale")
	assert.Equal(t, []string{"item i0  f", "rating ann i0 5", "user ann"}, s.rows())
}

func TestACatalogueAloneIsAnOrdinaryCommitAndReadsNoRatings(t *testing.T) {
	t.Parallel()
	store, data := pgtest.Store(t), grid(400, 60, 12)
	require.NoError(t, recsys.Import(t.Context(), store, data, recsys.FitOptions{}))
	data.Users, data.Ratings, data.ScaleGiven, data.Items[3].Title = nil, nil, false, "Another"
	require.NoError(t, recsys.Import(t.Context(), store, data, recsys.FitOptions{Progress: func(stage string, _, _ int) { t.Errorf("it came to %s", stage) }}))
	change := changes(t, store, 1)
	assert.False(t, change.Whole)
	assert.Equal(t, []index.ItemRecord{{Key: 3, Item: data.Items[3].Item}}, change.Items)
}

func TestAnApplicationsRuleRefusesALargeImportWhole(t *testing.T) {
	t.Parallel()
	s := newSite(t, pgtest.URL(t), "shop", 1, domain.DefaultScale)
	s.services = s.serve()
	before, schema := s.rows(), s.space.Schema(0)
	pgtest.Exec(t, s.url, "CREATE TABLE public.orders (buyer text REFERENCES "+schema+".users (id)); ALTER TABLE "+schema+".users ADD CONSTRAINT polite CHECK (id <> 'u2000')")
	var said []string
	plan := s.plan(file(largeFile, false))
	plan.Say = func(line string) { said = append(said, line) }
	require.ErrorContains(t, s.store.Refit(t.Context(), plan), `violates check constraint "polite"`)
	assert.Contains(t, said[len(said)-1], "the rule polite")
	requireSame(t, before, s.rows())

	pgtest.Exec(t, s.url, "ALTER TABLE "+schema+".users DROP CONSTRAINT polite")
	require.NoError(t, s.store.Refit(t.Context(), plan))
	assert.Equal(t, []string{"1"}, s.each("SELECT count(*)::text FROM %s.changes WHERE whole AND refit IS NOT NULL"), "a foreign key to a user does not keep it from being staged")
}

func TestAWriterLeavesALargeCatalogueToTheFollower(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	merge(t, store, grid(0, 25_000, 1))
	assert.ErrorIs(t, store.Write(t.Context(), 0, nil), ledger.ErrBehind)
	change := changes(t, store, 0)
	assert.False(t, change.Whole)
	assert.Len(t, change.Items, 25_000)
}
