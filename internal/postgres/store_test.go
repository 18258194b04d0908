package postgres_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/postgres"
	"thaw/test/pgtest"
)

var oddAttributes = domain.Attributes{
	{Name: `"a" é`, Value: domain.Value{Kind: domain.Text, Text: "\\u0000 😀"}},
	{Name: "huge", Value: domain.Value{Kind: domain.Number, Number: math.MaxFloat64}},
	{Name: "none", Value: domain.Value{Kind: domain.TextList}},
	{Name: "off", Value: domain.Value{Kind: domain.Boolean}},
	{Name: "sizes", Value: domain.Value{Kind: domain.TextList, List: []string{"S", "", "S"}}},
	{Name: "tiny", Value: domain.Value{Kind: domain.Number, Number: math.SmallestNonzeroFloat64}},
}

var fullMark = domain.Mark{
	Carts: domain.Balance{Count: -1, TakenAt: 1_000_001}, Purchases: domain.Balance{Count: 0.5, Added: 2.5, TakenAt: domain.NoTime},
	Shown: 3, Refusal: domain.Disliked, ShownAt: 1_700_000_000_000_001, DecidedAt: -2,
}

// firstWrite has two users and two items, and values that any rounding or quoting would alter.
func firstWrite() *ledger.Write {
	return &ledger.Write{
		Change: index.Change{
			Head: index.Head{
				Position: 1, Model: domain.Paper, Scale: domain.Scale{Min: -10, Max: 10}, NextUser: 2, NextItem: 2,
				Calibration:  index.Calibration{Mean: 1.0 / 3, Deviation: math.Pi, Radius: 3, Ratings: 4},
				Tally:        index.Tally{Samples: 5, WarmUp: 6, Energy: 7, Online: 8, WKNN: 9, Mean: 10, Loss: 11},
				EventWeights: "purchase=10",
			},
			Filters: []index.FilterRecord{{
				Name: "rating", Inputs: []string{"a", "√b"}, Coefficients: graphfilter.Filter{math.SmallestNonzeroFloat64, math.Nextafter(1, 2)},
				Statistics: graphfilter.Statistics{Gram: graphfilter.Symmetric{1, 2, 3}, Moment: []float64{4, 5}, Energy: 6, Samples: 7},
			}},
			History: []domain.Checkpoint{{Samples: 5, WarmUp: true, Online: 1, Batch: 2, WKNN: 3, Mean: 4, Regret: -5}},
			Items: []index.ItemRecord{
				{Key: 0, Item: domain.Item{ID: "007", Title: `'); DROP TABLE thaw.items; --`, Categories: []string{`a"b\`, "NULL", "{é,<😀>}"}, Hidden: true}},
				{Key: 1, Item: domain.Item{ID: "7", Description: "<p>\\N</p>", Attributes: oddAttributes, Embedding: []float32{0.1, -math.MaxFloat32, math.SmallestNonzeroFloat32}}},
			},
			Users: []index.UserRecord{
				{Key: 0, ID: "a/b é", Onboarded: true, Bias: 0.1, Attached: 2, Ratings: []index.Cell{{Key: 0, Value: 0.1, Time: index.TimeOf(-1_000_001)}, {Key: 1, Value: 0}}},
				{Key: 1, ID: "bo", Onboarded: true, Answered: true, Attached: 1, Attributes: oddAttributes, Marks: []index.Mark{index.MarkOf(0, fullMark)},
					Ratings: []index.Cell{{Key: 1, Value: -4, Time: index.TimeOf(1_700_000_000_000_001)}}, Edges: graphfilter.Attachment{{Node: 0, Weight: 0.7}}},
			},
		},
		Receipts:   map[int32]ledger.Receipt{0: {Digest: []byte{0, 1}}, 1: {Digest: []byte{2}, Predicted: []float64{1.0 / 7, 2}}},
		Reattached: []int32{1, 0},
		Described:  []int32{1},
		Marked:     []ledger.StoredMark{{User: 1, Item: 0, Mark: fullMark}},
		Rated: []ledger.StoredRating{
			{User: 0, Item: 1, Value: 1e-300, RatedAt: domain.NoTime},
			{User: 0, Item: 0, Value: 0.1, RatedAt: -1_000_001},
			{User: 1, Item: 1, Value: -4, RatedAt: 1_700_000_000_000_001},
		},
	}
}

func commit(t *testing.T, store *postgres.Store, after int64, write *ledger.Write) (missed *index.Change) {
	t.Helper()
	require.NoError(t, store.Write(t.Context(), after, func(m *index.Change, _ ledger.Lookup) *ledger.Write {
		missed = m
		return write
	}))
	return missed
}

func changes(t *testing.T, store *postgres.Store, after int64) *index.Change {
	t.Helper()
	change, err := store.Changes(t.Context(), after)
	require.NoError(t, err)
	return change
}

// headOnly is a commit that follows firstWrite and touches no rows.
func headOnly() *ledger.Write { return &ledger.Write{Change: index.Change{Head: firstWrite().Head}} }

func TestANewDatabaseIsEmptyWithTheDefaults(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	whole := changes(t, store, -1)
	assert.True(t, whole.Whole)
	assert.Equal(t, index.Head{Model: domain.Bank, Scale: domain.DefaultScale}, whole.Head)
	assert.Empty(t, whole.Users)
	assert.Nil(t, changes(t, store, 0))
}

func TestAWriteIsReadBackExactly(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	assert.Nil(t, commit(t, store, 0, firstWrite()))

	want := firstWrite().Change
	assert.Equal(t, &want, changes(t, store, 0))
	assert.Equal(t, &want, commit(t, store, 0, nil), "a writer that is behind is caught up")
	assert.Nil(t, changes(t, store, 1), "deciding on nothing commits nothing")
	want.Whole = true
	assert.Equal(t, &want, changes(t, store, -1))

	ratings, err := store.Ratings(t.Context(), 0, -1, 1)
	require.NoError(t, err)
	assert.Equal(t, []ledger.StoredRating{{Item: 0, ItemID: "007", Value: 0.1, RatedAt: -1_000_001}}, ratings)
	ratings, err = store.Ratings(t.Context(), 0, 0, 10)
	require.NoError(t, err)
	assert.Equal(t, []ledger.StoredRating{{Item: 1, ItemID: "7", Value: 1e-300, RatedAt: domain.NoTime}}, ratings)

	for key, want := range []*ledger.Receipt{{Digest: []byte{0, 1}, Predicted: []float64{}}, {Digest: []byte{2}, Predicted: []float64{1.0 / 7, 2}}, nil} {
		receipt, err := store.Receipt(t.Context(), int32(key))
		require.NoError(t, err)
		assert.Equal(t, want, receipt)
	}
}

func TestAFollowerReadsOnlyWhatWasTouched(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	commit(t, store, 0, firstWrite())
	second := headOnly()
	second.Users = []index.UserRecord{{
		Key: 0, ID: "a/b é", Onboarded: true, Bias: -1, Attached: 1,
		Ratings: []index.Cell{{Key: 1, Value: 3, Time: index.TimeOf(0)}}, Edges: graphfilter.Attachment{{Node: 1, Weight: 1}},
	}}
	second.Reattached = []int32{0}
	second.Rated = []ledger.StoredRating{{User: 0, Item: 1, Value: 3}}
	second.Unrated = []ledger.StoredRating{{User: 0, Item: 0}}
	commit(t, store, 1, second)

	second.Head.Position = 2
	assert.Equal(t, &second.Change, changes(t, store, 1))
}

func TestRemovalsTakeRatingsAndEdgesAndFreeTheID(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	store := pgtest.Open(t, url)
	commit(t, store, 0, firstWrite())
	second := headOnly()
	second.Head.Position, second.Head.NextUser = 2, 3
	second.RemovedUsers, second.RemovedItems = []int32{0}, []int32{1}
	second.Users = []index.UserRecord{{Key: 1, ID: "bo", Onboarded: true, Answered: true}, {Key: 2, ID: "a/b é", Onboarded: true}}
	second.Receipts = map[int32]ledger.Receipt{2: {}}
	second.Described, second.Unmarked = []int32{1}, []ledger.StoredMark{{User: 1, Item: 0}}
	commit(t, store, 1, second)
	assert.Equal(t, &second.Change, changes(t, store, 1))

	data, err := store.Export(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []string{"bo", "a/b é"}, data.Users)
	assert.Zero(t, pgtest.Value[int](t, url, "SELECT count(*) FROM thaw.ratings"))
}

func TestWhatADeletionByHandLeavesBehindIsNoOneElses(t *testing.T) {
	t.Parallel()
	for statement, left := range map[string]int{
		"DELETE FROM thaw.users WHERE key = 0": 1, "DELETE FROM thaw.users WHERE key = 1": 2, "DELETE FROM thaw.items WHERE key = 1": 1,
	} {
		url := pgtest.URL(t)
		store := pgtest.Open(t, url)
		commit(t, store, 0, firstWrite())
		pgtest.Exec(t, url, statement)
		loaded := 0
		for _, user := range changes(t, store, -1).Users {
			loaded += len(user.Ratings)
		}
		data, err := store.Export(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []int{left, left}, []int{loaded, len(data.Ratings)}, statement)
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	broken := firstWrite()
	broken.Users[1].Edges[0].Node = broken.Users[1].Key
	require.ErrorContains(t, store.Write(t.Context(), 0, func(*index.Change, ledger.Lookup) *ledger.Write { return broken }), "check constraint")
	assert.Empty(t, changes(t, store, -1).Users)
	assert.Nil(t, commit(t, store, 0, firstWrite()))
}

func TestAGapInTheLogMeansReloading(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	store := pgtest.Open(t, url)
	commit(t, store, 0, firstWrite())
	commit(t, store, 1, headOnly())
	pgtest.Exec(t, url, "UPDATE thaw.changes SET committed_at = now() - interval '1 hour' WHERE position = 1")
	require.NoError(t, store.Prune(t.Context()))

	assert.False(t, changes(t, store, 1).Whole, "a recent entry is kept")
	for _, after := range []int64{-1, 0, 3} {
		assert.True(t, changes(t, store, after).Whole, "after %d", after)
		assert.ErrorIs(t, store.Write(t.Context(), after, nil), ledger.ErrBehind, "after %d", after)
	}
}

func TestAWriterGivesUpOnAHeldLock(t *testing.T) {
	t.Parallel()
	store := pgtest.Store(t)
	require.NoError(t, store.Write(t.Context(), 0, func(*index.Change, ledger.Lookup) *ledger.Write {
		assert.ErrorContains(t, store.Write(t.Context(), 0, nil), "lock timeout")
		assert.NotNil(t, changes(t, store, -1), "readers do not wait for it")
		return nil
	}))
}

func TestWatchWakesForAnotherStoresCommit(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	follower, writer := pgtest.Open(t, url), pgtest.Open(t, url)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	wakes := 0
	follower.Watch(ctx, func() {
		// It wakes on connecting, and again when all has been quiet. Only a commit brings a third.
		switch wakes++; wakes {
		case 2:
			commit(t, writer, 0, firstWrite())
		case 3:
			cancel()
		}
	})
	assert.Equal(t, 3, wakes)
}
