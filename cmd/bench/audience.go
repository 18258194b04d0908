package main

import (
	"cmp"
	"math"
	"slices"

	"thaw/internal/domain"
)

// These are not the ranker's own constants, so that tuning it cannot move what it is measured by.
const (
	likeFrom = 0.75 // of the way up the scale
	minFans  = 10   // below which an item's closeness to others is noise
)

// audience is who liked what. An item is liked if it has minFans.
type audience struct {
	byFame  []string            // every rated item, from the most rated
	fans    map[string][]int32  // of each liked item
	likes   [][]string          // each user's liked items
	members map[string][]string // each category's liked items, from the most rated
	within  map[membership]bool // of every item, liked or not
	ranked  map[string][]string // what closest has worked out
}

type membership struct{ item, category string }

func newAudience(data *domain.Dataset) *audience {
	a := &audience{
		fans: map[string][]int32{}, likes: make([][]string, len(data.Users)),
		members: map[string][]string{}, within: map[membership]bool{}, ranked: map[string][]string{},
	}
	counts, fans := make([]int, len(data.Items)), make([][]int32, len(data.Items))
	for _, r := range data.Ratings {
		if counts[r.Item]++; r.Value >= data.Scale.Min+likeFrom*(data.Scale.Max-data.Scale.Min) {
			fans[r.Item] = append(fans[r.Item], r.User)
		}
	}
	order := make([]int, len(data.Items))
	for at := range order {
		order[at] = at
	}
	slices.SortFunc(order, func(x, y int) int {
		return cmp.Or(cmp.Compare(counts[y], counts[x]), cmp.Compare(data.Items[x].ID, data.Items[y].ID))
	})
	for _, at := range order {
		item := data.Items[at]
		if counts[at] > 0 {
			a.byFame = append(a.byFame, item.ID)
		}
		for _, category := range item.Categories {
			a.within[membership{item.ID, category}] = true
		}
		if len(fans[at]) >= minFans {
			a.addLiked(item.Item, fans[at])
		}
	}
	return a
}

func (a *audience) addLiked(item domain.Item, fans []int32) {
	a.fans[item.ID] = fans
	for _, user := range fans {
		a.likes[user] = append(a.likes[user], item.ID)
	}
	for _, category := range item.Categories {
		a.members[category] = append(a.members[category], item.ID)
	}
}

func (a *audience) mostRated(n int) []string { return first(n, a.byFame) }

// closest orders the other liked items by the cosine between their fans and this one's, |A ∩ B| / √(|A| |B|).
// |A| is the same for all, and is left out.
func (a *audience) closest(item string) []string {
	if ranked, known := a.ranked[item]; known {
		return ranked
	}
	cosine := map[string]float64{}
	for _, user := range a.fans[item] {
		for _, other := range a.likes[user] {
			cosine[other]++
		}
	}
	var ranked []string
	for other, fans := range a.fans {
		if other != item {
			cosine[other] /= math.Sqrt(float64(len(fans)))
			ranked = append(ranked, other)
		}
	}
	slices.SortFunc(ranked, func(x, y string) int { return cmp.Or(cmp.Compare(cosine[y], cosine[x]), cmp.Compare(x, y)) })
	a.ranked[item] = ranked
	return ranked
}

func first(n int, items []string) []string { return items[:min(n, len(items))] }
