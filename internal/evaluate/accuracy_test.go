package evaluate_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/evaluate"
	"thaw/internal/recsys"
	"thaw/internal/sample"
)

// These tests guard the default model on generated data. With -source and -v they print the figures of
// docs/accuracy.md for a real set.
var (
	source = flag.String("source", "", "a file or folder of ratings to use in place of generated ones")
	seed   = flag.Uint64("seed", 0, "of the split")
)

// seeds is how many splits a guard averages over, where one alone is too noisy.
const seeds = 3

var (
	ratings = sync.OnceValue(func() *domain.Dataset {
		if *source == "" {
			return sample.Generate(sample.Options{Seed: 1, Users: 600, Items: 500, Ratings: 24_000})
		}
		data, _, err := dataset.Read(context.Background(), *source, dataset.Options{})
		return must(data, err)
	})
	split  = sync.OnceValue(func() evaluate.Split { return must(evaluate.NewSplit(ratings(), *seed, 1000)) })
	report = sync.OnceValue(func() evaluate.Report {
		return must(evaluate.Run(context.Background(), ratings(), *seed, func(int, int) {}))
	})
)

func reported(method string, g evaluate.Given) evaluate.Row {
	rows := report().Results
	return rows[slices.IndexFunc(rows, func(r evaluate.Row) bool { return r.Method == method && r.Given == g.String() })]
}

func newEngine() *recsys.Engine { return must(recsys.NewEngine(split().Start, recsys.FitOptions{})) }

// peek scores the list that an arrival would get from some of their ratings, and stores nothing.
func peek(e *recsys.Engine, score *evaluate.Score, a evaluate.Arrival, g evaluate.Given) {
	if given, hidden := a.Cut(g); len(hidden) > 0 {
		score.Rank(evaluate.IDs(must(e.RecommendVisitor(given, domain.ListOptions{}))), hidden)
	}
}

func join(e *recsys.Engine, a evaluate.Arrival, g evaluate.Given) {
	given, hidden := a.Cut(g)
	must(e.Onboard(a.ID, given))
	must(e.Rate(a.ID, hidden))
}

var lengths = []evaluate.Given{3, 5, 10, evaluate.Half}

func TestBankBeatsEveryBaselineAtEveryLength(t *testing.T) {
	t.Parallel()
	for _, g := range lengths {
		bank := reported("bank", g)
		for _, method := range []string{"paper", "popularity", "biases", "wknn"} {
			other := reported(method, g)
			t.Logf("%s given: bank %v, RMSE %v; %s %v, RMSE %v", g, bank.NDCG, bank.RMSE, method, other.NDCG, other.RMSE)
			if !(bank.NDCG.Mean > 1.03*other.NDCG.Mean && bank.RMSE.Mean < other.RMSE.Mean) {
				t.Errorf("%s given: bank is not clearly ahead of %s", g, method)
			}
		}
	}
}

func TestEachLengthKeepsItsAccuracyInAMixedStream(t *testing.T) {
	t.Parallel()
	e, scores := newEngine(), map[evaluate.Given]*evaluate.Score{}
	for _, g := range lengths {
		scores[g] = evaluate.NewScore(split())
	}
	for i, a := range split().Arrivals {
		for _, g := range lengths {
			peek(e, scores[g], a, g)
		}
		join(e, a, lengths[i%len(lengths)])
	}
	for _, g := range lengths {
		ratio := scores[g].NDCG().Mean / reported("bank", g).NDCG.Mean
		if t.Logf("%s given: %.3f of the NDCG in a stream of that length alone", g, ratio); !(ratio >= 0.99) {
			t.Fail()
		}
	}
}

// The same users are scored at each stage, since users differ far more than stages do. They never join.
func TestAccuracyHoldsFromTheFirstArrivalThroughALongStream(t *testing.T) {
	t.Parallel()
	var first, settled, last float64
	for i := range uint64(seeds) {
		s := must(evaluate.NewSplit(ratings(), *seed+i, 1000))
		e := must(recsys.NewEngine(s.Start, recsys.FitOptions{}))
		probes, stream := s.Arrivals[:len(s.Arrivals)/2], s.Arrivals[len(s.Arrivals)/2:]
		probe := func() float64 {
			score := evaluate.NewScore(s)
			for _, a := range probes {
				peek(e, score, a, 5)
			}
			return score.NDCG().Mean / seeds
		}
		first += probe()
		for _, a := range stream {
			join(e, a, 5)
		}
		settled += probe()
		// Then twenty times as many pass by who rate one to five items and leave.
		random := rand.New(rand.NewPCG(1, i))
		for n := range 20 * len(stream) {
			a := stream[n%len(stream)]
			ratings := slices.Clone(a.Ratings)
			random.Shuffle(len(ratings), func(i, j int) { ratings[i], ratings[j] = ratings[j], ratings[i] })
			must(e.Onboard(fmt.Sprint("thin ", n), ratings[:min(len(ratings), 1+random.IntN(5))]))
		}
		last += probe()
	}
	t.Logf("NDCG %.4f after the import, %.4f after the arrivals, %.4f after twenty times as many thin ones", first, settled, last)
	if !(first >= 0.95*settled && last >= 0.97*settled) {
		t.Fail()
	}
}

