package recsys

import "fmt"

// These are the reads that Service and Engine share. Each stages the scene itself.

func (s *scene) recommend(ix *index, id string, o ListOptions) (List, error) {
	if err := o.settle(); err != nil {
		return List{}, err
	}
	key, err := ix.userKey(id)
	if err != nil {
		return List{}, err
	}
	return s.stageUser(ix, key).list(o, ix.users[key].values), nil
}

// stageVisitor stages ratings that are not stored, and returns their values in the profile's order.
func (s *scene) stageVisitor(ix *index, ratings []Rating, o *ListOptions) ([]float32, error) {
	if err := o.settle(); err != nil {
		return nil, err
	}
	checked, err := ix.checkRatings(ratings)
	if err != nil {
		return nil, err
	}
	cells := knownCells(checked)
	s.stage(ix, noKey, ix.head.Scale.row(cells))
	return valuesOf(cells), nil
}

func (s *scene) recommendVisitor(ix *index, ratings []Rating, o ListOptions) (List, error) {
	values, err := s.stageVisitor(ix, ratings, &o)
	if err != nil {
		return List{}, err
	}
	return s.list(o, values), nil
}

func (s *scene) askVisitor(ix *index, ratings []Rating, o ListOptions) ([]ItemInfo, error) {
	if _, err := s.stageVisitor(ix, ratings, &o); err != nil {
		return nil, err
	}
	return s.questions(o), nil
}

func (s *scene) askUser(ix *index, id string, o ListOptions) ([]ItemInfo, error) {
	if err := o.settle(); err != nil {
		return nil, err
	}
	key, err := ix.userKey(id)
	if err != nil {
		return nil, err
	}
	return s.stageUser(ix, key).questions(o), nil
}

func (s *scene) predictUser(ix *index, id string, itemIDs []string) ([]Prediction, error) {
	if len(itemIDs) > MaxRatingsPerRequest {
		return nil, invalid("item_ids", fmt.Sprintf("has %d entries, over the limit of %d", len(itemIDs), MaxRatingsPerRequest))
	}
	keys := make([]int32, len(itemIDs))
	for i, itemID := range itemIDs {
		if err := CheckID(itemID); err != nil {
			return nil, invalid(fmt.Sprintf("item_ids[%d]", i), err.Error())
		}
		keys[i] = ix.itemKey(itemID)
	}
	key, err := ix.userKey(id)
	if err != nil {
		return nil, err
	}
	predictions := make([]Prediction, len(keys))
	for i, predicted := range s.stageUser(ix, key).predict(keys) {
		predictions[i] = Prediction{ItemID: itemIDs[i], Predicted: predicted}
	}
	return predictions, nil
}

// neighborsOf returns a user's stored edges, heaviest first.
func (s *scene) neighborsOf(ix *index, id string) ([]Neighbor, error) {
	key, err := ix.userKey(id)
	if err != nil {
		return nil, err
	}
	s.best = append(s.best[:0], ix.graph.Row(key)...)
	list := make([]Neighbor, len(s.best))
	for i, e := range s.top.Sorted(s.best, len(s.best)) {
		list[i] = Neighbor{UserID: ix.users[e.Node].id, Weight: float64(e.Weight)}
	}
	return list, nil
}
