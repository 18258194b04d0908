package policy_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

var plain domain.ListOptions

func TestAThemeIsFollowedOnAnyEvidence(t *testing.T) {
	for _, e := range []evidence{everything, fansAlone, wordsAlone} {
		followed := 0
		for _, genre := range genres {
			followed += count(genre, ids(list(t, world(t, e), plain, rate(5, genre, 2, 5, 8))))
		}
		t.Logf("%+v: %d of 100 in the theme", e, followed)
		assert.GreaterOrEqual(t, followed, map[bool]int{true: 80, false: 20}[e.fans], "%+v", e) // where only words agree, the fans speak against a theme
	}
}

func TestTwoTastesBothShow(t *testing.T) {
	for _, e := range []evidence{everything, fansAlone} {
		both := 0
		for i, genre := range genres[1:] {
			got := ids(list(t, world(t, e), plain, rate(5, genre, 0, 2, 4), rate(5, genres[i], 1, 3, 5)))
			if min(count(genre, got), count(genres[i], got)) >= 3 {
				both++
			}
		}
		assert.GreaterOrEqual(t, both, 8, "of 9 pairs of genres, in %+v", e) // by chance, three items may share few fans
	}
}

func TestLikesWithNothingInCommonMakeNoTheme(t *testing.T) {
	got := ids(list(t, world(t, everything), plain, rate(5, "hit", 4), rate(5, "noir", 3), rate(5, "war", 6), rate(4, "sport", 1)))
	assert.GreaterOrEqual(t, count("hit", got), 7, "%q", got)
}

func TestPagesOfAThemedListAreCutFromOneOrder(t *testing.T) {
	e, ratings := world(t, everything), slices.Concat(rate(5, "horror", 0, 1, 2), rate(5, "anime", 0, 1, 2), rate(1, "war", 0))
	whole := list(t, e, domain.ListOptions{Limit: 1000}, ratings)
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(ids(whole)))), hits+len(genres)*perGenre-len(ratings))
	assert.True(t, slices.IsSortedFunc(whole, func(a, b domain.Recommendation) int { return cmp.Compare(b.Score, a.Score) }))
	for offset := 0; offset < 200; offset += 20 {
		assert.Equal(t, ids(whole[offset:offset+20]), ids(list(t, e, domain.ListOptions{Offset: offset, Limit: 20}, ratings)))
	}
	got := ids(list(t, e, domain.ListOptions{Categories: []string{"noir"}}, ratings))
	assert.Equal(t, 10, count("noir", got), "a theme got past a filter: %q", got)
}

func TestALowRatingPushesItsKindAway(t *testing.T) {
	top := domain.ListOptions{Limit: 50}
	for _, e := range []evidence{everything, fansAlone} {
		var middling, low int
		for _, genre := range genres {
			assert.Zero(t, count(genre, ids(list(t, world(t, e), top, rate(1, genre, 0, 1)))), "%+v: %s", e, genre)
			middling += count(genre, ids(list(t, world(t, e), top, rate(5, "hit", 0), rate(3, genre, 0, 1, 2))))
			low += count(genre, ids(list(t, world(t, e), top, rate(5, "hit", 0), rate(1, genre, 0, 1, 2))))
		}
		assert.Less(t, 4*low, middling, "%+v", e)
	}
}

// revised is the world of everything, with some items described otherwise.
func revised(t *testing.T, revise func(key int, it *domain.Item)) *recsys.Engine {
	data := generate(everything)
	for key := range data.Items {
		revise(key, &data.Items[key].Item)
	}
	e, err := recsys.NewEngine(data, recsys.FitOptions{})
	require.NoError(t, err)
	return e
}

// Every third hit is a comedy, which has no fans of its own. Two anime are a film and its sequel.
func TestFamousItemsMakeAThemeAndASequelGoesWithItsFilm(t *testing.T) {
	e := revised(t, func(key int, it *domain.Item) {
		if key < hits && key%3 == 0 {
			it.Categories = []string{"comedy"}
		}
		it.Title = cmp.Or(map[string]string{"anime-0": "Paper Crane", "anime-1": "Paper Crane 3"}[it.ID], it.Title)
	})
	comedies := slices.DeleteFunc(list(t, e, plain, rate(5, "hit", 0, 3, 6)), func(r domain.Recommendation) bool { return r.Categories[0] != "comedy" })
	assert.GreaterOrEqual(t, len(comedies), 7)

	require.Contains(t, ids(list(t, e, plain, rate(5, "anime", 2, 3, 4))), "anime-1")
	got := ids(list(t, e, plain, rate(5, "anime", 2, 3, 4), rate(1, "anime", 0)))
	assert.NotContains(t, got, "anime-1")
	assert.GreaterOrEqual(t, count("anime", got), 7)
}

