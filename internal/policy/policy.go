// Package policy is the last stage of a list: what people decide, and no ranker can learn. It rules items out before
// the ranking, and afterwards heeds dislikes, themes, trials of new items, diversity and limits on categories.
//
// Lessons skip it, so nothing that it forces into a list is taken for a preference.
package policy

import (
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// Policy handles one list at a time, and reuses its memory.
type Policy struct {
	Taste
	ranked bool // the list is the ranker's, and not the paper's or one of trends

	admitted, named filter.Set
	rest            index.Scores // of the items that are not yet placed
	ranking         []index.Scored
	keys            []int32
	best            graphfilter.Best
	trial           trial
}

// Reset starts on a query. A list that is not ranked has no themes, dislikes or trials.
func (p *Policy) Reset(q *index.Query, ranked bool) {
	p.ranked = ranked
	p.reset(q)
}

// Arrange takes the candidates with their shares, and returns the page that the options ask for. scores are the sources',
// and order whatever follows the candidates. Every page is cut from the same order, so pages neither repeat nor skip.
func (p *Policy) Arrange(candidates []index.Scored, scores *index.Scores, o domain.ListOptions) []index.Scored {
	if len(candidates) == 0 {
		return nil
	}
	end := o.Offset + o.Limit
	if o.MaxPerCategory > 0 {
		end = tuning.Candidates
	}
	ranking := p.lower(candidates)
	p.placeThemes(ranking)
	if len(ranking) < end {
		ranking = p.lengthen(ranking, scores, end)
	}
	ranking = p.placeTrial(ranking, scores)
	if o.Diversity > 0 {
		ranking = p.diversify(ranking, scores, o.Diversity)
	}
	if o.MaxPerCategory > 0 {
		return p.spreadPage(ranking[:min(end, len(ranking))], scores, o)
	}
	return ranking[min(o.Offset, len(ranking)):min(end, len(ranking))]
}

// lower sorts the candidates, less what they lose by dislikes and by having been shown.
func (p *Policy) lower(candidates []index.Scored) []index.Scored {
	p.ranking = append(p.ranking[:0], candidates...)
	p.FindDisliked(p.ranking)
	for i, e := range p.ranking {
		p.ranking[i].Weight = p.sinkShown(e.Node, e.Weight*p.Push(e.Node))
	}
	return p.top.Sorted(p.ranking, len(p.ranking))
}

// lengthen adds the items that were no candidates, in the sources' order. Their scores follow on from the last.
func (p *Policy) lengthen(ranking []index.Scored, scores *index.Scores, end int) []index.Scored {
	p.rest.Copy(scores)
	for _, e := range ranking {
		p.rest.Set(e.Node, index.Unlisted)
	}
	others, floor, scale := p.rest.Pick(end), ranking[len(ranking)-1].Weight, float32(1)
	if p.ranked && len(others) > 0 && others[0].Weight > 0 {
		scale = max(floor, 0) / others[0].Weight
	}
	for _, e := range others {
		ranking = append(ranking, index.Scored{Node: e.Node, Weight: min(floor, scale*e.Weight)})
	}
	return ranking
}
