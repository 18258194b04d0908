package lists

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/similarity"
	"thaw/internal/tuning"
)

// So many of the closest by fans, and of the nearest by content, are compared both ways.
const similarByFans, similarByWords = 300, 200

// likeness holds the memory to find similar items with.
type likeness struct {
	fans   similarity.Fans
	search content.Search
	words  content.Profile
	items  []graphfilter.Edge
}

// Similar ranks items by how alike they are to one. With closeness for how many more fans they share than fame
// would give them, similarity for that of their content, and trust rising from 0 to 1 with the item's fans:
//
//	trust·closeness·(1 + 4·similarity) + (0.1 + 0.5·(1 − trust))·similarity
//
// So the two kinds of evidence confirm each other, and content is all there is for an unrated item.
func (l *Lister) Similar(key int32, search domain.ItemQuery) (domain.ItemPage, error) {
	w, err := l.windowOf(search, domain.DefaultLimit)
	if err != nil {
		return domain.ItemPage{}, err
	}
	l.scoreSimilar(key)
	if w.admitted != nil {
		l.scores.Restrict(w.admitted)
	}
	if l.search.start(l.q.Index, search.Text, nil); len(l.search.words) > 0 {
		l.named = scratch.Zeroed(l.named, (int(l.q.ItemKeys())+63)/64)
		l.scores.Restrict(l.search.all(l.named))
	}
	l.search.finish()
	return l.page(l.pickSimilar(key, l.reach(w)), w), nil
}

func (l *Lister) scoreSimilar(key int32) {
	q, s, scores := l.q, &l.likeness, l.scores
	scores.Start(q, 0, 0)
	listed := func(other int32) bool { return q.Popularity().At(int(other)) != index.Unlisted }
	trust := func(item int32) float32 {
		fans := q.Index.Totals(item).Popularity()
		return fans / (fans + tuning.FanDamping)
	}
	own, near := trust(key), s.fans.Close(q, []int32{key}, tuning.SimilarFans)
	for _, e := range near {
		if listed(e.Node) {
			scores.Set(e.Node, own*e.Weight)
		}
	}
	s.items = append(s.items[:0], l.top.Keep(near, similarByFans)...)
	s.items = append(s.items, s.search.Nearest(q.Content(), key, similarByWords, listed)...)
	s.words.Set(q.Content(), []graphfilter.Edge{{Node: key, Weight: 1}})
	for i, e := range s.items { // An item may stand twice, so no score is changed yet.
		alike := s.words.Similarities(e.Node)[0]
		alone := (tuning.ContentAlways + tuning.ContentAlone*(1-own)) * (1 - tuning.FameBonus*(1-trust(e.Node)))
		s.items[i].Weight = scores.At(e.Node)*(1+tuning.ContentAgreement*alike) + alone*alike
	}
	for _, e := range s.items {
		scores.Set(e.Node, e.Weight)
	}
	scores.Set(key, index.Unlisted)
}

// pickSimilar returns the n best that have anything in common with an item, once each has had a small bonus for the categories that it shares.
// That orders what a filter leaves of the rest. It is worked out only for the items that it could bring in.
func (l *Lister) pickSimilar(key int32, n int) []graphfilter.Edge {
	const most = 1.001 * tuning.CategoryBonus
	q, scores, least := l.q, l.scores, float32(-1)
	if best := scores.Pick(n); len(best) == n {
		least = best[n-1].Weight - most
	}
	var categories []*content.Set
	for _, name := range q.Item(key).Categories {
		if categories = append(categories, q.InCategory(name)); least <= 0 {
			scores.HoldSet(q.InCategory(name))
		}
	}
	for _, other := range scores.Held().All() {
		if scores.At(other) < least {
			continue
		}
		for _, category := range categories {
			if category.Has(other) {
				scores.Set(other, scores.At(other)+tuning.CategoryBonus/float32(max(len(categories), q.Tags(other).Len())))
			}
		}
	}
	return slices.DeleteFunc(scores.Pick(n), func(e index.Scored) bool { return e.Weight <= 0 })
}
