package lists

import (
	"thaw/internal/domain"
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// newFor is how long after its first rating an item that is rising is called new.
const newFor = 14 * 24 * 3600 * index.Second

// fallback says what is true of an item that none of the user's likes explains.
type fallback struct {
	q      *index.Query
	likes  int
	counts map[string]int // of the likes, by folded category
	trends index.TrendScale
	stats  domain.Stats
}

func newFallback(q *index.Query, likes []int32) *fallback {
	f := &fallback{q: q, likes: len(likes), counts: map[string]int{}, trends: q.TrendScale(), stats: q.Stats()}
	spelled := map[string]int{}
	for _, key := range likes {
		for _, name := range q.Item(key).Categories {
			spelled[name]++
		}
	}
	for name, n := range spelled {
		f.counts[domain.Fold(name)] += n
	}
	return f
}

func (f *fallback) explain(e *domain.Explanation, item int32) {
	totals := f.q.Totals(item)
	rise := f.rise(item, totals)
	switch e.Category = f.likedCategory(item); {
	case e.Category != "":
		e.Kind = domain.InLikedCategory
	case rise >= tuning.TrendingRatings:
		e.Kind = domain.Trending
	case totals.Count() == 0 || rise > 0 && f.firstRatedLately(item):
		e.Kind = domain.NewItem
	case f.widelyLiked(totals):
		e.Kind = domain.WidelyLiked
	case e.SimilarLiked >= tuning.FewFans:
		e.Kind = domain.LikedBySimilar
	default:
		e.Kind = domain.Discovery
	}
}

// likedCategory returns the item's category that stands out most among the user's likes, or none.
func (f *fallback) likedCategory(item int32) (best string) {
	var most float32
	for _, name := range f.q.Item(item).Categories {
		count := f.counts[domain.Fold(name)]
		if count < min(2, max(1, f.likes)) {
			continue
		}
		share := float32(count) / float32(f.likes)
		lift := share * float32(f.stats.Items) / float32(f.q.InCategory(name).Len())
		if worth := share * f32.Log(lift); share >= tuning.LikedCategoryShare && lift >= tuning.LikedCategoryLift && worth > most {
			best, most = name, worth
		}
	}
	return best
}

// rise returns about how many ratings an item has beyond its usual share, in the window where that is most,
// or 0 if it is not rising.
func (f *fallback) rise(item int32, totals index.Totals) (most float32) {
	var trends index.Trends
	f.q.Trends(&trends, item, totals, &f.trends)
	usual := trends.Overall
	for w, share := range trends.All {
		if length := index.ShortestWindow << w; length <= f.stats.Ratings && share >= tuning.RisingLift*usual {
			most = max(most, (share-usual)*float32(length))
		}
	}
	return min(most, totals.Likes())
}

func (f *fallback) firstRatedLately(item int32) bool {
	raters := f.q.Raters(item)
	return raters.Len() == f.q.Column(item).Len() && f.q.Now()-raters.At(0).Time() <= newFor
}

func (f *fallback) widelyLiked(totals index.Totals) bool {
	fans, usual := totals.Likes(), float32(f.stats.Ratings)/float32(f.stats.Items)
	return fans >= tuning.FewFans && fans >= tuning.WideApproval*totals.Count() && (fans >= tuning.WideShare*f.q.Others() || fans >= tuning.WideLift*usual)
}
