package index

// trendCounts are an item's weights in the windows of the three timelines, end to end.
type trendCounts [Windows + FirstWindows]int32

// firstWindow is where each timeline's windows start in trendCounts.
var firstWindow = [timelines]int{everyRating: 0, sampledRating: exactWindows, firstRating: Windows}

func (ix *Index) countsOf(item int32) (counts trendCounts) {
	for i := range ix.timelines {
		copy(counts[firstWindow[i]:], ix.timelines[i].of(item))
	}
	return counts
}

// heat is an item's mean share over the windows, were they all full of likes.
func (c *trendCounts) heat() float32 {
	var all, first int64
	for w := range Windows {
		count := int64(beyondOne(c[w]))
		if w >= exactWindows {
			count *= sampledOneIn
		}
		all = all<<1 + count*heatWeights[w]
	}
	for w := range FirstWindows {
		first = first<<1 + int64(beyondOne(c[Windows+w]))*heatWeights[w]
	}
	const unit = 4 * likeWeight * ShortestWindow * 12
	return (2*float32(all)/(1<<(Windows-1)) + float32(first)/(1<<(FirstWindows-1))) / (3 * unit)
}

// heatWeights, in quarters, keep a single like in a short window from counting for much.
var heatWeights = [Windows]int64{1, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4}

// Hides reports whether the query's own user has ratings that the profile lacks.
func (q *Query) Hides() bool { return q.Self != NoKey && q.Profile.Len() < q.users[q.Self].row.Len() }

// counts is countsOf without the query's own user.
func (q *Query) counts(item int32) trendCounts {
	counts := q.countsOf(item)
	if q.Self == NoKey || !q.mayOwn(item) {
		return counts
	}
	own := &q.users[q.Self].History
	if place, found := own.Find(item); found {
		e, on := q.event(q.Self, own, place)
		for i := range q.timelines {
			t := &q.timelines[i]
			for w := t.narrowest(e); on[i] && w < len(t.windows); w++ {
				counts[firstWindow[i]+w] -= e.weight()
			}
		}
	}
	return counts
}

// Heat is an item's mean share of the latest ratings, over windows of every length, without the query's own user.
func (q *Query) Heat(item int32) float32 {
	if !q.Hides() {
		return q.heat[item]
	}
	counts := q.counts(item)
	return counts.heat()
}

// TrendScale turns counts into shares. A window that is not yet full is made up with undated ratings, so with
// no times at all every trend is the item's share of all ratings.
type TrendScale struct {
	perWeight, undated [Windows + FirstWindows]float32
	perPopularity      float32
}

// TrendScale is the same for every item.
func (ix *Index) TrendScale() (s TrendScale) {
	var likes float32
	for l, n := range ix.levels {
		likes += float32(n) * (0.9*ix.units.liked.values[l] + 0.1*ix.units.confidence.values[l])
	}
	s.perPopularity = 1 / max(1, likes)
	for i := range ix.timelines {
		t := &ix.timelines[i]
		for w, window := range t.windows {
			filled := min(1, float32(len(t.events))/float32(t.length(w)))
			s.perWeight[firstWindow[i]+w], s.undated[firstWindow[i]+w] = filled/float32(max(1, window.weight)), 1-filled
		}
	}
	return s
}

// Trends sets t to an item's trends without the query's own user. totals are the query's for the item.
func (q *Query) Trends(t *Trends, item int32, totals Totals, s *TrendScale) {
	counts := q.counts(item)
	t.Overall = totals.Popularity() * s.perPopularity
	for w := range t.All {
		t.All[w] = float32(beyondOne(counts[w]))*s.perWeight[w] + t.Overall*s.undated[w]
	}
	for w := range t.First {
		t.First[w] = float32(beyondOne(counts[Windows+w]))*s.perWeight[Windows+w] + t.Overall*s.undated[Windows+w]
	}
}

// beyondOne takes most of one like off a count, so that one account alone makes no trend.
func beyondOne(count int32) int32 { return max(count-(likeWeight-1), min(count, 1)) }
