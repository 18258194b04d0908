package recsys_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/evaluate"
	"thaw/internal/recsys"
	"thaw/internal/sample"
)

// site is an engine on a year of generated ratings that ended long ago.
type site struct {
	*testing.T
	*recsys.Engine
	data *domain.Dataset
}

func oldRatings() *domain.Dataset {
	data := sample.Generate(sample.Options{Seed: 5, Users: 300, Items: 200, Ratings: 5000})
	for i := range data.Ratings {
		data.Ratings[i].RatedAt -= (22 * 365 * 24 * time.Hour).Microseconds() // to 1998
	}
	return data
}

func newSite(t *testing.T, data *domain.Dataset) site {
	e, err := recsys.NewEngine(data, recsys.FitOptions{})
	require.NoError(t, err)
	return site{t, e, data}
}

func (s site) like(user, item string, at time.Time) {
	ratings := []domain.Rating{{ItemID: item, Value: 5, RatedAt: at}}
	_, err := s.Rate(user, ratings)
	if domain.HasCode(err, domain.NotFound) {
		_, err = s.Onboard(user, ratings)
	}
	require.NoError(s, err)
}

func (s site) ids(list domain.List, err error) []string {
	require.NoError(s, err)
	return evaluate.IDs(list)
}

// tops are the top tens of what is trending, and of a visitor with no ratings.
func (s site) tops() [2][]string {
	return [2][]string{s.ids(s.Trending(domain.ListOptions{})), s.ids(s.RecommendVisitor(nil, domain.ListOptions{}))}
}

func (s site) keeps(before [2][]string) {
	item, _ := s.Item("new")
	crowd := item.Ratings > 3
	for i, now := range s.tops() {
		if i == 0 || !crowd { // sixty likes make an item popular whenever they were, but not a trend
			assert.NotContains(s, now, "new")
		}
		assert.NotEqual(s, "new", now[0])
		assert.Contains(s, now[:3], before[i][0])
		kept := slices.DeleteFunc(now, func(id string) bool { return !slices.Contains(before[i], id) })
		assert.GreaterOrEqual(s, len(kept), 8, "of %v", before[i])
	}
}

func year(y int) time.Time { return time.Date(y, time.June, 1, 0, 0, 0, 0, time.UTC) }

func TestNoAccidentOfTheClockMakesATrendOrWipesOneOut(t *testing.T) {
	crowd := func(at func(i int) time.Time) func(site) {
		return func(s site) {
			for i := range 60 {
				s.like(s.data.Users[i], "new", at(i))
			}
		}
	}
	for name, accident := range map[string]func(site){
		"today's first rating": func(s site) { s.like("today", "new", time.Time{}) },
		"dates in 2099": func(s site) {
			s.like("a", "new", year(2099))
			s.like("b", "new", year(2099))
			s.like("c", "new", year(2099))
		},
		"a quiet week": func(s site) {
			s.like("a", s.data.Items[0].ID, year(2000))
			s.like("b", "new", year(2000).AddDate(0, 0, 7))
		},
		"one account, a thousand times": func(s site) {
			for range 1000 {
				s.like("restless", "new", time.Time{})
				require.NoError(s, s.Unrate("restless", "new"))
			}
			s.like("restless", "new", time.Time{})
		},
		"a crowd in 2099":     crowd(func(int) time.Time { return year(2099) }),
		"a backfill by API":   crowd(func(i int) time.Time { return year(1990).Add(time.Duration(i) * time.Minute) }),
		"rows that come late": crowd(func(i int) time.Time { return year(1998).AddDate(0, 0, -2*i) }),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, oldRatings())
			before := s.tops()
			accident(s)
			s.keeps(before)
		})
	}
}

