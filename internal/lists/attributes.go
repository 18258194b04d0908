package lists

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

const (
	liftedItems     = 200 // the best by the first stage, whose scores a user's attributes move
	liftedFavourite = 20  // and as many of the best liked in each of their segments
	peerPanellists  = 150
	peerWeight      = 2 // of the users who share the attributes, against 1 for the latest users
)

// lifting is what a user's attributes did to the first stage's scores.
type lifting struct {
	before []graphfilter.Edge // the scores as they were, by key
	lifts  []float32
}

// liftScores multiplies the scores that matter by the items' lifts among users with the same attributes, so that
// what those users like is among the candidates.
func (l *Lister) liftScores(scores *index.Scores) {
	l.lifting.before = l.lifting.before[:0]
	audience := l.q.Audience()
	if audience == nil || l.q.Head().Model == domain.Paper {
		return
	}
	items := l.lifting.before
	items = append(items, scores.Pick(liftedItems)...)
	best := len(items)
	lifts := audience.LogLifts(l.lifting.lifts[:0], items)
	items = audience.Favourites(items, liftedFavourite, &l.top)
	lifts = audience.LogLifts(lifts, items[best:])
	for i, e := range items {
		items[i].Weight = scores.At(e.Node)
	}
	for i, e := range items {
		if e.Weight != index.Unlisted {
			scores.Set(e.Node, e.Weight*float32(math.Exp(float64(min(max(lifts[i], -10), 10)))))
		}
	}
	slices.SortFunc(items, func(a, b graphfilter.Edge) int { return int(a.Node - b.Node) })
	l.lifting = lifting{items, lifts}
}

// unlift gives the candidates their scores back. The second stage has the lift as an input of its own.
func (l *Lister) unlift(candidates []graphfilter.Edge) {
	if len(l.lifting.before) == 0 {
		return
	}
	for i, c := range candidates {
		if at, found := slices.BinarySearchFunc(l.lifting.before, c.Node, func(e graphfilter.Edge, key int32) int { return int(e.Node - key) }); found {
			candidates[i].Weight = l.lifting.before[at].Weight
		}
	}
}

// addPeers adds the latest users who share the query's attributes to a panel whose weights sum to 1.
func (l *Lister) addPeers(panel []graphfilter.Edge) []graphfilter.Edge {
	if audience := l.q.Audience(); audience != nil {
		others := len(panel)
		panel = audience.Peers(panel, peerPanellists)
		for i := others; i < len(panel); i++ {
			panel[i].Weight *= peerWeight
		}
	}
	return panel
}
