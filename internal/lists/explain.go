package lists

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/policy"
	"thaw/internal/similarity"
	"thaw/internal/tuning"
)

// One of the user's likes is a reason for an item when the two are close, and the like moved the item up: the item fits
// its theme, or has a lower share when the list is made again without it. A low rating is never a reason. An item with
// none gets a fallback.

const (
	maxReasons   = 3
	mostTried    = 8 // likes that a page is made again without
	enoughShared = 4 // fans; a bond that was measured on fewer counts in proportion

	mostReasonPairs = 8192 // of a like and a listed item, that are compared for one page
)

// explainer holds the memory to explain a page with.
type explainer struct {
	likes   []int32
	coLikes similarity.CoLikes
	words   content.Profile
}

// explain returns an explanation for each item of a page. ratings are the profile's.
func (l *Lister) explain(page []index.Scored, ratings []index.Cell) []domain.Explanation {
	x := &l.explainer
	x.likes = policy.Likes(x.likes[:0], l.q)
	explanations, fallback := make([]domain.Explanation, len(page)), newFallback(l.q, x.likes)
	for i, item := range page {
		l.countLikers(&explanations[i], item.Node)
	}
	asked, near := *l.q, l.closeLikes(page)
	l.keepMovers(near, page, ratings)
	l.pipeline.Load(asked)
	for i, item := range page {
		e := &explanations[i]
		if _, own := l.q.Profile.Find(item.Node); own {
			e.Kind = domain.HadBefore
		} else if len(near[i]) > 0 {
			e.Kind, e.Because = domain.LikeTheirLikes, l.reasons(near[i], ratings)
		} else {
			fallback.explain(e, item.Node)
		}
		e.Text = e.Describe(l.q.Scale())
	}
	return explanations
}

// closeLikes returns, for each item, the likes that are close to it. Shared fans alone often mean only that two items
// came out together. So where both have categories, they must share one or be very
// alike, and their bond counts by how much their content agrees.
func (l *Lister) closeLikes(page []index.Scored) []graphfilter.Attachment {
	x, near := &l.explainer, make([]graphfilter.Attachment, len(page))
	likes := make([]index.Scored, len(x.likes))
	for i, key := range x.likes {
		at, _ := l.q.Profile.Find(key)
		likes[i] = index.Scored{Node: key, Weight: float32(l.q.Profile.Level(at))}
	}
	likes = l.top.Keep(likes, min(max(mostReasonPairs/max(1, len(page)), mostTried), 128))
	x.words.Set(l.q.Content(), likes)
	overlaps := x.coLikes.Compare(l.q, likes, page)
	for i, item := range page {
		own := l.q.Tags(item.Node).AppendTo(nil)
		for j, alike := range x.words.Similarities(item.Node) {
			like, o := likes[j].Node, overlaps[i*len(likes)+j]
			bond := max(0, o.Bond()) * min(1, o.Shared/enoughShared)
			if tags := l.q.Tags(like).AppendTo(nil); len(tags) > 0 && len(own) > 0 {
				if !slices.ContainsFunc(tags, func(tag uint8) bool { return slices.Contains(own, tag) }) && alike < tuning.CloseReason {
					continue
				}
				bond *= min(1, 0.2+tuning.ContentAgreement*alike)
			}
			if alike > 0 {
				bond += 0.4 * l.pipeline.Policy.Credit(like, item.Node)
			}
			if support := bond + 0.8*alike; support >= tuning.CloseReason {
				near[i] = append(near[i], graphfilter.Edge{Node: like, Weight: support})
			}
		}
	}
	return near
}

// keepMovers drops the likes that did not move an item. It tries those that give the page the most support.
func (l *Lister) keepMovers(near []graphfilter.Attachment, page []index.Scored, ratings []index.Cell) {
	if !l.pipeline.Model(l.q.Index).Ranked() {
		return
	}
	themed := func(like int32, i int) bool { return l.pipeline.Policy.Credit(like, page[i].Node) >= 0.4 }
	var tried []int32
	for round := 0; round < maxReasons; round++ { // each item's closest like, then each one's second, and so on
		for i, likes := range near {
			if likes = l.top.Sorted(likes, len(likes)); round < len(likes) && len(tried) < mostTried {
				if like := likes[round].Node; !themed(like, i) && !slices.Contains(tried, like) {
					tried = append(tried, like)
				}
			}
		}
	}
	var moved [][]float32
	if len(tried) > 0 {
		moved = l.pipeline.Moved(ratings, tried, page)
	}
	for i := range near {
		near[i] = slices.DeleteFunc(near[i], func(e graphfilter.Edge) bool {
			at := slices.Index(tried, e.Node)
			return !themed(e.Node, i) && (at < 0 || moved[at][i] < tuning.LeastMove)
		})
	}
}

func (l *Lister) reasons(likes graphfilter.Attachment, ratings []index.Cell) (reasons []domain.Reason) {
	for _, e := range l.top.Sorted(likes.Normalise(), maxReasons) {
		at, _ := index.FindCell(ratings, e.Node)
		it := l.q.Item(e.Node)
		reasons = append(reasons, domain.Reason{ItemID: it.ID, Title: it.Title, Rating: domain.Decimal(ratings[at].Value), Share: float64(e.Weight)})
	}
	return reasons
}

// countLikers counts those who like an item, among the users whose ratings went into its score.
func (l *Lister) countLikers(e *domain.Explanation, item int32) {
	support := l.pipeline.Neighborhood()
	for _, r := range support.Raters(l.q.Index, item) {
		if l.q.Units().Liked().At(r.Level) > 0 {
			e.SimilarLiked++
			if support.Members[r.Position].Weights[knn.Hop1] > 0 {
				e.NeighborsLiked++
			}
		}
	}
}
