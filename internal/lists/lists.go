// Package lists turns a model's scores into what a client asks for: pages of recommendations with their
// filters, diversity and explanations, questions, similar items and searches of the catalogue.
package lists

import (
	"thaw/internal/cold"
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/model"
	"thaw/internal/taste"
)

// Lister makes one list at a time, and reuses its memory. It is not for concurrent use.
type Lister struct {
	predictor *model.Predictor
	q         *index.Query // the predictor's
	trending  bool         // the list is of what is rising, and the model has no say in its order

	scores          index.Scores
	rest, ownScores index.Scores // for max_per_category and repeat
	admitted, named filter.Set
	search          search
	keys            []int32
	best            graphfilter.Best
	top             graphfilter.Top
	taste           taste.Taste
	explainer       explainer
	likeness        likeness
	items           knn.Positions
	matches         []knn.Match
	panel           knn.Neighbors // questions use these under every model
	newItems        cold.Ranker
	lifting         lifting
}

// NewLister returns a Lister that scores with p.
func NewLister(p *model.Predictor) *Lister { return &Lister{predictor: p, q: &p.Query} }

// Load starts on a query.
func (l *Lister) Load(q index.Query) *Lister {
	l.predictor.Load(q)
	l.trending = false
	l.items.Grow(q.ItemKeys())
	return l
}

// List returns a page of the query's ranking. ratings are the profile's, and are read only to explain it.
func (l *Lister) List(o domain.ListOptions, ratings []index.Cell) domain.List {
	page, source := l.cut(o)
	keys := make([]int32, len(page))
	for i, e := range page {
		keys[i] = e.Node
	}
	list := domain.List{Source: source, Items: make([]domain.Recommendation, len(page))}
	for i, predicted := range l.predictor.Predict(keys) {
		list.Items[i] = domain.Recommendation{Item: l.q.Item(keys[i]), Score: float64(page[i].Weight), Predicted: predicted}
	}
	if o.Explain {
		for i, e := range l.explain(keys, ratings) {
			list.Items[i].Explanation = &e
		}
	}
	return list
}

// cut returns the page that the options ask for.
func (l *Lister) cut(o domain.ListOptions) ([]graphfilter.Edge, domain.Source) {
	if o.MaxPerCategory > 0 {
		return l.spreadPage(o)
	}
	ranked, source := l.Rank(o)
	return ranked[min(o.Offset, len(ranked)):min(o.Offset+o.Limit, len(ranked))], source
}

// Rank orders the qualifying items at least as far as the end of the page. Every page is cut from the
// same order, so pages neither repeat nor skip.
func (l *Lister) Rank(o domain.ListOptions) ([]graphfilter.Edge, domain.Source) {
	source := l.score(o)
	return l.arrange(o), source
}

// score is the first stage. It leaves a score for every item in l.scores.
func (l *Lister) score(o domain.ListOptions) domain.Source {
	source := domain.FromPopular
	if l.predictor.Score(&l.scores) {
		source = domain.FromGraph
	}
	if l.trending {
		l.scoreTrending()
		l.qualify(&l.scores, o)
		return source
	}
	l.newItems.Weigh(l.q, &l.scores)
	l.qualify(&l.scores, o)
	l.q.Attributes = o.Attributes
	l.liftScores(&l.scores)
	return source
}

// arrange makes the ranking from l.scores, and may change them.
func (l *Lister) arrange(o domain.ListOptions) []graphfilter.Edge {
	end := o.Offset + o.Limit
	if o.Diversity > 0 { // which reads all the candidates, whatever the page
		end = max(end, model.Candidates)
	}
	ranked := l.order(&l.scores, o)
	if !l.trending {
		ranked = l.newItems.Merge(l.predictor, ranked, &l.scores, end)
	}
	if o.Repeat == domain.Unbought || o.Repeat == domain.Always {
		ranked = l.addRepeats(ranked, o)
	}
	if o.Diversity > 0 {
		ranked = l.diversify(ranked, &l.scores, o.Diversity)
	}
	return ranked
}

// order takes the best by the first stage, and has the second rerank a number of them that does not
// depend on the page.
func (l *Lister) order(scores *index.Scores, o domain.ListOptions) []graphfilter.Edge {
	if l.q.Head().Model == domain.Paper || l.trending {
		l.taste.Ignore(l.q)
	} else {
		l.taste.Read(l.q)
	}
	ranked, cut := l.taste.Pick(scores, l.predictor.Candidates(), o.Offset+o.Limit)
	if len(ranked) == 0 {
		return nil
	}
	candidates, tail := ranked[:cut], ranked[cut:]
	before := candidates[cut-1].Weight
	if l.predictor.Reranks() && !l.trending {
		l.unlift(candidates)
		l.predictor.Rerank(candidates)
	}
	l.sinkShown(candidates)
	l.taste.Arrange(l.top.Sorted(candidates, cut))
	// The tail keeps its order, and its scores carry on from the candidates'.
	after := candidates[cut-1].Weight
	for i := range tail {
		if before > 0 && after > 0 {
			tail[i].Weight = min(after, tail[i].Weight*(after/before))
		} else {
			tail[i].Weight = min(after, tail[i].Weight+(after-before))
		}
	}
	return ranked
}
