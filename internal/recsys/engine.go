package recsys

import (
	"context"
	"time"
)

// Engine is the server's model with no database, for experiments: the same drafts and batches, applied at
// once. It is deterministic, and not for concurrent use.
type Engine struct {
	ix    *index
	scene scene
}

// NewEngine starts from a dataset, as a server does after importing it into a new database.
func NewEngine(data *Dataset, o FitOptions) (*Engine, error) {
	whole := &Change{Whole: true, Head: Head{Model: Bank, Scale: data.Scale, NextUser: int32(len(data.Users)), NextItem: int32(len(data.Items))}}
	if err := whole.Head.chooseModel(o.Model, false); err != nil {
		return nil, err
	}
	if err := data.Scale.Check(); err != nil {
		return nil, err
	}
	for key, it := range data.Items {
		whole.Items = append(whole.Items, ItemRecord{int32(key), it.Item})
	}
	for key, id := range data.Users {
		whole.Users = append(whole.Users, UserRecord{Key: int32(key), ID: id})
	}
	for _, r := range data.Ratings {
		whole.Users[r.User].Ratings = append(whole.Users[r.User].Ratings, Cell{r.Item, float32(r.Value)})
	}
	ix, _, err := fitAfresh(context.Background(), whole, o)
	if err != nil {
		return nil, err
	}
	return &Engine{ix: ix}, nil
}

// Onboard adds a user, and returns the held-back half as predicted before learning from it.
func (e *Engine) Onboard(id string, ratings []Rating) ([]Prediction, error) {
	return e.commit(e.scene.draftOnboarding(e.ix, id, ratings, time.Time{}))
}

// Rate adds a user's later ratings, and returns them as predicted before learning.
func (e *Engine) Rate(id string, ratings []Rating) ([]Prediction, error) {
	return e.commit(e.scene.draftRatings(e.ix, id, ratings, time.Time{}))
}

func (e *Engine) commit(d *draft, err error) ([]Prediction, error) {
	if err != nil {
		return nil, err
	}
	b := newBatch(e.ix)
	if err := b.add(d); err != nil {
		return nil, err
	}
	if w := b.close(); w != nil {
		e.ix.apply(&w.Change)
	}
	return d.predictions, nil
}

// Recommend is Service.Recommend.
func (e *Engine) Recommend(id string, o ListOptions) (List, error) {
	return e.scene.recommend(e.ix, id, o)
}

// RecommendVisitor is Service.RecommendVisitor.
func (e *Engine) RecommendVisitor(ratings []Rating, o ListOptions) (List, error) {
	return e.scene.recommendVisitor(e.ix, ratings, o)
}

// Predict is Service.Predict.
func (e *Engine) Predict(id string, itemIDs []string) ([]Prediction, error) {
	return e.scene.predictUser(e.ix, id, itemIDs)
}

// VisitorQuestions is Service.VisitorQuestions.
func (e *Engine) VisitorQuestions(ratings []Rating, o ListOptions) ([]ItemInfo, error) {
	return e.scene.askVisitor(e.ix, ratings, o)
}
