package recsys

import (
	"fmt"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/lists"
	"thaw/internal/pipeline"
	"thaw/internal/policy"
)

// worker is the memory to answer one request at a time. Its methods are the reads that Service and Engine share.
type worker struct {
	pipeline *pipeline.Pipeline
	lister   *lists.Lister
}

func newWorker() *worker {
	p := pipeline.New(models)
	return &worker{p, lists.NewLister(p)}
}

func (w *worker) recommend(ix *index.Index, id string, o domain.ListOptions) (domain.List, error) {
	if err := policy.Settle(ix, &o); err != nil {
		return domain.List{}, err
	}
	key, err := ix.UserKey(id)
	if err != nil {
		return domain.List{}, err
	}
	var ratings []index.Cell
	if o.Explain {
		ratings = ix.Cells(key)
	}
	return w.lister.List(ix.UserQuery(key), o, ratings), nil
}

// visitorProfile checks a request whose ratings are not stored, and returns those of known items.
func visitorProfile(ix *index.Index, ratings []domain.Rating, o *domain.ListOptions) ([]index.Cell, error) {
	if err := policy.Settle(ix, o); err != nil {
		return nil, err
	}
	checked, err := ledger.CheckRatings(ix, ratings)
	if err != nil {
		return nil, err
	}
	return ledger.KnownCells(checked), nil
}

func (w *worker) recommendVisitor(ix *index.Index, ratings []domain.Rating, o domain.ListOptions) (domain.List, error) {
	cells, err := visitorProfile(ix, ratings, &o)
	if err != nil {
		return domain.List{}, err
	}
	return w.lister.List(ix.VisitorQuery(cells), o, cells), nil
}

func (w *worker) trending(ix *index.Index, o domain.ListOptions) (domain.List, error) {
	if err := policy.Settle(ix, &o); err != nil {
		return domain.List{}, err
	}
	return w.lister.Load(ix.Query(index.NoKey, nil)).Trending(o), nil
}

func (w *worker) askVisitor(ix *index.Index, ratings []domain.Rating, o domain.ListOptions) ([]domain.ItemInfo, error) {
	cells, err := visitorProfile(ix, ratings, &o)
	if err != nil {
		return nil, err
	}
	return w.lister.Load(ix.VisitorQuery(cells)).Questions(o), nil
}

func (w *worker) askUser(ix *index.Index, id string, o domain.ListOptions) ([]domain.ItemInfo, error) {
	if err := policy.Settle(ix, &o); err != nil {
		return nil, err
	}
	key, err := ix.UserKey(id)
	if err != nil {
		return nil, err
	}
	return w.lister.Load(ix.UserQuery(key)).Questions(o), nil
}

func (w *worker) predictUser(ix *index.Index, id string, itemIDs []string) ([]domain.Prediction, error) {
	if len(itemIDs) > domain.MaxRatingsPerRequest {
		return nil, domain.BadField("item_ids", fmt.Sprintf("has %d entries, over the limit of %d", len(itemIDs), domain.MaxRatingsPerRequest))
	}
	keys := make([]int32, len(itemIDs))
	for i, itemID := range itemIDs {
		if err := domain.CheckID(itemID); err != nil {
			return nil, domain.BadField(fmt.Sprintf("item_ids[%d]", i), err.Error())
		}
		keys[i] = ix.FindItem(itemID)
	}
	key, err := ix.UserKey(id)
	if err != nil {
		return nil, err
	}
	predictions := make([]domain.Prediction, len(keys))
	for i, predicted := range w.pipeline.Load(ix.UserQuery(key)).Predict(keys) {
		predictions[i] = domain.Prediction{ItemID: itemIDs[i], Predicted: predicted}
	}
	return predictions, nil
}

// neighborsOf returns a user's stored edges, heaviest first.
func neighborsOf(ix *index.Index, id string) ([]domain.Neighbor, error) {
	key, err := ix.UserKey(id)
	if err != nil {
		return nil, err
	}
	edges := ix.Edges(key).AppendTo(nil)
	list := make([]domain.Neighbor, len(edges))
	for i, e := range new(graphfilter.Top).Sorted(edges, len(edges)) {
		list[i] = domain.Neighbor{UserID: ix.UserID(e.Node), Weight: float64(e.Weight)}
	}
	return list, nil
}
