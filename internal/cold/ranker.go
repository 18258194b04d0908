package cold

import (
	"cmp"
	"math"
	"slices"

	"thaw/internal/content"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
)

const (
	cohortItems = 1000   // the most of one cohort that a list scores
	latestItems = 300    // of those, when there are more: the rest are found by their terms
	termBudget  = 20_000 // postings read to find them
	orderedMass = 2      // the first stage of a profile in time order is flatter than the truth by about this much
	leastMass   = 0.05   // keeps scores small when a list has next to no rated items to choose from
)

// Ranker puts items with few ratings into one list at a time. It reuses its memory.
type Ranker struct {
	taste
	total     float32 // of the first stage's scores
	scores    index.Scores
	pool      []graphfilter.Edge
	terms     []content.Entry
	search    content.Search
	contested bool // the list has rated items to choose from
	row       [inputs]float64
}

// Weigh notes the first stage's scores of the whole catalogue, before any item is ruled out.
func (r *Ranker) Weigh(q *index.Query, scores *index.Scores) {
	if r.total = -1; firstFilter(q) >= 0 && slices.ContainsFunc(q.LittleRated(), func(s content.Set) bool { return !s.Empty() }) {
		r.total = scores.Sum() + 1e-20
	}
}

// Merge returns a ranking with those items put in that are likelier to be liked than the ones they pass. scores
// are the first stage's, with only the items that qualify listed. The first end places are exact, and do not
// depend on end.
//
// The first stage says what share of the user's likes the candidates will get between them, and the second
// how they divide it. That puts them on the scale of a cohort's rate.
func (r *Ranker) Merge(p *model.Predictor, ranked []graphfilter.Edge, scores *index.Scores, end int) []graphfilter.Edge {
	if r.total < 0 || len(ranked) == 0 {
		return ranked
	}
	q := &p.Query
	var mass, shares float32
	candidates := ranked[:min(p.Candidates(), len(ranked))]
	sorted := true
	for i, e := range ranked {
		if q.Column(e.Node).Len() == 0 {
			ranked[i].Weight, sorted = 0, false
		} else if i < len(candidates) {
			mass, shares = mass+max(scores.At(e.Node), 0)/r.total, shares+e.Weight
		}
	}
	if p.InOrder() {
		mass = min(1, orderedMass*mass)
	}
	unit := shares / max(mass, 1e-20) // the score of a chance of 1
	if r.contested = mass >= leastMass; !r.contested {
		for i := range ranked {
			ranked[i].Weight *= mass / leastMass / max(shares, 1e-20)
		}
		unit = 1 / leastMass
	}
	if !sorted {
		ranked = r.top.Sorted(ranked, len(ranked))
	}
	pool := r.score(p, scores, ranked[min(end, len(ranked))-1].Weight/unit)
	if p.InOrder() { // Those filters know an item's first ratings, and when they came, which content does not.
		pool = slices.DeleteFunc(pool, func(e graphfilter.Edge) bool {
			return q.Column(e.Node).Len() > 0 && slices.ContainsFunc(candidates, func(c graphfilter.Edge) bool { return c.Node == e.Node })
		})
	}
	if len(pool) == 0 {
		return ranked
	}
	for i := range pool {
		pool[i].Weight *= unit
	}
	// An item that is in both keeps the better of its two scores.
	pool = append(r.top.Keep(pool, len(ranked)), ranked...)
	slices.SortFunc(pool, func(a, b graphfilter.Edge) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(b.Weight, a.Weight))
	})
	r.pool = slices.CompactFunc(pool, func(a, b graphfilter.Edge) bool { return a.Node == b.Node })
	return append(ranked[:0], r.top.Sorted(r.pool, len(ranked))...)
}

// score returns the qualifying items whose chance of being the next like is at least bar, with those chances.
func (r *Ranker) score(p *model.Predictor, scores *index.Scores, bar float32) []graphfilter.Edge {
	q := &p.Query
	filters := q.Filters[firstFilter(q):]
	c, h := takeCensus(q.Index, &filters[agesFilter]), filters[bandOf(q.Profile.Len())].Coefficients
	r.pool = r.pool[:0]
	tasted := false
	for cohort := range cohorts {
		rate, start := c.rate(filters[ratesFilter].Coefficients, cohort), len(r.pool)
		if c.sizes[cohort] == 0 || rate*mostLift[cohort] < bar {
			continue
		}
		for key := range c.members(cohort) {
			if scores.At(key) != index.Unlisted {
				if r.pool = append(r.pool, graphfilter.Edge{Node: key}); len(r.pool)-start > cohortItems {
					break
				}
			}
		}
		if !tasted && len(r.pool) > start {
			r.set(q, r.support(p, scores))
			tasted = true
		}
		if len(r.pool)-start > cohortItems {
			r.pool = r.pool[:start+latestItems]
			r.find(&c, cohort, scores, r.pool[start:])
		}
		kept := r.pool[:start]
		for _, e := range r.pool[start:] {
			if e.Weight = rate * limit(r.lift(h, e.Node)*ownRatings(q.Totals(e.Node)), mostLift[cohort]); e.Weight >= bar {
				kept = append(kept, e)
			}
		}
		r.pool = kept
	}
	return r.pool
}

// support returns the first stage's best rated items. If the options have ruled out most of them, as in a list
// of new arrivals, it works the first stage out again.
func (r *Ranker) support(p *model.Predictor, scores *index.Scores) []graphfilter.Edge {
	if scores.Sum() < r.total/2 {
		scores = &r.scores
		firstStage(p, scores)
	}
	return slices.DeleteFunc(scores.Pick(supportItems), func(e graphfilter.Edge) bool {
		return p.Query.Column(e.Node).Len() < index.FewRatings // they would vouch for themselves
	})
}

func firstStage(p *model.Predictor, scores *index.Scores) {
	p.Score(scores)
	scores.UnlistRated()
}

// find adds to the pool the items of a large cohort that have the most of the taste's terms.
func (r *Ranker) find(c *census, cohort int, scores *index.Scores, latest []graphfilter.Edge) {
	had := make(map[int32]bool, len(latest))
	for _, e := range latest {
		had[e.Node] = true
	}
	r.terms = r.query(r.terms[:0])
	r.pool = append(r.pool, r.search.Matching(r.x, r.terms, cohortItems-latestItems, termBudget, func(key int32) bool {
		return scores.At(key) != index.Unlisted && c.of(key) == cohort && !had[key]
	})...)
}

// lift is how many times likelier than a typical item one is to be liked, by its content alone.
func (r *Ranker) lift(h graphfilter.Filter, key int32) float32 {
	clear(r.row[:])
	welcome, familiar := r.describe(key, r.row[:])
	if r.contested { // a famous name alone should not take a rated item's place
		welcome *= familiar
	}
	var exponent float64
	for i, x := range &r.row {
		exponent += h[i] * x
	}
	return float32(math.Exp(min(max(exponent, -20), 20))) * anchorGain * lessonItems * welcome
}

// limit keeps a lift under most. Cutting it off would tie the best items, so the last fifth is neared slowly.
func limit(lift, most float32) float32 {
	if over := lift / (0.8 * most); over > 1 {
		return most * (1 - 0.2/(1+float32(math.Log(float64(over)))))
	}
	return lift
}

// ownRatings is what an item's first ratings do to its chance. Any that is not a like lowers it, and
// with each the content counts for less, until the graph alone ranks the item.
func ownRatings(t index.Totals) float32 {
	liked := (1 + t.Likes()) / (1 + t.Count())
	return liked * liked * (1 - t.Count()/index.SomeRatings)
}
