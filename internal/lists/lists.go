// Package lists turns the pipeline's pages into what a client asks for: recommendations with their predicted ratings
// and explanations, questions, similar items and searches of the catalogue.
package lists

import (
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/pipeline"
)

// Lister makes one list at a time, and reuses its memory. It is not for concurrent use.
type Lister struct {
	pipeline *pipeline.Pipeline
	q        *index.Query  // the pipeline's
	scores   *index.Scores // likewise

	named     filter.Set
	search    search
	top       graphfilter.Top
	explainer explainer
	likeness  likeness
	items     knn.Positions
	matches   []knn.Match
}

// NewLister returns a Lister that ranks with p.
func NewLister(p *pipeline.Pipeline) *Lister {
	return &Lister{pipeline: p, q: &p.Query, scores: &p.Scores}
}

// Load starts on a query, for anything but a List.
func (l *Lister) Load(q index.Query) *Lister {
	l.pipeline.Load(q)
	l.pipeline.Policy.Reset(l.q, false)
	l.items.Grow(q.ItemKeys())
	return l
}

// List returns a page of a query's ranking. ratings are the profile's, and are read only to explain it.
func (l *Lister) List(q index.Query, o domain.ListOptions, ratings []index.Cell) domain.List {
	q.Attributes = o.Attributes
	page, personal := l.pipeline.List(q, o)
	list := l.describe(page, o, ratings)
	if personal {
		list.Source = domain.FromGraph
	}
	return list
}

// Trending lists what is rising now, for a query with no ratings.
func (l *Lister) Trending(o domain.ListOptions) domain.List {
	return l.describe(l.pipeline.Trending(*l.q, o), o, nil)
}

func (l *Lister) describe(page []index.Scored, o domain.ListOptions, ratings []index.Cell) domain.List {
	keys := make([]int32, len(page))
	for i, e := range page {
		keys[i] = e.Node
	}
	list := domain.List{Source: domain.FromPopular, Items: make([]domain.Recommendation, len(page))}
	for i, predicted := range l.pipeline.Predict(keys) {
		list.Items[i] = domain.Recommendation{Item: l.q.Item(keys[i]), Score: float64(page[i].Weight), Predicted: predicted}
	}
	if o.Explain {
		for i, e := range l.explain(page, ratings) {
			list.Items[i].Explanation = &e
		}
	}
	return list
}
