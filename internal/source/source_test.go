package source

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/tuning"
	"thaw/test/indextest"
)

// rowOf returns the votes of an item's pairs, without those of self.
func rowOf(ix *index.Index, self, item int32) map[int32]uint64 {
	q, row := ix.Query(self, nil), map[int32]uint64{}
	pairs, _ := new(pairReader).read(&q, item, true)
	for i, key := range pairs.Items {
		if pairs.Votes[i] != 0 {
			row[key] = pairs.Votes[i]
		}
	}
	return row
}

func TestPairsOnAWorkedExample(t *testing.T) {
	rows := indextest.Log([]int32{0, 1, 2, 3, 4}, []int32{1, 2}, []int32{1, 5})
	rows[2][1].Time = rows[2][0].Time
	row := rowOf(index.New(indextest.Whole(domain.DefaultScale, 6, rows), nil).Index, index.NoKey, 1)
	for item, want := range map[int32][Directions]float32{0: {Before: 1, Around: 0.5}, 2: {2, 2, 0, 1.5}, 4: {After: 0.577, Around: 0.5}, 5: {Around: 1}} {
		for d := range Directions {
			assert.InDelta(t, want[d], Count(row[item], d)/FullVote, 0.01, "item %d, direction %d", item, d)
		}
	}
	assert.Len(t, row, 5)
}

// The first items have enough raters for their rows to lag, and to leave the earliest out.
func TestACachedRowEqualsOneMadeAfreshWhateverWasWritten(t *testing.T) {
	const users, items = 400, 60
	random := rand.New(rand.NewPCG(1, 1))
	ix := index.New(indextest.Random(random, domain.DefaultScale, users, items), nil)
	require.Greater(t, ix.Column(0).Len(), index.LatestRaters)
	for step := range 150 {
		key, change := random.Int32N(users), index.Change{Head: ix.Head()}
		switch user, fresh := ix.PartialUser(key), indextest.RandomRow(random, items, 2); {
		case user.ID == "":
		case step%10 == 0:
			change.RemovedUsers = []int32{key}
		case step%3 == 0:
			user.Partial, user.Ratings = false, indextest.RandomRow(random, items, 20)
			change.Users = append(change.Users, user)
		default:
			for _, c := range fresh {
				if user.Touched = append(user.Touched, c.Key); c.Value > 1 {
					user.Ratings = append(user.Ratings, c)
				}
			}
			change.Users = append(change.Users, user)
		}
		ix.Apply(&change)
		loaded := index.New(ix.Whole(), nil)
		for item := range int32(items) {
			require.Equal(t, rowOf(loaded.Index, index.NoKey, item), rowOf(ix.Index, index.NoKey, item), "step %d, item %d", step, item)
		}
	}
}

func TestARowWithoutAUserIsThatOfASiteWithoutThem(t *testing.T) {
	const users, items = 25, 40
	whole := indextest.Random(rand.New(rand.NewPCG(2, 2)), domain.DefaultScale, users, items)
	ix := index.New(whole, nil)
	for self := range int32(users) {
		without := *whole
		without.Users = slices.Delete(slices.Clone(whole.Users), int(self), int(self)+1)
		other := index.New(&without, nil)
		for item := range int32(items) {
			require.Equal(t, rowOf(other.Index, index.NoKey, item), rowOf(ix.Index, self, item), "user %d, item %d", self, item)
		}
	}
}

func TestOwnItemsCrowdNoOthersOut(t *testing.T) {
	ix := index.New(indextest.Random(rand.New(rand.NewPCG(3, 3)), domain.ImplicitScale, 300, 400), nil)
	pick := func(q index.Query, own bool) (others, owned []int32) {
		var s Sources
		var neighbors knn.Neighbors
		var scores index.Scores
		var c Candidates
		neighbors.Reset(&q)
		if s.Score(&q, &neighbors, &scores, own); !own {
			scores.Unlist(q.Profile)
		}
		s.Pick(&c, &scores, nil)
		for _, e := range c.Items {
			if _, found := q.Profile.Find(e.Node); found {
				owned = append(owned, e.Node)
			} else {
				others = append(others, e.Node)
			}
		}
		return others, owned
	}
	for user := range int32(30) {
		plain, none := pick(ix.UserQuery(user), false)
		others, owned := pick(ix.UserQuery(user), true)
		assert.Empty(t, none)
		assert.Len(t, plain, tuning.Candidates)
		assert.Equal(t, plain, others)
		assert.Len(t, owned, min(ix.Row(user).Len(), tuning.OwnCandidates))
	}
}
