package index

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

// Few users, many items and close times put many ratings on the edge of mostInVisit.
func TestAnIndexAmendedInPlaceEqualsOneLoadedAfresh(t *testing.T) {
	const users, items = 8, 150
	for _, scale := range []domain.Scale{domain.DefaultScale, domain.ImplicitScale} {
		random := rand.New(rand.NewPCG(3, 3))
		whole := &Change{Whole: true, Head: Head{Scale: scale, NextUser: users, NextItem: items}}
		for key := range int32(items) {
			whole.Items = append(whole.Items, ItemRecord{key, domain.Item{ID: strconv.Itoa(int(key))}})
		}
		for key := range int32(users) {
			whole.Users = append(whole.Users, UserRecord{Key: key, ID: strconv.Itoa(int(key))})
		}
		ix := New(whole, nil)
		for round := range 3000 {
			r := randomAmendment(random, ix.Index, Time(1+round)*6*Second)
			want := ix.Complete(r)
			require.Equal(t, NewRow(scale, want.Ratings), ix.RevisedQuery(r.Key, r.Touched, r.Ratings).Profile)
			ix.Apply(&Change{Head: ix.head, Users: []UserRecord{r}})
			got := ix.User(r.Key)
			require.True(t, slices.Equal(want.Ratings, got.Ratings) && slices.Equal(want.Marks, got.Marks), "round %d", round)
			if round%50 == 49 {
				requireSameIndex(t, New(ix.Whole(), nil).Index, ix.Index)
			}
		}
		require.Less(t, len(ix.timelines[everyRating].events), ix.Dated()-20, "some are left out as crowded")
	}
}

func randomAmendment(random *rand.Rand, ix *Index, now Time) UserRecord {
	r := ix.PartialUser(random.Int32N(1 + random.Int32N(ix.UserKeys())))
	if random.IntN(3) == 0 {
		r.Bias = random.Float32()
	}
	for range random.IntN(1 + random.IntN(mostAmended+6)) {
		r.Touched = append(r.Touched, random.Int32N(ix.ItemKeys()))
	}
	slices.Sort(r.Touched)
	r.Touched = slices.Compact(r.Touched)
	for _, item := range r.Touched {
		c := Cell{item, float32(1 + random.IntN(5)), now}
		switch place, dated := ix.History(r.Key).Find(item); random.IntN(12) {
		case 0:
			if r.Key%2 == 1 {
				c.Time, c.Value = Undated, 1.2345
			}
		case 1, 2:
			c.Time = max(1, now-Time(random.Int64N(int64(Visit))))
		case 3, 4:
			if dated {
				c.Time = ix.History(r.Key).At(place).Time
			}
		}
		if random.IntN(6) > 0 {
			r.Ratings = append(r.Ratings, c)
		}
		if random.IntN(2) == 0 {
			r.Marks = append(r.Marks, Mark{Key: item, Minute: random.Uint32(), Shown: uint8(random.IntN(2)), Bought: random.IntN(2) == 0})
		}
	}
	return r
}

func requireSameIndex(t *testing.T, want, got *Index) {
	require.Equal(t, want.heat, got.heat)
	require.Equal(t, want.popularity, got.popularity)
	require.Equal(t, want.userStats, got.userStats)
	require.Equal(t, want.levels, got.levels)
	require.Equal(t, want.Dated(), got.Dated())
	for i := range want.timelines {
		require.True(t, slices.Equal(want.timelines[i].events, got.timelines[i].events), "timeline %d", i)
	}
	for key := range want.ItemKeys() {
		w, g := &want.items[key], &got.items[key]
		require.True(t, w.totals == g.totals && w.reactions == g.reactions && want.countsOf(key) == got.countsOf(key), "item %d", key)
		require.True(t, slices.Equal(w.column.keys, g.column.keys) && slices.Equal(w.column.levels, g.column.levels), "item %d", key)
		require.True(t, slices.Equal(locatedRaters(want, key), locatedRaters(got, key)), "item %d", key)
	}
	for key := range want.UserKeys() {
		require.Equal(t, want.History(key).Len(), got.History(key).Len(), "user %d", key)
		for place := range want.History(key).Len() {
			if want.History(key).At(place) != got.History(key).At(place) {
				t.Fatalf("user %d differs at place %d", key, place)
			}
		}
	}
}

// BenchmarkRatingAgain moves one old rating to the end of a history, as a repeated event does.
func BenchmarkRatingAgain(b *testing.B) {
	for _, n := range []int32{100, 1000, 10_000} {
		for _, form := range []string{"partial", "whole"} {
			b.Run(fmt.Sprint(form, "/", n), func(b *testing.B) {
				whole := &Change{Whole: true, Head: Head{Scale: domain.ImplicitScale, NextUser: 1, NextItem: n}, Users: []UserRecord{{ID: "u"}}}
				for key := range n {
					whole.Items = append(whole.Items, ItemRecord{key, domain.Item{ID: strconv.Itoa(int(key))}})
					whole.Users[0].Ratings = append(whole.Users[0].Ratings, Cell{key, 1, Time(1+key) * Visit})
				}
				ix, random := New(whole, nil), rand.New(rand.NewPCG(1, 1))
				for b.Loop() {
					r, item := ix.PartialUser(0), random.Int32N(n)
					if r.Touched, r.Ratings = []int32{item}, []Cell{{item, 2, ix.Now() + Visit}}; form == "whole" {
						r = ix.Complete(r)
					}
					ix.Apply(&Change{Head: ix.head, Users: []UserRecord{r}})
				}
			})
		}
	}
}
