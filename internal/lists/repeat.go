package lists

import (
	"math"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// A model ranks only what a profile lacks. To let its own items back in, both kinds are put on one scale: the
// chance of being the user's next choice. With t the times that they chose an own item, and r the share of its
// other users who chose it more than once, its pull is
//
//	pull = (t − 1 + 3r)^0.7
//
// so coffee comes back and a tent does not. Over n own items, the next choice is one of them with the chance
// ρ = Σpull / (Σpull + n). They share ρ by pull × exp(−age) × √trend, where age runs from 0 for the user's latest
// item to 1 for their earliest. The model's items share the rest by their places alone, as 0.1/(place + 10).
const (
	othersWorth = 3   // of a user's own repeats
	pullPower   = 0.7 // below 1, since a count may be a quantity and not a number of orders
	leastReturn = 0.005
	trendFloor  = 0.02 // of the own items' mean trend

	// An item's trend sums its shares of these windows: the last 1,024 ratings, and so on to the last 65,536.
	firstTrend, lastTrend = 6, 12

	newItemChance, newItemPlaces = 0.1, 10

	// r is taken from a sample of each item's users, and shrunk toward the share over all the samples.
	sampledUsers, sampledInAll = 96, 3200
	returnShrink               = 6
)

// ownItem is an item of the profile.
type ownItem struct {
	key               int32
	mark              index.Mark
	times, age, trend float64
	sampled, returned float64 // of its other users
}

// addRepeats merges the profile's own items into a ranking of others.
func (l *Lister) addRepeats(ranked []graphfilter.Edge, o domain.ListOptions) []graphfilter.Edge {
	own := l.ownItems()
	chances, returning := l.returnChances(own)
	l.ownScores.Start(l.q, 0, 0)
	l.restrict(&l.ownScores, o)
	merged := make([]graphfilter.Edge, 0, len(own)+len(ranked))
	for i, it := range own {
		if l.ownScores.At(it.key) != index.Unlisted && (o.Repeat == domain.Always || !it.mark.Bought) {
			merged = append(merged, graphfilter.Edge{Node: it.key, Weight: float32(chances[i])})
		}
	}
	l.sinkShown(merged)
	for place, e := range ranked {
		merged = append(merged, graphfilter.Edge{Node: e.Node, Weight: float32((1 - returning) * newItemChance / float64(place+newItemPlaces))})
	}
	return l.top.Sorted(merged, len(merged))
}

// returnChances gives each own item's chance of being chosen next, and their sum.
func (l *Lister) returnChances(own []ownItem) (chances []float64, sum float64) {
	sampled, returned, meanTrend := 1.0, 0.0, 1e-12
	for _, it := range own {
		sampled, returned = sampled+it.sampled, returned+it.returned
		meanTrend += it.trend / float64(len(own))
	}
	var pulls, weights float64
	for _, it := range own {
		share := max(leastReturn, (it.returned+returnShrink*returned/sampled)/(it.sampled+returnShrink))
		pull := math.Pow(it.times-1+othersWorth*share, pullPower)
		if !l.q.Scale().Implicit { // What was rated badly is the least likely to be wanted again.
			pull *= l.liking(it.key)
		}
		weight := pull * math.Exp(-it.age) * math.Sqrt(it.trend/meanTrend+trendFloor)
		chances, pulls, weights = append(chances, weight), pulls+pull, weights+weight
	}
	sum = pulls / (pulls + max(1, float64(len(own))))
	for i := range chances {
		chances[i] *= sum / weights
	}
	return chances, sum
}

// liking runs from near 0 for the profile's rating of an item at the bottom of the scale, to 1 at the top.
func (l *Lister) liking(item int32) float64 {
	i, _ := l.q.Profile.Find(item)
	scale, rating := l.q.Scale(), float64(l.q.Units().Strength().At(l.q.Profile.Level(i)))
	return math.Pow(max(0.01, (rating-scale.Min)/(scale.Max-scale.Min)), 3)
}

func (l *Lister) ownItems() []ownItem {
	q := l.q
	own, usual, scale := make([]ownItem, q.Profile.Len()), q.UsualLevel(), q.TrendScale()
	for i := range own {
		it := &own[i]
		it.key, it.age = q.Profile.Key(i), 0.5
		it.mark, _ = q.Mark(q.Self, it.key)
		it.times = l.timesChosen(q.Profile.Level(i), usual, it.mark)
		var trends index.Trends
		q.Trends(&trends, it.key, q.Index.Totals(it.key), &scale)
		for _, share := range trends.All[firstTrend : lastTrend+1] {
			it.trend += float64(share)
		}
		// Buyers are compared with buyers, and those who only looked with the same.
		column := q.Column(it.key)
		samples := min(column.Len(), sampledUsers, 1+sampledInAll/len(own))
		for sample := range samples {
			at := sample * column.Len() / samples
			if mark, _ := q.Mark(column.Key(at), it.key); column.Key(at) != q.Self && mark.Bought == it.mark.Bought {
				if it.sampled++; l.timesChosen(column.Level(at), usual, mark) >= 1.5 {
					it.returned++
				}
			}
		}
	}
	if q.Self != index.NoKey {
		l.setAges(own, q.History(q.Self))
	}
	return own
}

// setAges gives the items of one visit one age.
func (l *Lister) setAges(own []ownItem, history *index.History) {
	for first, end := 0, 0; first < history.Len(); first = end {
		for end < history.Len() && history.At(end).Time-history.At(first).Time <= index.Visit {
			end++
		}
		for place := first; place < end; place++ {
			if i, found := l.q.Profile.Find(history.At(place).Item); found {
				own[i].age = 1 - float64(first+end)/float64(2*history.Len())
			}
		}
	}
}

// timesChosen counts purchases where there are any, and otherwise measures a total by the site's usual one.
func (l *Lister) timesChosen(level, usual index.Level, mark index.Mark) float64 {
	scale, strength := l.q.Scale(), l.q.Units().Strength()
	switch {
	case mark.Bought:
		return float64(max(1, mark.Purchases))
	case !scale.Implicit || level <= usual:
		return 1
	}
	return scale.Value(float64(strength.At(level))) / scale.Value(float64(strength.At(max(1, usual))))
}
