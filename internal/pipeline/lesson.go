package pipeline

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/ranker"
)

// Lesson makes a query's candidates and inputs as List does, and gives those that the user went on to like their gains.
// It returns nil if none of them is a candidate. Only events can repeat, so only then are the profile's items among them.
// A disguised lesson is of items that stand in for unrated ones.
func (p *Pipeline) Lesson(q index.Query, liked []index.Scored, disguised bool, salt uint64) *ranker.Lesson {
	own, c := q.Scale().Implicit && q.Timing == index.Ordered, &p.candidates
	if p.findAll(q, own); !own {
		p.Scores.Unlist(q.Profile)
	}
	if disguised {
		p.sources.Disguise(c, &p.Scores, liked, salt)
	} else {
		p.sources.Pick(c, &p.Scores, nil)
		c.Items = c.Items[:c.Rated]
	}
	l, hit := &ranker.Lesson{Gains: make([]float32, len(c.Items))}, false
	for i, item := range c.Items {
		for _, e := range liked {
			if e.Node == item.Node {
				l.Gains[i], hit = e.Weight, true
			}
		}
	}
	if !hit {
		return nil
	}
	p.signals.Describe(&l.Table, &p.sources.Evidence, *c)
	return l
}

// Gradient is that of the last Lesson, at the stored ranker.
func (p *Pipeline) Gradient(l *ranker.Lesson) *ranker.Gradient {
	g, w := new(ranker.Gradient), p.weights.of(&p.Query)
	w.backprop.Add(g, w.latest, l)
	return g
}

// Try counts whether an item was in the top ten of the last Lesson, which may be nil, and in that of trends alone.
func (p *Pipeline) Try(l *ranker.Lesson, item int32) index.Hits {
	holds := func(best []index.Scored) int64 {
		if slices.ContainsFunc(best, func(e index.Scored) bool { return e.Node == item }) {
			return 1
		}
		return 0
	}
	hits := index.Hits{Tried: 1}
	if l != nil {
		scores := make([]float32, p.candidates.Rated)
		p.weights.of(&p.Query).average.Score(scores, &l.Table)
		var others []index.Scored
		for c, score := range scores {
			if _, own := p.Query.Profile.Find(p.candidates.Items[c].Node); !own {
				others = append(others, index.Scored{Node: p.candidates.Items[c].Node, Weight: score})
			}
		}
		hits.Online = holds(new(graphfilter.Top).Keep(others, domain.DefaultLimit))
	}
	p.Scores.Start(&p.Query, 1e-9, 1)
	p.Scores.Unlist(p.Query.Profile)
	hits.Trending = holds(p.Scores.Pick(domain.DefaultLimit))
	return hits
}
