package source

import (
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// startFromTrends gives each item its share of the latest ratings, and a little for its share of all.
func (s *Sources) startFromTrends(scores *index.Scores) {
	var weight float32
	switch s.Timing {
	case index.Ordered:
		weight = tuning.TrendSource
	case index.Unordered:
		weight = tuning.TrendSource / 4
	case index.Timeless:
	}
	scores.Start(s.Query, tuning.PopularSource*s.Others()/float32(s.Stats().Ratings+1), weight)
}

// Rising scores a list of what is trending. Every rising item is above every other. After those comes what has been
// liked most of late, and then of all time, so the list is as full as any.
func Rising(q *index.Query, scores *index.Scores) {
	const examined, lateWindow = 1000, 6 // of the hottest items; the last 1,024 ratings
	scale := q.TrendScale()
	scores.Start(q, 1e-4*q.Others()/float32(q.Stats().Ratings+1), 1e-4)
	var trends index.Trends
	for _, e := range scores.Pick(examined) {
		q.Trends(&trends, e.Node, q.Totals(e.Node), &scale)
		score := e.Weight + 1e-3*trends.All[lateWindow]
		if rise := trends.Rise(q.Dated()); rise > 0 {
			score += 2e-3 + rise
		}
		scores.Set(e.Node, score)
	}
}
