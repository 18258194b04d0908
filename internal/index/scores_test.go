package index

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
)

const scoredItems, scoredUsers = 3000, 300

func scoredItem(random *rand.Rand, key int32) ItemRecord {
	return ItemRecord{key, domain.Item{ID: strconv.Itoa(int(key)), Hidden: random.IntN(10) == 0}}
}

func scoredUser(random *rand.Rand, key int32) UserRecord {
	r := UserRecord{Key: key, ID: strconv.Itoa(int(key))}
	for item := range int32(scoredItems) {
		if random.Int32N(1+item*7%scoredItems) < 3 {
			r.Ratings = append(r.Ratings, Cell{item, float32(1 + random.IntN(5)), Time(random.IntN(1e9))})
		}
	}
	return r
}

// The scores of a whole catalogue are a plain array, and so the yardstick for those that hold only a part.
func TestScoresThatHoldAFewItemsEqualThoseThatHoldAll(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	whole := &Change{Whole: true, Head: Head{Scale: domain.DefaultScale, NextItem: scoredItems, NextUser: scoredUsers}}
	for key := range int32(scoredItems) {
		whole.Items = append(whole.Items, scoredItem(random, key))
	}
	for key := range int32(scoredUsers) {
		whole.Users = append(whole.Users, scoredUser(random, key))
	}
	ix := New(whole, nil)
	var all, few, copied Scores
	for round := range 400 {
		ix.Apply(&Change{Head: whole.Head, Items: []ItemRecord{scoredItem(random, random.Int32N(scoredItems))},
			Users: []UserRecord{scoredUser(random, random.Int32N(scoredUsers))}})
		self := random.Int32N(scoredUsers)
		cells := ix.Cells(self)
		q := ix.Query(self, cells[:len(cells)/(1+round%2)])
		popular, hot := random.Float32()*float32(random.IntN(3)), random.Float32()*float32(random.IntN(3))
		all.start(&q, popular, hot, true)
		few.start(&q, popular, hot, false)
		both := func(do func(*Scores)) { do(&all); do(&few) }
		for range random.IntN(4) {
			users := []graphfilter.Edge{{Node: random.Int32N(scoredUsers), Weight: random.Float32()/100 - 0.002}}
			both(func(s *Scores) { s.AddRows(users, ix.Units().Confidence()) })
		}
		both(func(s *Scores) { s.Unlist(s.q.Profile) })
		for range 3 {
			n := 1 + random.IntN(1<<random.IntN(13))
			want := slices.Clone(all.Pick(n))
			copied.Copy(&few)
			require.True(t, slices.Equal(want, few.Pick(n)), "round %d", round)
			require.True(t, slices.Equal(want, copied.Pick(n)), "round %d", round)
			key := random.Int32N(scoredItems)
			require.Equal(t, all.At(key), few.At(key))

			admitted, oneIn := filter.NewSet(scoredItems), 1<<random.IntN(8)
			for key := range int32(scoredItems) {
				admitted.Put(key, random.IntN(oneIn) == 0)
			}
			both(func(s *Scores) { s.Restrict(admitted) })
		}
	}
	afresh := New(ix.Whole(), nil)
	for i, l := range []ladder{ix.ranks.popular, ix.ranks.hot, ix.ranks.rated} {
		want := []ladder{afresh.ranks.popular, afresh.ranks.hot, afresh.ranks.rated}[i]
		require.Len(t, l.rungs, len(want.rungs))
		for rung := range l.rungs {
			require.Equal(t, slices.Collect(want.rungs[rung].Descending()), slices.Collect(l.rungs[rung].Descending()))
		}
	}
}

func TestPickingTheBestHoldsFewItems(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	whole := &Change{Whole: true, Head: Head{Scale: domain.DefaultScale, NextItem: 20_000, NextUser: scoredUsers}}
	for key := range whole.Head.NextItem {
		whole.Items = append(whole.Items, scoredItem(random, key))
	}
	for key := range int32(scoredUsers) {
		whole.Users = append(whole.Users, scoredUser(random, key))
	}
	q := New(whole, nil).Query(NoKey, nil)
	var s Scores
	s.Start(&q, 0.1, 2)
	require.Len(t, s.Pick(50), 50)
	require.Less(t, s.Held().Len(), 250)
}
