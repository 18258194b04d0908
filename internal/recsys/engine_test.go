package recsys

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/ledger"
	"thaw/internal/tuning"
)

// users yields every user's id and key.
func (e *Engine) users(yield func(id string, key int32) bool) {
	for key := range e.ix.UserKeys() {
		if id := e.ix.UserID(key); id != "" && !yield(id, key) {
			return
		}
	}
}

func emptyEngine(t *testing.T, model domain.Model, scale domain.Scale) *Engine {
	t.Helper()
	e, err := NewEngine(&domain.Dataset{Scale: scale}, FitOptions{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// randomRatings are often at the ends of the scale, and of the first few items.
func randomRatings(random *rand.Rand, scale domain.Scale, most int) []domain.Rating {
	var ratings []domain.Rating
	for item := range 80 {
		if random.IntN(4*item+8) < most {
			share := []float64{0, 1, random.Float64()}[random.IntN(3)]
			ratings = append(ratings, domain.Rating{ItemID: fmt.Sprint("i", item), Value: min(scale.Max, scale.Min+share*(scale.Max-scale.Min))})
		}
	}
	return ratings
}

// churn makes random writes of every kind. Those that name something absent are refused, which is fine.
func churn(e *Engine, random *rand.Rand) {
	for range 500 {
		user, item := fmt.Sprint("u", random.IntN(60)), fmt.Sprint("i", random.IntN(80))
		switch kind := random.IntN(40); {
		case kind < 14:
			_, _ = e.Onboard(user, randomRatings(random, e.ix.Head().Scale, random.IntN(20)))
		case kind < 30:
			_, _ = e.Rate(user, randomRatings(random, e.ix.Head().Scale, random.IntN(5)))
		case kind < 35:
			_, _ = e.commit(ledger.DraftUnrating(e.worker.pipeline, e.ix, user, item))
		case kind < 38:
			_ = e.memory.Write(func(b *ledger.Batch) error {
				it := domain.Item{ID: item, Categories: []string{fmt.Sprint("c", random.IntN(3))}, Hidden: random.IntN(4) == 0}
				_, _, err := b.ChangeItems([]domain.ItemChange{domain.Replacing(it)})
				return err
			})
		case kind < 39:
			_ = e.memory.Write(func(b *ledger.Batch) error { return b.Erase(user) })
		default:
			_ = e.memory.Write(func(b *ledger.Batch) error { return b.RemoveItem(item) })
		}
	}
}

func eachModelAndScale(t *testing.T, test func(t *testing.T, e *Engine)) {
	for _, model := range []domain.Model{domain.Bank, domain.Paper} {
		for i, scale := range []domain.Scale{domain.DefaultScale, {Min: -10, Max: 10}, {Min: 0, Max: 1e-3}, {Min: -1e9, Max: 1e9}, domain.ImplicitScale} {
			t.Run(fmt.Sprint(model, " ", scale), func(t *testing.T) {
				t.Parallel()
				e := emptyEngine(t, model, scale)
				churn(e, rand.New(rand.NewPCG(uint64(i), 1)))
				if e.ix.Stats().Users < 30 || e.ix.Head().Tally.Samples < 300 {
					t.Fatalf("only %d users and %d samples to test on", e.ix.Stats().Users, e.ix.Head().Tally.Samples)
				}
				test(t, e)
			})
		}
	}
}

func TestAnIndexKeptUpToDateEqualsOneLoadedAfresh(t *testing.T) {
	eachModelAndScale(t, func(t *testing.T, e *Engine) {
		loaded := newEngine(models.NewIndex(e.ix.Whole()))
		for id := range e.users {
			for _, o := range []domain.ListOptions{{Limit: 100, Explain: true}, {Diversity: 0.7, Categories: []string{"C1"}}} {
				got, _ := e.Recommend(id, o)
				if want, err := loaded.Recommend(id, o); err != nil || !reflect.DeepEqual(got, want) {
					t.Fatalf("%s with %+v:\n%+v\nafter a load (%v):\n%+v", id, o, got, err, want)
				}
			}
		}
	})
}

func TestListsAreFullFiniteAndInOrderWhateverWasWritten(t *testing.T) {
	eachModelAndScale(t, func(t *testing.T, e *Engine) {
		for id, key := range e.users {
			left := 0
			for item := range e.ix.ItemKeys() {
				it := e.ix.Item(item)
				if _, rated := e.ix.Row(key).Find(item); it.ID != "" && !it.Hidden && !rated {
					left++
				}
			}
			list, err := e.Recommend(id, domain.ListOptions{Limit: 100, Diversity: float64(key%3) / 2})
			if err != nil || len(list.Items) != left {
				t.Fatalf("%s got %d of the %d items left: %v", id, len(list.Items), left, err)
			}
			for i, r := range list.Items {
				if !(math.Abs(r.Score) < math.Inf(1)) || !e.ix.Head().Scale.Holds(r.Predicted) || i > 0 && r.Score > list.Items[i-1].Score {
					t.Fatalf("%s, place %d: %+v", id, i, r)
				}
			}
		}
		for _, f := range e.ix.Filters().All() {
			if slices.ContainsFunc(f.Coefficients, func(h float64) bool { return !(math.Abs(h) < 100) }) {
				t.Errorf("%s has diverged: %v", f.Name, f.Coefficients)
			}
		}
	})
}

func TestPagesAreCutFromOneOrder(t *testing.T) {
	eachModelAndScale(t, func(t *testing.T, e *Engine) {
		for id, key := range e.users {
			o := domain.ListOptions{Limit: 100, Diversity: float64(key%3) / 2}
			all, _ := e.Recommend(id, o)
			var paged []domain.Recommendation
			for o.Limit = 23; o.Offset < 100; o.Offset += o.Limit {
				page, _ := e.Recommend(id, o)
				paged = append(paged, page.Items...)
			}
			if !reflect.DeepEqual(paged, all.Items) {
				t.Fatalf("%s with diversity %v: pages give\n%v\nand one list\n%v", id, o.Diversity, paged, all.Items)
			}
		}
	})
}

func TestADraftGoesStaleOnlyWhenItsOwnUserOrANeighbourChanges(t *testing.T) {
	one := func(item string) []domain.Rating { return []domain.Rating{{ItemID: item, Value: 4}} }
	for name, c := range map[string]struct {
		meanwhile func(e *Engine)
		stale     bool
	}{
		"another user rates": {func(e *Engine) { _, _ = e.Rate("b", one("z")) }, false},
		"the user rates":     {func(e *Engine) { _, _ = e.Rate("a", one("z")) }, true},
		"a neighbour is erased": {func(e *Engine) {
			_ = e.memory.Write(func(b *ledger.Batch) error { return b.Erase("b") })
		}, true},
	} {
		e := emptyEngine(t, domain.Bank, domain.DefaultScale)
		_, _ = e.Onboard("a", one("w"))
		_, _ = e.Onboard("b", append(one("x"), one("y")...))
		d, err := ledger.DraftRatings(e.worker.pipeline, e.ix, "a", one("x"), ledger.StoredTimes{}, time.Now())
		if err != nil {
			t.Fatalf("the draft is %+v: %v", d, err)
		}
		c.meanwhile(e)
		if _, err := e.commit(d, nil); (err != nil) != c.stale || !c.stale && e.ix.Edges(0).Len() != 1 {
			t.Errorf("%s: %d edges, and the error %v", name, e.ix.Edges(0).Len(), err)
		}
	}
}

func TestASearchReadsNoMoreThanItsBudgetAndShortColumnsWhole(t *testing.T) {
	e := emptyEngine(t, domain.Bank, domain.DefaultScale)
	churn(e, rand.New(rand.NewPCG(7, 7)))
	for _, key := range e.users {
		q := e.ix.UserQuery(key)
		q.Budget = 5 * q.Profile.Len()
		var s knn.Search
		s.Open(&q)
		read := 0
		for i, w := range s.Windows {
			if column := q.Column(q.Profile.Key(i)); w.Len() < min(column.Len(), 5) {
				t.Errorf("read %d of a column of %d", w.Len(), column.Len())
			}
			read += w.Len()
		}
		if read > q.Budget {
			t.Errorf("read %d entries on a budget of %d", read, q.Budget)
		}
	}
}

func TestRepeatingOneselfTeachesTheRankingNothingMore(t *testing.T) {
	e := emptyEngine(t, domain.Bank, domain.DefaultScale)
	churn(e, rand.New(rand.NewPCG(7, 7)))
	lessons := e.Lessons
	var profile []domain.Rating
	for _, item := range e.worker.lister.List(e.ix.Query(index.NoKey, nil), domain.ListOptions{Limit: 17}, nil).Items {
		profile = append(profile, domain.Rating{ItemID: item.ID, Value: 5})
	}
	taught := func(ratings func(i int) []domain.Rating) int64 {
		before := lessons()
		for i := range 200 {
			id := fmt.Sprint("user ", before, ratings(0), i)
			_, _ = e.Onboard(id, ratings(i)[:2])
			_, _ = e.Rate(id, ratings(i)[2:])
			_, _ = e.commit(ledger.DraftUnrating(e.worker.pipeline, e.ix, id, ratings(i)[2].ItemID))
		}
		return lessons() - before
	}
	clones := taught(func(int) []domain.Rating { return profile[:4] })
	people := taught(func(i int) []domain.Rating {
		return []domain.Rating{profile[i%5], profile[5+i/5%5], profile[10+i/25%5], profile[15+i/125]}
	})
	if clones > int64(tuning.LessonsPerStep) || people < 150 {
		t.Errorf("200 clones gave %d lessons, and 200 people %d", clones, people)
	}
}

func TestANewRatingIsPredictedTheSameAmongRepeatedOnes(t *testing.T) {
	e := emptyEngine(t, domain.Bank, domain.DefaultScale)
	churn(e, rand.New(rand.NewPCG(7, 7)))
	profile := []domain.Rating{{ItemID: "i0", Value: 1}, {ItemID: "i1", Value: 1}, {ItemID: "i2", Value: 2}, {ItemID: "i3", Value: 5}}
	_, _ = e.Onboard("harsh", profile[:3])
	want, _ := e.Predict("harsh", []string{"i3"})
	if got, err := e.Rate("harsh", profile); err != nil || got[3].Predicted != want[0].Predicted {
		t.Errorf("predicted %+v (%v), want %+v", got, err, want)
	}
}

func TestBrowsingSkipsNothingWhenAnItemIsRemovedBetweenPages(t *testing.T) {
	e := emptyEngine(t, domain.Bank, domain.DefaultScale)
	_, _ = e.Onboard("a", []domain.Rating{{ItemID: "1", Value: 1}, {ItemID: "2", Value: 1}, {ItemID: "3", Value: 1}})
	first, _ := e.worker.lister.Load(e.ix.Query(index.NoKey, nil)).Browse(domain.ItemQuery{Limit: 2})
	_ = e.memory.Write(func(b *ledger.Batch) error { return b.RemoveItem("1") })
	second, err := e.worker.lister.Load(e.ix.Query(index.NoKey, nil)).Browse(domain.ItemQuery{Limit: 2, Cursor: first.NextCursor})
	if err != nil || len(second.Items) != 1 || second.Items[0].ID != "3" {
		t.Errorf("the second page is %+v: %v", second, err)
	}
}
