package pipeline

import (
	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// Trending returns a page of what is rising now, for a query with no ratings.
func (p *Pipeline) Trending(q index.Query, o domain.ListOptions) []index.Scored {
	source.Rising(&p.Load(q).Query, &p.Scores)
	return p.unranked(o)
}

// unranked takes Scores that are the order itself straight to the policy.
func (p *Pipeline) unranked(o domain.ListOptions) []index.Scored {
	p.Policy.Reset(&p.Query, false)
	p.Policy.Admit(&p.Scores, o)
	p.candidates.Items = append(p.candidates.Items[:0], p.Scores.Pick(tuning.Candidates)...)
	return p.Policy.Arrange(p.candidates.Items, &p.Scores, o)
}
