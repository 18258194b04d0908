// Package pipeline makes every list, and every lesson, in the same stages: sources, signals, ranker and policy.
package pipeline

import (
	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/policy"
	"thaw/internal/ranker"
	"thaw/internal/scratch"
	"thaw/internal/signal"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// Pipeline answers one query at a time, and reuses its memory. It is not for concurrent use.
type Pipeline struct {
	*model.Predictor
	Policy policy.Policy
	Scores index.Scores // the sources', for every item
	Busy   bool         // many writes are waiting, so fewer lessons will do

	asked      index.Query // which the predictor's may stand in for
	sources    source.Sources
	candidates source.Candidates
	signals    signal.Signals
	inputs     ranker.Table
	shares     []float32
	weights    weights
}

// List returns a page of a query's ranking, and whether it is personal. The options must be settled.
func (p *Pipeline) List(q index.Query, o domain.ListOptions) (page []index.Scored, personal bool) {
	if !p.Model(q.Index).Ranked() {
		personal = p.Load(q).Scorer.(model.CatalogueScorer).Score(&p.Scores)
		return p.unranked(o), personal
	}
	p.asked = q
	p.Policy.Reset(&p.asked, true)
	personal = p.findAll(q, o.Repeat == domain.Unbought || o.Repeat == domain.Always)
	p.Policy.Admit(&p.Scores, o)
	p.sources.Pick(&p.candidates, &p.Scores, p.Policy.Read(&p.Scores))
	p.rank()
	page = p.Policy.Arrange(p.candidates.Items, &p.Scores, o)
	if !policy.Attracts(&q) {
		p.Load(q)
	}
	return page, personal
}

// findAll runs the sources.
func (p *Pipeline) findAll(q index.Query, own bool) (personal bool) {
	if !policy.Attracts(&q) {
		q.Profile, q.Order, q.Situation = index.Vector{}, index.History{}, index.Situation{Timing: index.Ordered}
	}
	p.Load(q)
	return p.sources.Score(&p.Query, &p.Neighbors, &p.Scores, own)
}

// rank runs the signals and the ranker, and gives each candidate its share.
func (p *Pipeline) rank() {
	if len(p.candidates.Items) == 0 {
		return
	}
	p.signals.Describe(&p.inputs, &p.sources.Evidence, p.candidates)
	p.shares = scratch.Sized(p.shares, len(p.candidates.Items))
	p.weights.of(&p.Query).average.Score(p.shares, &p.inputs)
	// No lesson sets unrated items against rated ones, so each kind divides a part of its own.
	rated, unrated := p.shares[:p.candidates.Rated], p.shares[p.candidates.Rated:]
	part := float32(len(rated)) / (float32(len(rated)) + tuning.UnratedWorth*float32(len(unrated)))
	ranker.Softmax(rated, part)
	ranker.Softmax(unrated, 1-part)
	for c, share := range p.shares {
		p.candidates.Items[c].Weight = share
	}
}
