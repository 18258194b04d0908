package index

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

// A timeline with tiny windows is often cut and often short, which real sizes would take millions of events to show.
func TestATimelineCountsTheLastEventsWhateverTheOrderOfChanges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	line, refills := newTimeline(2, 5), 0
	var all []Event
	for round := range 3000 {
		for range random.IntN(4) + 12*(round/500%2) {
			if len(all) > 0 {
				at := len(all) - 1 - random.IntN(min(len(all), 60))
				line.removed, all = append(line.removed, all[at]), slices.Delete(all, at, at+1)
			}
		}
		for range random.IntN(12) {
			e := Event{uint64(1+max(0, round/3-random.IntN(20)))<<placeBits | uint64(1+random.IntN(4)), random.Int32(), random.Int32N(9)}
			line.added, all = append(line.added, e), append(all, e)
		}
		slices.SortFunc(all, compareEvents)
		if line.settle(func(int32) {}); line.short(line.longest()) {
			line, refills = newTimeline(2, 5), refills+1
			for _, i := range random.Perm(len(all)) {
				line.offer(all[i], line.longest())
			}
			line.recount()
		}
		for w := range line.windows {
			var want, got [9]int32
			for _, e := range all[max(0, len(all)-line.length(w)):] {
				want[e.tag] += e.weight()
			}
			for item := range int32(9) {
				if counts := line.of(item); counts != nil {
					got[item] = counts[w]
				}
			}
			if want != got {
				t.Fatalf("round %d, window %d: counted %v, want %v", round, w, got, want)
			}
		}
	}
	require.Positive(t, refills)
}

func TestTimesKeptUpToDateEqualThoseLoadedAfresh(t *testing.T) {
	const users, items = 400, 90
	random := rand.New(rand.NewPCG(2, 2))
	whole := &Change{Whole: true, Head: Head{Scale: domain.DefaultScale, NextUser: users, NextItem: items}}
	for key := range int32(items) {
		whole.Items = append(whole.Items, ItemRecord{key, domain.Item{ID: strconv.Itoa(int(key))}})
	}
	ix := New(whole, nil)
	for round := range 6000 {
		r := ix.User(random.Int32N(users) / (1 + random.Int32N(2)*40))
		r.ID = strconv.Itoa(int(r.Key))
		for range 1 + random.IntN(3) {
			c := Cell{random.Int32N(1 + random.Int32N(items)/(1+random.Int32N(2)*30)), float32(2+random.IntN(9)) / 2, Time(1+round/4) * Second}
			switch r.Ratings = WithoutKey(r.Ratings, c.Key); random.IntN(40) {
			case 0:
				c.Time, c.Value = Undated, 1.2345
			case 1, 2, 3:
				c.Time = 1 + Time(random.Int64N(int64(c.Time)))
			}
			if round < 4000 || random.IntN(3) == 0 {
				r.Ratings = SortCells(append(r.Ratings, c))
			}
		}
		ix.Apply(&Change{Head: ix.head, Users: []UserRecord{r}})
		require.Equal(t, append([]Cell{}, r.Ratings...), ix.Cells(r.Key))
		if round%500 == 499 {
			loaded := New(ix.Whole(), nil)
			require.Equal(t, loaded.heat, ix.heat)
			require.Equal(t, loaded.Dated(), ix.Dated())
			require.Equal(t, loaded.TrendScale(), ix.TrendScale())
			for key := range int32(items) {
				require.Equal(t, loaded.Raters(key).AppendTo(nil), locatedRaters(ix.Index, key))
				require.Equal(t, loaded.countsOf(key), ix.countsOf(key))
			}
		}
	}
	require.Greater(t, ix.Dated(), 1000)
}

// locatedRaters has exact places for hints, as an index has when it is loaded.
func locatedRaters(ix *Index, item int32) (raters []Event) {
	for _, e := range ix.Raters(item).All() {
		e.stamp = e.stamp&^placeMask | uint64(ix.History(e.User).Locate(item, e.Hint()))
		raters = append(raters, e)
	}
	return raters
}
