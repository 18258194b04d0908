package recsys

import "math"

func (s *scene) diversify(head []entry, diversity float32) {
	for i, e := range head {
		head[i].Weight *= float32(math.Pow(float64(s.sums(e.Node).count()+1), -float64(diversity)))
	}
	s.top.Sorted(head, len(head))
}
