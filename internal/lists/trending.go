package lists

import (
	"thaw/internal/domain"
	"thaw/internal/index"
)

const (
	risingItems = 1000 // of the hottest, which are examined for a rise
	lateWindow  = 6    // "of late" is the last 1,024 ratings
)

// Trending lists what is rising now, for a query with no ratings. After that comes what has been liked most of
// late, and then of all time, so the list is as full as any other.
func (l *Lister) Trending(o domain.ListOptions) domain.List {
	l.trending = true
	return l.List(o, nil)
}

// scoreTrending puts every rising item above every other.
func (l *Lister) scoreTrending() {
	q, scale := l.q, l.q.TrendScale()
	l.scores.Start(q, 1e-4*q.Others()/float32(q.Stats().Ratings+1), 1e-4)
	var trends index.Trends
	for _, e := range l.scores.Pick(risingItems) {
		q.Trends(&trends, e.Node, q.Totals(e.Node), &scale)
		score := e.Weight + 1e-3*trends.All[lateWindow]
		if rise := trends.Rise(q.Dated()); rise > 0 {
			score += 2e-3 + rise
		}
		l.scores.Set(e.Node, score)
	}
}