func TestOneDislikeDoesNotUndoATheme(t *testing.T) {
	got := ids(list(t, world(t, everything), plain, rate(5, "horror", 0, 1, 2, 3), rate(1, "horror", 4)))
	assert.GreaterOrEqual(t, count("horror", got), 7, "%q", got)
}

func TestAReasonIsALikeOfTheSameKind(t *testing.T) {
	for _, e := range []evidence{everything, fansAlone} {
		explained := 0
		for _, it := range list(t, world(t, e), domain.ListOptions{Limit: 200, Explain: true}, rate(5, "anime", 0, 1, 2), rate(1, "war", 0)) {
			for _, because := range it.Explanation.Because {
				assert.Equal(t, "anime", genreOf(because.ItemID), "%s", it.ID)
			}
			if genreOf(it.ID) == "hit" {
				assert.Contains(t, []domain.ReasonKind{domain.WidelyLiked, domain.LikedBySimilar}, it.Explanation.Kind, "%s", it.ID)
			} else if genreOf(it.ID) == "anime" && it.Explanation.Kind == domain.LikeTheirLikes {
				assert.Equal(t, "Because you liked "+it.Explanation.Because[0].Title, it.Explanation.Text)
				explained++
			}
		}
		assert.GreaterOrEqual(t, explained, 15, "%+v", e)
	}
}

func questions(t *testing.T, e *recsys.Engine, o domain.ListOptions, ratings []domain.Rating) (ids []string) {
	asked, err := e.VisitorQuestions(ratings, o)
	require.NoError(t, err)
	for _, it := range asked {
		ids = append(ids, it.ID)
	}
	return ids
}

func TestQuestionsFollowTheAnswersAndStillLookElsewhere(t *testing.T) {
	for _, e := range []evidence{everything, fansAlone} {
		for _, genre := range genres {
			asked := questions(t, world(t, e), plain, rate(5, genre, 0, 1, 2))
			assert.True(t, count(genre, asked) >= 4 && count(genre, asked) <= 9, "%+v: %q", e, asked)
			assert.Zero(t, count(genre, questions(t, world(t, e), plain, rate(1, genre, 0, 1, 2))), "%+v: asked of one who dislikes %s", e, genre)
		}
	}
}

// The 30 best known are all of one category here, and the rest of five others.
func TestTheFirstQuestionsSpreadOverTheCategories(t *testing.T) {
	data := generate(fansAlone)
	for key := range data.Items {
		data.Items[key].Categories = []string{"drama"}
		if key >= 30 {
			data.Items[key].Categories = []string{genres[key%5]}
		}
	}
	e, err := recsys.NewEngine(data, recsys.FitOptions{Model: domain.Paper}) // which is quick to fit, and asks the same
	require.NoError(t, err)
	asked, err := e.VisitorQuestions(nil, plain)
	require.NoError(t, err)
	touched := map[string]bool{}
	for _, it := range asked {
		touched[it.Categories[0]] = true
	}
	assert.GreaterOrEqual(t, len(touched), 5)
}

// BenchmarkList sets profiles that have a theme or a dislike beside those that have neither.
func BenchmarkList(b *testing.B) {
	long := rate(3, "noir", 0, 1, 2, 3, 4, 5, 6, 7, 8, 9)
	for n := range 30 {
		long = append(long, domain.Rating{ItemID: fmt.Sprint(genres[n%4], "-", n/4), Value: 5})
	}
	for _, c := range []struct {
		name    string
		ratings []domain.Rating
	}{
		{"no theme", slices.Concat(rate(5, "noir", 3), rate(5, "war", 6), rate(5, "sport", 1))},
		{"theme", rate(5, "noir", 1, 3, 6)},
		{"dislike", slices.Concat(rate(5, "noir", 3), rate(5, "war", 6), rate(1, "sport", 1))},
		{"long", long},
		{"long with a dislike", slices.Concat(long, rate(1, "sport", 1))},
	} {
		b.Run(c.name, func(b *testing.B) {
			e := world(b, everything)
			for b.Loop() {
				list(b, e, plain, c.ratings)
			}
		})
	}
}
