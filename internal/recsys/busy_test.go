package recsys_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/sample"
)

func TestABusyServerSparesRankingLessonsOnlyOnceItHasLearnedMuch(t *testing.T) {
	t.Parallel()
	for ratings, share := range map[int]float64{1000: 1, 30_000: 0.25} {
		s := newSite(t, sample.Generate(sample.Options{Seed: 5, Users: min(400, ratings/10), Items: 300, Ratings: ratings}))
		var lessons, predicted [2]int64
		for round, busy := range []bool{false, true} {
			s.SetBusy(busy)
			lessons[round], predicted[round] = -s.Lessons(), -s.Samples()
			for user := range 200 {
				var answers []domain.Rating
				for i := range 10 {
					answers = append(answers, domain.Rating{ItemID: s.data.Items[(user+i*(1+round+2*(user/100)))%300].ID, Value: 5})
				}
				_, err := s.Onboard(fmt.Sprint(busy, user), answers)
				require.NoError(t, err)
			}
			lessons[round], predicted[round] = lessons[round]+s.Lessons(), predicted[round]+s.Samples()
		}
		assert.InDelta(t, share, float64(lessons[1])/float64(lessons[0]), 0.2, "%d ratings: %v", ratings, lessons)
		assert.Equal(t, predicted[0], predicted[1], "the rating filter learns from all")
	}
}
