package bank

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
	"thaw/internal/scratch"
)

// A profile in time order has ranking filters of its own, which learn what a user will like next. There is one for
// no ratings, and two for each band of length: for a user in the middle of a visit, and for one coming back.

const (
	// The less the first stage has to go on, the more candidates it passes on, and the less each costs.
	noRatingsCandidates, shortCandidates, longCandidates = 250, 150, 60

	lastingUsers = 15 // whose rows a knn.LongProfile reads

	// The weights of the first stage's terms, each of which sums to about 1 over the catalogue.
	mixHeat, mixVotes, mixLasting, mixPopular = 2, 0.6, 1, 0.1

	// trustedLessons is how many a filter needs before it serves on a site whose ratings are mostly undated.
	trustedLessons = 200
)

// The positions of these filters among the priors.
const (
	noRatingsFilter = 2 * len(model.Bands)
	signUpFilter    = noRatingsFilter + 1 + 2*len(model.Bands)
)

var nextLearner = graphfilter.Newton{Ridge: 15, Memory: 5000, Reach: 0.5}

func nextPriors() []index.FilterRecord {
	filters := []index.FilterRecord{index.NewFilter("next 0", nextSignals.Names, nextSignals.Prior)}
	for _, b := range model.Bands {
		for _, when := range []string{" active", " returning"} {
			filters = append(filters, index.NewFilter("next "+b.Name+when, nextSignals.Names, nextSignals.Prior))
		}
	}
	return append(filters, index.NewFilter("sign-up", signUpSignals.Names, signUpSignals.Prior))
}

// NextFilter implements model.Model.
func (Model) NextFilter(s index.Situation) (filter int, learns bool) { return nextFilter(s), true }

func nextFilter(s index.Situation) int {
	switch {
	case s.Timing != index.Ordered:
		return signUpFilter
	case s.Length == 0:
		return noRatingsFilter
	case s.Returning:
		return noRatingsFilter + 2 + 2*model.BandOf(s.Length)
	}
	return noRatingsFilter + 1 + 2*model.BandOf(s.Length)
}

// chooseFilter returns the filter that has the last word on a list, or timeless if time has no part in it.
func (s *scorer) chooseFilter() int {
	q := s.q
	if q.Timing == index.Timeless || q.Dated() == 0 {
		return timeless
	}
	filter := nextFilter(q.Situation)
	if q.Length > 0 && q.MostlyUndated() && q.Filters[filter].Samples < trustedLessons {
		filter = signUpFilter
	}
	if filter == signUpFilter && len(s.neighbors.Nearest()) == 0 { // the answers say nothing
		return noRatingsFilter
	}
	return filter
}

// retrieveNext is the first stage for a profile in time order:
//
//	score(i) = 2·heat(i) + 0.6·Σ votes(i) + lasting taste(i) + 0.1·popularity(i)
func (s *scorer) retrieveNext(scores *index.Scores) bool {
	q := s.q
	scores.Start(q, mixPopular*q.Others()/float32(q.Stats().Ratings+1), mixHeat)
	s.neighbors.Gather()
	s.sumLastingTaste()
	scores.AddSums(&s.evidence.Lasting, mixLasting)
	s.session.Search(q)
	return s.session.Vote(q, scores, mixVotes) || len(s.nearest) > 0
}

// sumLastingTaste gives each item its share of the nearest users' rows. They are weighted as in the timeless first
// stage, but a long profile takes only the very nearest, and no ridge weights.
func (s *scorer) sumLastingTaste() {
	q, members := s.q, s.neighbors.Members[:len(s.neighbors.Nearest())]
	long := q.Length >= knn.LongProfile
	var ridge []float32
	if !long {
		ridge = s.ridge.weigh(q, &s.neighbors)
	}
	s.nearest = s.nearest[:0]
	for position := range members {
		m := &members[position]
		if m.Support = m.Weights[knn.Wide]; !long {
			m.Support += max(ridge[position], 0)
		}
		s.nearest = append(s.nearest, graphfilter.Edge{Node: m.Key, Weight: m.Support})
	}
	if long {
		s.nearest = s.top.Keep(s.nearest, lastingUsers)
	}
	var total float32
	for _, e := range s.nearest {
		total += e.Weight * 1.5 * q.UserStats(e.Node).Count // 1.5 is the mean confidence
	}
	for i := range s.nearest {
		s.nearest[i].Weight /= total
	}
	s.evidence.Lasting.Reset(q.Index)
	s.evidence.Lasting.AddRows(q.Index, s.nearest, q.Units().Confidence())
}

// Next asks which candidates the user went on to like.
func (s *scorer) Next(liked []int32, try bool) *model.Choice {
	if !s.retrieve(&s.scores, nextFilter(s.q.Situation)) && s.filter == signUpFilter {
		return nil
	}
	s.scores.UnlistRated()
	candidates := s.scores.Pick(s.Candidates())
	choice := &model.Choice{Filter: s.filter, Learner: nextLearner}
	if s.filter == signUpFilter {
		choice.Learner = signUpLearner
	}
	gain := 1 / max(1, float64(len(liked))/domain.DefaultLimit) // a long batch counts as ten likes
	for c, e := range candidates {
		if slices.Contains(liked, e.Node) {
			choice.Gains = scratch.Extend(choice.Gains, len(candidates))
			choice.Gains[c] = gain
		}
	}
	if choice.Gains != nil {
		choice.Inputs = s.finalFeatures(candidates)
		if try {
			s.share(s.filter, choice.Inputs, candidates)
			choice.Hits.Online = inTopTen(s.top.Sorted(candidates, domain.DefaultLimit), liked[0])
		}
		s.rows, s.table = nil, nil // the lesson outlives this query
	}
	if try {
		s.scores.Start(s.q, 1e-9, 1)
		s.scores.UnlistRated()
		choice.Hits.Tried, choice.Hits.Trending = 1, inTopTen(s.scores.Pick(domain.DefaultLimit), liked[0])
	}
	return choice
}

func inTopTen(best []graphfilter.Edge, item int32) int64 {
	if slices.ContainsFunc(best, func(e graphfilter.Edge) bool { return e.Node == item }) {
		return 1
	}
	return 0
}
