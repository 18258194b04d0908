// Package source is the first stage of a list. It finds the candidates, at a cost that grows with neither the users
// nor the catalogue.
//
// Each source gives the items shares of about 1 in all, and the candidates are the best by the sum. Sources have
// only to find the right items, since the ranker orders them. What they read on the way is kept as Evidence.
package source

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/tuning"
)

// Evidence is what the sources have found out about a query.
type Evidence struct {
	*index.Query
	Neighbors *knn.Neighbors
	Recent    []Recent   // the latest first
	Support   index.Sums // each item's share of the nearest users' ratings
	Terms     Terms      // set only if there are unrated candidates
}

// Sources answer one query at a time, and reuse their memory.
type Sources struct {
	Evidence

	bounds       bounds
	ridge        knn.Ridge
	pairs        pairReader
	users        graphfilter.Attachment
	liked, items []index.Scored
	lifts        []float32
	top          graphfilter.Top
	places       knn.Positions
}

// bounds are how much the sources read, and how much they pass on.
type bounds struct{ users, recent, candidates int }

// boundsOf gives a long history less, since its own search costs more and its pairs say much. One of events keeps its
// candidates: an order brings many items at once, and the last few say less than the last few ratings do.
func boundsOf(q *index.Query) bounds {
	b := bounds{tuning.WideUsers, tuning.RecentItems, tuning.Candidates}
	if q.Timing == index.Ordered && q.Profile.Len() >= tuning.RecentItems {
		if b.users = tuning.LongHistoryUsers; !q.Scale().Implicit {
			b.recent, b.candidates = b.recent*3/5, b.candidates*3/5
		}
	}
	return b
}

// Candidates are what the ranker is to order. The first Rated of them have ratings. The rest are known by content alone.
type Candidates struct {
	Items []index.Scored
	Rated int
}

// Score starts on a query, and sums the sources for every item. It reports whether other users had anything to say
// of the profile. own says that the profile's items may be candidates.
func (s *Sources) Score(q *index.Query, neighbors *knn.Neighbors, scores *index.Scores, own bool) (personal bool) {
	s.Query, s.Neighbors, s.bounds = q, neighbors, boundsOf(q)
	s.readRecent(own)
	s.startFromTrends(scores)
	s.addNeighbors(scores)
	s.addPairs(scores)
	s.liftByAttributes(scores)
	if s.liked = s.liked[:0]; !q.Unrated().Empty() {
		s.noteLiked(scores)
	}
	return len(s.users) > 0
}

// Pick sets c to the best of the items that are still listed, and some others that are wanted. It takes the profile's
// own items apart, so that they crowd no others out.
func (s *Sources) Pick(c *Candidates, scores *index.Scores, wanted []index.Scored) {
	own := s.listedOwn(scores)
	scores.Unlist(s.Profile)
	c.Items = append(c.Items[:0], scores.Pick(s.bounds.candidates)...)
	short := len(c.Items) > 0 && s.Ratings(c.Items[len(c.Items)-1].Node) == 0
	c.Items = append(append(c.Items, s.likeliestOwn(s.relist(own, scores))...), wanted...)
	if short {
		c.Items = s.appendUnrated(c.Items, scores)
	}
	s.Prepare(c)
}

// Prepare puts the rated candidates first, drops those that stand twice, and reads what the unrated ones need.
func (s *Sources) Prepare(c *Candidates) {
	s.places.Grow(s.ItemKeys())
	kept := c.Items[:0]
	c.Rated = 0
	for _, e := range c.Items {
		if s.places.Of(e.Node) >= 0 {
			continue
		}
		s.places.Set(e.Node, 0)
		if kept = append(kept, e); s.Ratings(e.Node) > 0 {
			kept[len(kept)-1], kept[c.Rated] = kept[c.Rated], e
			c.Rated++
		}
	}
	c.Items = kept
	for _, e := range kept {
		s.places.Unset(e.Node)
	}
	if c.Rated < len(c.Items) {
		s.Terms.read(s.Query, s.liked)
	}
}
