package recsys

import (
	"math"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/pipeline"
)

// Search returns a visitor's nearest neighbours and top ten, by the bounded search or by one that reads
// every column whole.
func (e *Engine) Search(ratings []domain.Rating, exact bool) (nearest []int32, list domain.List, err error) {
	o := domain.ListOptions{}
	cells, err := visitorProfile(e.ix, ratings, &o)
	if err != nil {
		return nil, domain.List{}, err
	}
	q := e.ix.Query(index.NoKey, cells)
	if exact {
		q.Budget, q.Width = math.MaxInt32, math.MaxInt32
	}
	list = e.worker.lister.List(q, o, cells)
	for _, edge := range e.worker.pipeline.Attach() {
		nearest = append(nearest, edge.Node)
	}
	return nearest, list, nil
}

// Unrate is Service.Unrate.
func (e *Engine) Unrate(id, itemID string) error {
	_, err := e.commit(ledger.DraftUnrating(e.worker.pipeline, e.ix, id, itemID))
	return err
}

// Samples counts the ratings that the graph filters have learned from.
func (e *Engine) Samples() int64 { return e.ix.Head().Tally.Samples }

// Item is Service.Item.
func (e *Engine) Item(id string) (domain.ItemInfo, error) {
	key, err := e.ix.ItemKey(id)
	if err != nil {
		return domain.ItemInfo{}, err
	}
	return e.ix.ItemInfo(key), nil
}

// Items is Service.Items.
func (e *Engine) Items(q domain.ItemQuery) (domain.ItemPage, error) {
	return e.worker.lister.Load(e.ix.Query(index.NoKey, nil)).Browse(q)
}

// Similar is Service.Similar, for an item that exists.
func (e *Engine) Similar(id string, q domain.ItemQuery) (domain.ItemPage, error) {
	return e.worker.lister.Load(e.ix.Query(index.NoKey, nil)).Similar(e.ix.FindItem(id), q)
}

// SetBusy has drafts made as on a busy server.
func (e *Engine) SetBusy(busy bool) { e.worker.pipeline.Busy = busy }

// Lessons counts the ranker's, as far as it has taken steps.
func (e *Engine) Lessons() int64 { return e.ix.Filters().At(pipeline.RankerRecord).Samples }
