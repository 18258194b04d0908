package recsys_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/internal/sample"
)

// BenchmarkCatalogue makes each kind of read from two million ratings, of ten thousand items and of a million. A ratio
// is the rate with the large catalogue over that with the small, with no HTTP.
func BenchmarkCatalogue(b *testing.B) {
	var sites [2]map[string]func(n int) error
	for i, items := range []int{10_000, 1_000_000} {
		sites[i] = catalogueReads(b, sample.Generate(sample.Options{Seed: 1, Users: 100_000, Items: items, Ratings: 2_000_000}))
	}
	for _, kind := range strings.Fields("user visitor newcomer trending questions category diversity similar title word fragment") {
		b.Run(kind, func(b *testing.B) {
			const batch = 100
			var took [2]time.Duration
			for n := 0; b.Loop(); n += batch {
				for i, reads := range sites {
					start := time.Now()
					for request := range batch {
						require.NoError(b, reads[kind](n+request))
					}
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(took[0].Microseconds())/float64(batch*b.N), "small-µs")
			b.ReportMetric(float64(took[0])/float64(took[1]), "ratio")
		})
	}
}

func catalogueReads(b *testing.B, data *domain.Dataset) map[string]func(n int) error {
	e, err := recsys.NewEngine(data, recsys.FitOptions{})
	require.NoError(b, err)
	places := rand.New(rand.NewPCG(1, 1)).Perm(len(data.Ratings) - 10)
	rating := func(n int) domain.DatasetRating { return data.Ratings[places[n%len(places)]] }
	user := func(n int) string { return data.Users[places[n%len(places)]%len(data.Users)] }
	item := func(n int) domain.Item { return data.Items[rating(n).Item].Item }
	answers := func(n int) (ratings []domain.Rating) {
		seen := map[int32]bool{}
		for _, r := range data.Ratings[places[n%len(places)]:][:10] {
			if !seen[r.Item] {
				seen[r.Item], ratings = true, append(ratings, domain.Rating{ItemID: data.Items[r.Item].ID, Value: r.Value})
			}
		}
		return ratings
	}
	word := func(n int) string { words := strings.Fields(item(n).Title); return words[n%len(words)] }
	search := func(text string) error { return second(e.Items(domain.ItemQuery{Text: text})) }
	return map[string]func(int) error{
		"user":      func(n int) error { return second(e.Recommend(user(n), domain.ListOptions{})) },
		"visitor":   func(n int) error { return second(e.RecommendVisitor(answers(n), domain.ListOptions{})) },
		"newcomer":  func(int) error { return second(e.RecommendVisitor(nil, domain.ListOptions{})) },
		"trending":  func(int) error { return second(e.Trending(domain.ListOptions{})) },
		"questions": func(n int) error { return second(e.VisitorQuestions(answers(n)[:n%2], domain.ListOptions{})) },
		"category": func(n int) error {
			return second(e.Recommend(user(n), domain.ListOptions{Categories: item(n).Categories[:1]}))
		},
		"diversity": func(n int) error { return second(e.Recommend(user(n), domain.ListOptions{Diversity: 0.5})) },
		"similar":   func(n int) error { return second(e.Similar(item(n).ID, domain.ItemQuery{})) },
		"title":     func(n int) error { return search(item(n).Title) },
		"word":      func(n int) error { return search(word(n)) },
		"fragment":  func(n int) error { return search(fmt.Sprintf("%.*s", 1+n%4, word(n)[len(word(n))/3:])) },
	}
}

func second[T any](_ T, err error) error { return err }