func TestOneClientCannotTakeOver(t *testing.T) {
	t.Parallel()
	start := split().Start
	noise := func(random *rand.Rand, n int, extreme bool) (ratings []domain.Rating) {
		for _, item := range random.Perm(len(start.Items))[:min(n, len(start.Items))] {
			share := random.Float64()
			if extreme {
				share = float64(random.IntN(2))
			}
			ratings = append(ratings, domain.Rating{ItemID: start.Items[item].ID, Value: start.Scale.Min + share*(start.Scale.Max-start.Scale.Min)})
		}
		return ratings
	}
	for name, c := range map[string]struct {
		accounts, requests, ratings int
		extreme, same               bool
	}{
		"one account, 3,000 random ratings singly": {1, 3000, 1, false, false},
		"20 accounts, every item at an extreme":    {20, 1, 10_000, true, false},
		"300 accounts, 10 extreme ratings each":    {300, 1, 10, true, false},
		"1,000 accounts, the same 4 ratings":       {1000, 1, 4, true, true},
	} {
		e, random := newEngine(), rand.New(rand.NewPCG(3, 3))
		for account := range c.accounts {
			if c.same {
				random = rand.New(rand.NewPCG(3, 3))
			}
			id := fmt.Sprint("vandal ", account)
			must(e.Onboard(id, noise(random, c.ratings, c.extreme)))
			for range c.requests - 1 {
				must(e.Rate(id, noise(random, c.ratings, c.extreme)))
			}
		}
		score := evaluate.NewScore(split())
		for _, a := range split().Arrivals {
			peek(e, score, a, 5)
			join(e, a, 5)
		}
		ratio := score.NDCG().Mean / reported("bank", 5).NDCG.Mean
		if t.Logf("%s: others keep %.3f of their NDCG", name, ratio); !(ratio > 0.98) {
			t.Fail()
		}
	}
}

func TestDiversityTradesAccuracyForReach(t *testing.T) {
	t.Parallel()
	e, settings := newEngine(), []float64{0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1}
	scores := make([]*evaluate.Score, len(settings))
	for i := range scores {
		scores[i] = evaluate.NewScore(split())
	}
	for _, a := range split().Arrivals {
		given, hidden := a.Cut(10)
		must(e.Onboard(a.ID, given))
		for i, diversity := range settings {
			scores[i].Rank(evaluate.IDs(must(e.Recommend(a.ID, domain.ListOptions{Diversity: diversity}))), hidden)
		}
		must(e.Rate(a.ID, hidden))
	}
	for i, score := range scores {
		kept := score.NDCG().Mean / scores[0].NDCG().Mean
		t.Logf("diversity %.1f: AD@10 %.3f, %.3f of the NDCG", settings[i], score.AD(), kept)
		if i > 0 && !(score.AD() > scores[i-1].AD()) || !(kept >= 1-0.3*settings[i]) {
			t.Fail()
		}
	}
}

// An arrival can answer only what they rated. Both lists leave out, and are not scored on, any item that
// either way of asking asked about.
func afterTenQuestions(s evaluate.Split) (ours, mostPopular float64) {
	e, start := must(recsys.NewEngine(s.Start, recsys.FitOptions{})), s.Start
	counts, items := map[string]int{}, []string{}
	for _, r := range start.Ratings {
		counts[start.Items[r.Item].ID]++
	}
	for _, it := range start.Items {
		items = append(items, it.ID)
	}
	slices.SortStableFunc(items, func(a, b string) int { return cmp.Compare(counts[b], counts[a]) })

	adaptive, popular := evaluate.NewScore(s), evaluate.NewScore(s)
	for _, a := range s.Arrivals {
		among := func(ids []string, wanted bool) []domain.Rating {
			return slices.DeleteFunc(slices.Clone(a.Ratings), func(r domain.Rating) bool { return slices.Contains(ids, r.ItemID) != wanted })
		}
		var asked []string
		for range 10 {
			asked = append(asked, must(e.VisitorQuestions(among(asked, true), domain.ListOptions{Limit: 1, Exclude: asked}))[0].ID)
		}
		o := domain.ListOptions{Exclude: slices.Concat(asked, items[:10])}
		adaptive.Rank(evaluate.IDs(must(e.RecommendVisitor(among(asked, true), o))), among(o.Exclude, false))
		popular.Rank(evaluate.IDs(must(e.RecommendVisitor(among(items[:10], true), o))), among(o.Exclude, false))
	}
	return adaptive.NDCG().Mean, popular.NDCG().Mean
}

func TestTenQuestionsBeatAskingAboutTheTenMostPopular(t *testing.T) {
	t.Parallel()
	var adaptive, popular float64
	for i := range uint64(seeds) {
		a, p := afterTenQuestions(must(evaluate.NewSplit(ratings(), *seed+i, 1000)))
		adaptive, popular = adaptive+a/seeds, popular+p/seeds
	}
	if t.Logf("NDCG %.3f after our questions, %.3f after the popular ones", adaptive, popular); !(adaptive > popular) {
		t.Fail()
	}
}
