package ledger

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// withEvents applies one of each, a microsecond apart.
func withEvents(p domain.Pair, from int64, kinds ...domain.EventType) domain.Pair {
	for i, kind := range kinds {
		p.Apply(kind, 1, domain.EventWeights("").Of(kind), from+int64(i))
	}
	return p
}

func TestRebasedEventsAddUpAsIfTheyCameAfterTheFile(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	some := func() (kinds []domain.EventType) {
		for range rng.IntN(4) {
			kinds = append(kinds, []domain.EventType{"view", domain.Cart, domain.Purchase, domain.Dismiss, domain.Dislike}[rng.IntN(5)])
		}
		return kinds
	}
	for range 5000 {
		was := withEvents(domain.NoPair, 10, some()...)
		ours := withEvents(was, 20, some()...)
		want := ours
		for round := range int64(3) { // Each rebase starts from the one before.
			live := some()
			theirs := withEvents(was, 30+10*round, live...)
			was, ours, want = theirs, rebasePair(was, ours, theirs, domain.ImplicitScale), withEvents(want, 30+10*round, live...)
			require.Equal(t, want.Refusal != domain.NotRefused, ours.Refusal != domain.NotRefused)
			want.Refusal = ours.Refusal // A live dismissal stands in the place of the file's dislike.
			require.Equal(t, want, ours)
		}
	}
}

func TestALiveRefundTakesBackAPurchaseThatOnlyTheFileHas(t *testing.T) {
	was := withEvents(domain.NoPair, 10, "view")
	ours := withEvents(was, 20, domain.Purchase, domain.Purchase)
	assert.Equal(t, withEvents(ours, 30, domain.Refund), rebasePair(was, ours, withEvents(was, 30, domain.Refund), domain.ImplicitScale))
}

func TestALiveRatingOrDeletionOutranksTheFile(t *testing.T) {
	rated := func(value float64, at int64) domain.Pair {
		return domain.Pair{Rated: true, Value: value, RatedAt: at, Mark: domain.NoMark}
	}
	was, ours := rated(1, 10), rated(2, 99)
	assert.Equal(t, ours, rebasePair(was, ours, was, domain.DefaultScale))
	assert.Equal(t, rated(3, 20), rebasePair(was, ours, rated(3, 20), domain.DefaultScale))
	for _, scale := range []domain.Scale{domain.DefaultScale, domain.ImplicitScale} {
		assert.Equal(t, domain.NoPair, rebasePair(was, ours, domain.NoPair, scale))
	}
}

func TestEachFilterIsKeptFromWhoeverTaughtItMore(t *testing.T) {
	filter := func(name string, samples int64) (f index.FilterRecord) {
		f.Name, f.Samples = name, samples
		return f
	}
	theirs := &index.Change{Head: index.Head{Tally: index.Tally{Samples: 120}},
		Filters: []index.FilterRecord{filter("a", 5), filter("b", 9)}, History: []domain.Checkpoint{{Samples: 100}, {Samples: 115}}}
	ours := &Fitted{Head: index.Head{Tally: index.Tally{Samples: 130}},
		Filters: []index.FilterRecord{filter("a", 5), filter("b", 8)}, History: []domain.Checkpoint{{Samples: 100}, {Samples: 114}, {Samples: 130}}}
	ours.Rebase(theirs)
	assert.Equal(t, &Fitted{Head: index.Head{Tally: index.Tally{Samples: 130}},
		Filters: []index.FilterRecord{filter("a", 5)}, History: []domain.Checkpoint{{Samples: 130}}}, ours)

	theirs.Head.Tally.Samples = 131
	ours.Rebase(theirs)
	assert.Equal(t, theirs.Head.Tally, ours.Head.Tally)
	assert.Empty(t, ours.History)
}

func TestAnEmbeddingOfAnotherLengthStopsAnImport(t *testing.T) {
	item := func(key int32, id string, embedding ...float32) index.ItemRecord {
		return index.ItemRecord{Key: key, Item: domain.Item{ID: id, Embedding: embedding}}
	}
	p := Patch{Items: []ItemPatch{{ItemRecord: item(5, "ours", 1, 2)}}}
	require.NoError(t, p.RebaseItems([]index.ItemRecord{item(1, "same", 3, 4), item(2, "none")}, nil))
	assert.ErrorContains(t, p.RebaseItems([]index.ItemRecord{item(3, "longer", 1, 2, 3)}, nil), `"longer" was given an embedding of 3 numbers`)
}
