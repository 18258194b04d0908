package signal

import "thaw/internal/knn"

// neighborShares is the graph filter proper: the "liked" and "rated" signals, shifted over the graph. For
// each of hop 2, hop 3 and the wide attachment, it is
//
//	log Σ weight(v), over the neighbours v who liked the item, and over those who rated it
//
// Cost: the candidates' columns or the neighbours' rows, whichever are shorter. The rows bound it on a
// large graph.
type neighborShares struct {
	shares knn.Shares
}

func (*neighborShares) Inputs() []Input {
	return []Input{{"hop 2 liked", 0}, {"hop 2 rated", 0}, {"hop 3 liked", 0}, {"hop 3 rated", 0}, {"wide liked", 0}, {"wide rated", 0}}
}

func (s *neighborShares) Compute(e *Evidence, x Values) {
	s.shares.Sum(e.Index, e.Neighbors.Members, e.Items)
	for c := range e.Items {
		floor := popularFloor * e.popularShare(c)
		for w := knn.Hop2; w <= knn.Wide; w++ {
			liked, rated := s.shares.Of(c, w)
			x.Set(c, 2*(w-knn.Hop2), logShare(liked+floor))
			x.Set(c, 2*(w-knn.Hop2)+1, logShare(rated+floor))
		}
	}
}
