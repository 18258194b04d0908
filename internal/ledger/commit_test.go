package ledger_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/pipeline"
	"thaw/internal/recsys"
	"thaw/internal/sample"
	"thaw/test/pgtest"
)

var banks = pipeline.Models()

func running(t *testing.T, store ledger.Store) *ledger.Ledger {
	t.Helper()
	l := ledger.New(store, banks, ledger.Options{})
	var run sync.WaitGroup
	run.Go(func() { assert.NoError(t, l.Run(t.Context())) })
	t.Cleanup(run.Wait)
	<-l.Ready()
	return l
}

func putItem(id, title string) func(*ledger.Batch) error {
	return func(b *ledger.Batch) error {
		_, _, err := b.ChangeItems([]domain.ItemChange{{ID: id, Title: &title}})
		return err
	}
}

// inOneBatch holds the writer until all the writes are queued behind it, and returns the error of each.
func inOneBatch(t *testing.T, l *ledger.Ledger, adds []func(*ledger.Batch) error) []error {
	t.Helper()
	var writes sync.WaitGroup
	results := make([]error, len(adds))
	require.NoError(t, l.WriteAlone(t.Context(), func(*ledger.Batch) error {
		for i, add := range adds {
			writes.Go(func() { results[i] = l.Write(t.Context(), add) })
		}
		for l.Health().QueuedWrites <= len(adds) {
			time.Sleep(time.Millisecond)
		}
		return nil
	}))
	writes.Wait()
	return results
}

func TestALastingErrorFailsOnlyItsOwnWrite(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	l := running(t, pgtest.Open(t, url))
	pgtest.Exec(t, url, "ALTER TABLE thaw.items ADD CONSTRAINT polite CHECK (title <> 'rude')")
	var adds []func(*ledger.Batch) error
	for i := range 60 {
		adds = append(adds, putItem(fmt.Sprint(i), "fine"))
	}
	adds[7], adds[8] = putItem("7", "rude"), putItem("8", "\x00")
	adds[40] = func(b *ledger.Batch) error {
		_ = putItem("half written", "")(b)
		panic("a fault in a model")
	}
	want := map[int]domain.Code{7: domain.Refused, 8: domain.Invalid, 40: domain.Failed}
	for i, err := range inOneBatch(t, l, adds) {
		if code, bad := want[i]; bad {
			assert.True(t, domain.HasCode(err, code), "write %d: %v", i, err)
		} else {
			assert.NoError(t, err)
		}
	}
	assert.Equal(t, 57, pgtest.Value[int](t, url, "SELECT count(*) FROM thaw.items"))
	require.NoError(t, l.Read(func(ix *index.Index) error {
		assert.Equal(t, 57, ix.Stats().Items)
		return nil
	}))
	assert.ErrorContains(t, l.Write(t.Context(), adds[7]), `"polite"`)
	assert.True(t, l.Health().DatabaseUp)
}

func TestAWriteThatIsTriedAgainTeachesWhatItWouldHave(t *testing.T) {
	t.Parallel()
	learned := func(neighbor func(*ledger.Batch) error) string {
		url := pgtest.URL(t)
		store := pgtest.Open(t, url)
		require.NoError(t, recsys.Import(t.Context(), store, sample.Generate(sample.Options{Seed: 6, Users: 40, Items: 60, Ratings: 600}), recsys.FitOptions{}))
		l := running(t, store)
		var ratings []domain.Rating
		for item := range 12 {
			ratings = append(ratings, domain.Rating{ItemID: fmt.Sprint(item + 1), Value: 5})
		}
		var draft *ledger.Draft
		require.NoError(t, l.Read(func(ix *index.Index) (err error) {
			draft, err = ledger.DraftOnboarding(pipeline.New(banks), ix, "ann", ratings, nil, time.Unix(1e9, 0))
			return err
		}))
		add := func(b *ledger.Batch) error { return b.Add(draft) }
		require.NoError(t, inOneBatch(t, l, []func(*ledger.Batch) error{add, neighbor})[0])
		return pgtest.Value[string](t, url, "SELECT md5(string_agg(concat(name, samples, coefficients), ',' ORDER BY name)) FROM thaw.filters")
	}
	assert.Equal(t, learned(func(*ledger.Batch) error { return nil }), learned(putItem("bad", "\x00")))
}

// faultyStore changes what Write does.
type faultyStore struct {
	ledger.Store
	// after runs once the real Write has returned, with what was decided.
	after func(w *ledger.Write, err error) error
}

func (s faultyStore) Write(ctx context.Context, after int64, decide func(*index.Change, ledger.Lookup) *ledger.Write) error {
	var write *ledger.Write
	err := s.Store.Write(ctx, after, func(missed *index.Change, look ledger.Lookup) *ledger.Write {
		write = decide(missed, look)
		return write
	})
	return s.after(write, err)
}

func TestAnOutageEndsTheSearchForABadWrite(t *testing.T) {
	t.Parallel()
	var failures atomic.Int64
	l := running(t, faultyStore{pgtest.Store(t), func(_ *ledger.Write, err error) error {
		if err != nil && failures.Add(1) > 1 {
			return errors.New("connection reset")
		}
		return err
	}})
	bad := putItem("bad", "\x00")
	for _, err := range inOneBatch(t, l, []func(*ledger.Batch) error{bad, bad, bad, bad, bad, bad, bad, bad}) {
		assert.Error(t, err)
	}
	assert.Less(t, failures.Load(), int64(4))
}

func TestAnIndexDamagedByAPanicIsReloaded(t *testing.T) {
	t.Parallel()
	var spoil sync.Once
	l := running(t, faultyStore{pgtest.Store(t), func(w *ledger.Write, err error) error {
		spoil.Do(func() { w.Items[0].Key = -7 }) // after the commit, and before the index sees it
		return err
	}})
	for _, id := range []string{"first", "second"} {
		require.NoError(t, l.Write(t.Context(), putItem(id, "")))
		require.NoError(t, l.Read(func(ix *index.Index) error {
			assert.GreaterOrEqual(t, ix.FindItem(id), int32(0))
			return nil
		}))
	}
	assert.True(t, l.Health().Ready)
}
