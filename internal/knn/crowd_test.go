package knn

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/test/indextest"
)

// With a narrow Width the columns are cut, and the members must still all count.
func TestShiftSumsEveryMemberWhoRatedAnItem(t *testing.T) {
	ix := index.New(indextest.Random(rand.New(rand.NewPCG(1, 1)), domain.DefaultScale, 200, 50), nil)
	var n Neighbors
	for user := range int32(40) {
		q := ix.UserQuery(user)
		if user%2 == 0 {
			q.Width = 20
		}
		n.Reset(&q)
		items, totals := []int32{0, 7, index.NoKey, 30, 49}, make([]index.Totals, 5)
		for i, sums := range n.Shift(items, totals) {
			var rated, liked, residual float32
			for _, m := range n.Members {
				require.NotEqual(t, user, m.Key)
				if at, found := ix.Row(m.Key).Find(items[i]); found {
					w, l := m.Weights[Wide], ix.Row(m.Key).Level(at)
					rated, liked, residual = rated+w, liked+w*ix.Units().Liked().At(l), residual+w*ix.Units().Z().At(l)
				}
			}
			require.InDeltaSlice(t, []float32{rated, liked, residual}, []float32{sums.Rated[Wide], sums.Liked[Wide], sums.Residual[Wide]}, 1e-4)
			require.LessOrEqual(t, sums.Rated[Walk], 1.0001*n.Totals[Walk])
		}
	}
}
