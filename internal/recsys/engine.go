package recsys

import (
	"context"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

// Engine is the server's model with no database, for experiments: the same drafts and batches, applied at
// once. It is deterministic, and not for concurrent use.
type Engine struct {
	ix     *index.Index
	memory *ledger.Memory
	worker *worker
}

// NewEngine starts from a dataset, as a server does after importing it into a new database.
func NewEngine(data *domain.Dataset, o FitOptions) (*Engine, error) {
	whole := &index.Change{Whole: true, Head: index.Head{Model: domain.Bank, Scale: data.Scale, NextUser: int32(len(data.Users)), NextItem: int32(len(data.Items))}}
	if err := chooseModel(&whole.Head, o.Model, false); err != nil {
		return nil, err
	}
	if err := data.Scale.Check(); err != nil {
		return nil, err
	}
	for key, it := range data.Items {
		whole.Items = append(whole.Items, index.ItemRecord{Key: int32(key), Item: it.Item})
	}
	for key, id := range data.Users {
		whole.Users = append(whole.Users, index.UserRecord{Key: int32(key), ID: id})
	}
	now := time.Now()
	for key, attributes := range data.UserAttributes {
		whole.Users[key].Attributes = domain.Attributes(nil).With(attributes...)
	}
	for _, r := range data.Ratings {
		whole.Users[r.User].Ratings = append(whole.Users[r.User].Ratings, index.Cell{Key: r.Item, Value: float32(r.Value), Time: index.TimeOf(index.CountedAt(r.RatedAt, now))})
	}
	ix, _, err := fitAfresh(context.Background(), whole, data, o)
	if err != nil {
		return nil, err
	}
	return newEngine(ix), nil
}

func newEngine(ix index.Editor) *Engine {
	return &Engine{ix: ix.Index, memory: ledger.NewMemory(ix, models), worker: newWorker()}
}

// Onboard adds a user, and returns the held-back half as predicted before learning from it.
func (e *Engine) Onboard(id string, ratings []domain.Rating, attributes ...domain.Attribute) ([]domain.Prediction, error) {
	return e.commit(ledger.DraftOnboarding(e.worker.pipeline, e.ix, id, ratings, domain.Attributes(nil).With(attributes...), e.memory.Now()))
}

// Rate adds a user's later ratings, and returns them as predicted before learning.
func (e *Engine) Rate(id string, ratings []domain.Rating) ([]domain.Prediction, error) {
	return e.commit(ledger.DraftRatings(e.worker.pipeline, e.ix, id, ratings, ledger.StoredTimes{}, e.memory.Now()))
}

func (e *Engine) commit(d *ledger.Draft, err error) ([]domain.Prediction, error) {
	if err != nil {
		return nil, err
	}
	if err := e.memory.Write(func(b *ledger.Batch) error { return b.Add(d) }); err != nil {
		return nil, err
	}
	return d.Predictions, nil
}

// Recommend is Service.Recommend.
func (e *Engine) Recommend(id string, o domain.ListOptions) (domain.List, error) {
	return e.worker.recommend(e.ix, id, o)
}

// RecommendVisitor is Service.RecommendVisitor.
func (e *Engine) RecommendVisitor(ratings []domain.Rating, o domain.ListOptions) (domain.List, error) {
	return e.worker.recommendVisitor(e.ix, ratings, o)
}

// Predict is Service.Predict.
func (e *Engine) Predict(id string, itemIDs []string) ([]domain.Prediction, error) {
	return e.worker.predictUser(e.ix, id, itemIDs)
}

// VisitorQuestions is Service.VisitorQuestions.
func (e *Engine) VisitorQuestions(ratings []domain.Rating, o domain.ListOptions) ([]domain.ItemInfo, error) {
	return e.worker.askVisitor(e.ix, ratings, o)
}

// PutItem is Service.PutItem.
func (e *Engine) PutItem(item domain.Item) error {
	return e.memory.Write(func(b *ledger.Batch) error {
		_, _, err := b.ChangeItems([]domain.ItemChange{domain.Replacing(item)})
		return err
	})
}

// Trending is Service.Trending.
func (e *Engine) Trending(o domain.ListOptions) (domain.List, error) {
	return e.worker.trending(e.ix, o)
}
