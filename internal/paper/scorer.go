package paper

import (
	"math"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
	"thaw/internal/scratch"
)

type scorer struct {
	q                  *index.Query
	searched, gathered bool
	search             knn.Search
	neighborhood       knn.Neighborhood // everyone within reach, with one weighting a hop
	nearest, supports  graphfilter.Attachment
	dots               []float32 // by the search's numbers
	top                graphfilter.Top
	shifter            graphfilter.Shifter
}

func (s *scorer) Reset(q *index.Query) {
	s.q, s.searched, s.gathered = q, false, false
	s.neighborhood.Reset(q.Index)
}

// Attach takes the nearest by cosine.
func (s *scorer) Attach() graphfilter.Attachment {
	q, strength := *s.q, s.q.Units().Strength()
	if !s.searched {
		s.searched, q.Budget, q.Width = true, math.MaxInt32, width
		s.search.Open(&q)
		s.dots = scratch.Zeroed(s.dots, len(s.search.Users)+1)
		for i, w := range s.search.Windows {
			s.search.AddDots(s.dots, w, strength, strength.At(q.Profile.Level(i)))
		}
		s.dots[s.search.Number(q.Self)], s.dots[s.search.Number(q.Leaving)] = 0, 0
	}
	own := q.Profile.Norm(strength)
	s.nearest = s.nearest[:0]
	for i, key := range s.search.Users {
		if dot := s.dots[i+1]; dot > 0 {
			s.nearest = append(s.nearest, graphfilter.Edge{Node: key, Weight: dot / (own * q.UserStats(key).Norm)})
		}
	}
	return graphfilter.Attachment(s.top.Keep(s.nearest, knn.Degree)).ByNode()
}

func (s *scorer) gather() {
	if s.gathered {
		return
	}
	s.gathered = true
	var edges graphfilter.Attachment
	if s.q.Stored {
		edges = s.q.Edges(s.q.Self).AppendTo(nil)
	}
	if len(edges) == 0 {
		edges = s.Attach()
	}
	walk := graphfilter.Walk{Order: order, Width: width, Gain: 1 / max(1, s.q.Head().Calibration.Radius), Without: s.q.Self}
	for k, hop := range s.q.Hops(&s.shifter, edges, walk) {
		s.neighborhood.Weigh(k, hop)
	}
}

func (s *scorer) Samples(items []int32) []model.Sample {
	s.gather()
	members, strength := s.neighborhood.Members, s.q.Units().Strength()
	samples := model.NewSamples(len(items), order)
	for i, key := range items {
		if key == index.NoKey {
			continue
		}
		inputs := samples[i].Inputs
		for _, r := range s.neighborhood.Raters(s.q.Index, key) {
			for k := range inputs {
				inputs[k] += float64(members[r.Position].Weights[k] * strength.At(r.Level))
			}
		}
	}
	return samples
}

// WKNN reads an unrated item as 0, as the paper does.
func (s *scorer) WKNN(item int32) float64 {
	var nearest float64
	for _, m := range s.neighborhood.Members {
		nearest += float64(m.Weights[0])
	}
	if sum, _ := s.neighborhood.NearestSum(s.q.Index, item); nearest > 0 {
		return sum / nearest
	}
	return 0
}

// Score is the prediction itself, for every item at once.
func (s *scorer) Score(scores *index.Scores) bool {
	s.gather()
	members, u := s.neighborhood.Members, s.q.Units()
	if len(members) == 0 {
		scores.Start(s.q, 1, 0)
		return false
	}
	scores.Start(s.q, float32(tieBreak*u.Deviation()), 0)
	s.supports = s.supports[:0]
	for i := range members {
		m, support := &members[i], float32(0)
		for k, h := range s.q.Filters[0].Coefficients {
			support += float32(h) * m.Weights[k]
		}
		s.supports = append(s.supports, graphfilter.Edge{Node: m.Key, Weight: support})
	}
	scores.AddRows(s.supports, u.Strength())
	for i, key := range s.q.Profile.Keys().All() { // for a list that lets them back in, where the rating is known
		scores.Set(key, scores.At(key)+u.Strength().At(s.q.Profile.Level(i)))
	}
	return true
}

func (s *scorer) Neighborhood() *knn.Neighborhood { return &s.neighborhood }
