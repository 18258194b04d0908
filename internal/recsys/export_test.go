package recsys

import "math"

// Search returns a visitor's nearest neighbours and top ten, by the bounded search or by one that reads
// every column whole.
func (e *Engine) Search(ratings []Rating, exact bool) (nearest []int32, list List, err error) {
	o := ListOptions{}
	values, err := e.scene.stageVisitor(e.ix, ratings, &o)
	if err != nil {
		return nil, List{}, err
	}
	if exact {
		e.scene.budget, e.scene.width = math.MaxInt32, math.MaxInt32
	}
	for _, edge := range e.ix.model.attach(&e.scene) {
		nearest = append(nearest, edge.Node)
	}
	return nearest, e.scene.list(o, values), nil
}
