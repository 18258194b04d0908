package policy_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

// The world has hits that everyone rates, and genres with a few followers each. Ids are such as "hit-3" and
// "horror-7", and the lower numbers are the better known.
var genres = []string{"horror", "anime", "western", "musical", "noir", "romance", "war", "sport", "space", "crime"}

const users, hits, perGenre = 500, 60, 24

// evidence is what tells the genres apart.
type evidence struct{ fans, categories, words bool }

var (
	everything = evidence{fans: true, categories: true}
	fansAlone  = evidence{fans: true}
	wordsAlone = evidence{words: true}
)

func generate(e evidence) *domain.Dataset {
	random := rand.New(rand.NewPCG(7, 7))
	data := &domain.Dataset{Scale: domain.DefaultScale, ScaleGiven: true}
	add := func(genre string, n int) {
		it := domain.Item{ID: fmt.Sprint(genre, "-", n), Title: fmt.Sprint("Film", len(data.Items))}
		if e.categories {
			it.Categories = []string{genre}
		}
		if e.words {
			it.Description = fmt.Sprintf("a %[1]s story, with %[1]sish parts for %[1]sers", genre)
		}
		data.Items = append(data.Items, domain.DatasetItem{Item: it, Described: true})
	}
	for n := range hits {
		add("hit", n)
	}
	for _, genre := range genres {
		for n := range perGenre {
			add(genre, n)
		}
	}
	for user := range users {
		data.Users = append(data.Users, fmt.Sprint(user))
		for item := range data.Items {
			chance := 0.7 - 0.5*float64(item)/hits
			if item >= hits {
				if chance = 0.1; e.fans && (item-hits)/perGenre == user%len(genres) {
					chance = 0.5 - 0.3*float64((item-hits)%perGenre)/perGenre
				} else if e.fans {
					chance = 0.01
				}
			}
			if random.Float64() < chance {
				value := [...]float64{2, 3, 4, 4, 4, 5, 5, 5}[random.IntN(8)]
				data.Ratings = append(data.Ratings, domain.DatasetRating{User: int32(user), Item: int32(item), Value: value, RatedAt: domain.NoTime})
			}
		}
	}
	return data
}

// worlds are fitted once. Their tests do not run in parallel, and store nothing in them.
var worlds = map[evidence]func() (*recsys.Engine, error){}

func init() {
	for _, e := range []evidence{everything, fansAlone, wordsAlone} {
		worlds[e] = sync.OnceValues(func() (*recsys.Engine, error) { return recsys.NewEngine(generate(e), recsys.FitOptions{}) })
	}
}

func world(t testing.TB, e evidence) *recsys.Engine {
	engine, err := worlds[e]()
	require.NoError(t, err)
	return engine
}

// rate gives some items of a genre one rating.
func rate(value float64, genre string, numbers ...int) []domain.Rating {
	var ratings []domain.Rating
	for _, n := range numbers {
		ratings = append(ratings, domain.Rating{ItemID: fmt.Sprint(genre, "-", n), Value: value})
	}
	return ratings
}

func list(t testing.TB, e *recsys.Engine, o domain.ListOptions, ratings ...[]domain.Rating) []domain.Recommendation {
	got, err := e.RecommendVisitor(slices.Concat(ratings...), o)
	require.NoError(t, err)
	return got.Items
}

func ids(items []domain.Recommendation) (ids []string) {
	for _, it := range items {
		ids = append(ids, it.ID)
	}
	return ids
}

func genreOf(id string) string {
	genre, _, _ := strings.Cut(id, "-")
	return genre
}

func count(genre string, ids []string) (n int) {
	for _, id := range ids {
		if genreOf(id) == genre {
			n++
		}
	}
	return n
}