func TestABackfillByImportMakesNoTrend(t *testing.T) {
	t.Parallel()
	before, data := newSite(t, oldRatings()).tops(), oldRatings()
	data.Items = append(data.Items, domain.DatasetItem{Item: domain.Item{ID: "new"}})
	for i := range 60 {
		data.Ratings = append(data.Ratings, domain.DatasetRating{User: int32(len(data.Users)), Item: int32(len(data.Items) - 1), Value: 5, RatedAt: year(1990).UnixMicro() + int64(i)})
		data.Users = append(data.Users, fmt.Sprint("early ", i))
	}
	now := newSite(t, data).tops()
	assert.NotContains(t, now[0], "new")
	assert.Equal(t, before[0][:3], now[0][:3])
	assert.NotEqual(t, "new", now[1][0])
}

func TestSixtyUsersInARowMakeATrendInTheNextList(t *testing.T) {
	undated := oldRatings()
	for i := range undated.Ratings {
		undated.Ratings[i].RatedAt = domain.NoTime
	}
	for name, data := range map[string]*domain.Dataset{"dated": oldRatings(), "undated": undated} {
		for _, prefix := range []string{"", "newcomer "} {
			t.Run(name+" "+prefix, func(t *testing.T) {
				t.Parallel()
				s := newSite(t, data)
				for _, user := range data.Users[:60] {
					s.like(prefix+user, "new", time.Time{})
				}
				for _, top := range s.tops() {
					assert.Equal(t, "new", top[0])
				}
				assert.Contains(t, s.ids(s.Recommend(data.Users[100], domain.ListOptions{})), "new")
				answers := []domain.Rating{{ItemID: "1", Value: 5}, {ItemID: "2", Value: 5}, {ItemID: "3", Value: 4}}
				assert.Contains(t, s.ids(s.RecommendVisitor(answers, domain.ListOptions{})), "new")
			})
		}
	}
}

// Everyone goes along one of many chains of items, so the next one depends on which came last.
func TestTheOrderOfAVisitorsRatingsCountsByTheirTimes(t *testing.T) {
	t.Parallel()
	const items = 60
	data := &domain.Dataset{Scale: domain.ImplicitScale}
	for item := range items {
		data.Items = append(data.Items, domain.DatasetItem{Item: domain.Item{ID: strconv.Itoa(item)}})
	}
	random := rand.New(rand.NewPCG(1, 1))
	for user := range 900 {
		data.Users = append(data.Users, strconv.Itoa(user))
		first, second := random.IntN(items/6), random.IntN(items/6)
		var row []domain.DatasetRating
		for i, item := range []int{3 * first, 3*first + 1, 3*first + 2, items/2 + 3*second, items/2 + 3*second + 1, items/2 + 3*second + 2} {
			row = append(row, domain.DatasetRating{User: int32(user), Item: int32(item), Value: 1, RatedAt: year(2020).UnixMicro() + int64(user*3600+(i+user%2*3)%6*60)*1e6})
		}
		if cut := 3 * (1 - user%2); user%4 < 2 { // half leave their first chain after one item
			row = slices.Delete(row, 4-cut, 6-cut)
		}
		data.Ratings = append(data.Ratings, row...)
	}
	s := newSite(t, data)
	for last, other := range map[int]int{6: 42, 42: 6} {
		ratings := []domain.Rating{
			{ItemID: strconv.Itoa(last), Value: 1, RatedAt: year(2021).Add(time.Minute)}, {ItemID: strconv.Itoa(other), Value: 1, RatedAt: year(2021)}}
		assert.ElementsMatch(t, []string{strconv.Itoa(last + 1), strconv.Itoa(last + 2)}, s.ids(s.RecommendVisitor(ratings, domain.ListOptions{Limit: 2})))
	}
}

func TestDeletingARatingAndSendingItAgainTeachesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t, oldRatings())
	s.like("1", "new", time.Time{})
	before := s.Samples() + s.Lessons()
	for i := range 50 {
		require.NoError(t, s.Unrate("1", "new"))
		_, err := s.Rate("1", []domain.Rating{{ItemID: "new", Value: float64(1 + i%5)}})
		require.NoError(t, err)
	}
	assert.Equal(t, before, s.Samples()+s.Lessons())
	s.like("1", "newer", time.Time{})
	assert.Greater(t, s.Samples()+s.Lessons(), before)
}
