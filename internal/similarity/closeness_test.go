package similarity

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// indexOf builds an index in which each user gives each item the rating that rating returns, unless it is 0.
func indexOf(users, items int32, rating func(user, item int32) float32) *index.Index {
	whole := &index.Change{Whole: true, Head: index.Head{Scale: domain.DefaultScale, NextUser: users, NextItem: items}}
	for item := range items {
		whole.Items = append(whole.Items, index.ItemRecord{Key: item, Item: domain.Item{ID: fmt.Sprint(item)}})
	}
	for user := range users {
		r := index.UserRecord{Key: user, ID: fmt.Sprint(user)}
		for item := range items {
			if value := rating(user, item); value > 0 {
				r.Ratings = append(r.Ratings, index.Cell{Key: item, Value: value})
			}
		}
		whole.Users = append(whole.Users, r)
	}
	return index.New(whole, nil).Index
}

// The items run from nearly everyone's to nearly no one's, so that both ways of counting are taken.
func TestCoLikesCountSharedFansExactly(t *testing.T) {
	const users, items, self = 250, 30, 17
	random, liked := rand.New(rand.NewPCG(1, 1)), [users][items]bool{}
	q := indexOf(users, items, func(user, item int32) float32 {
		if random.IntN(1+int(item*item)/8) > 0 {
			return 0
		}
		value := 1 + random.IntN(5)
		liked[user][item] = value >= 4 && user != self
		return float32(value)
	}).Query(self, nil)
	var keys []index.Scored
	for item := range int32(items) {
		keys = append(keys, index.Scored{Node: item})
	}
	var p CoLikes
	for _, anchors := range [][]index.Scored{keys, keys[items-1:], keys[3:12]} {
		for i, o := range p.Compare(&q, anchors, keys) {
			item, anchor, want := keys[i/len(anchors)].Node, anchors[i%len(anchors)].Node, 0
			for user := range users {
				if liked[user][item] && liked[user][anchor] {
					want++
				}
			}
			assert.EqualValues(t, want, o.Shared, "items %d and %d", anchor, item)
		}
	}
}

// Items 0 and 1 are famous and have nothing to do with each other. Item 2 is liked by a part of 0's fans.
func TestFameAloneIsNotCloseness(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	q := indexOf(2000, 40, func(user, item int32) float32 {
		likes := random.IntN(10) == 0
		switch item {
		case 0:
			likes = user%2 == 0
		case 1:
			likes = user%5 < 3
		case 2:
			likes = user%14 == 0
		}
		if likes {
			return 5
		}
		return 0
	}).Query(index.NoKey, nil)
	overlaps := new(CoLikes).Compare(&q, []index.Scored{{Node: 0}}, []index.Scored{{Node: 1}, {Node: 2}})
	assert.Greater(t, overlaps[0].Closeness+overlaps[0].Chance, overlaps[1].Closeness+overlaps[1].Chance, "the plain cosine")
	assert.InDelta(t, 0, overlaps[0].Closeness, 0.04)
	assert.Greater(t, overlaps[1].Closeness, float32(0.12))

	near := new(Fans).Close(&q, []int32{0}, 1000)
	assert.Greater(t, near[1].Weight, 5*near[0].Weight)
}
