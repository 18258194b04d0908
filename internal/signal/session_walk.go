package signal

import "thaw/internal/knn"

// sessionWalk is walk for a profile in time order. Its inputs are the logarithms of the three knn.WalkSums, and of
// the shares of all users who liked and who rated the item, against which those are to be read.
//
// Cost: the latest 1,000 raters of each candidate, at one addition each.
type sessionWalk struct {
	walks knn.Walks
}

func (*sessionWalk) Inputs() []Input {
	return []Input{{"walk rated", 0.08}, {"latest walk rated", 0.2}, {"agreeing liked", 0.2}, {"popularity", -0.15}, {"fame", -0.2}}
}

func (s *sessionWalk) Compute(e *Evidence, x Values) {
	since, personal := e.commonStart(e.Width/2), len(e.Neighbors.Search.Users) > 0
	if personal {
		s.walks.Weigh(e.Query, e.Neighbors, e.Session, since)
	}
	for c, item := range e.Items {
		var sums knn.WalkSums
		if personal {
			sums = s.walks.Sum(e.ratersSince(item.Node, since), e.Units())
		}
		popular := e.popularShare(c)
		x.Set(c, 0, logShare(sums.Profile+popularFloor*popular))
		x.Set(c, 1, logShare(sums.Latest+popularFloor*popular))
		x.Set(c, 2, logShare(sums.Agreed+popularFloor*popular))
		x.Set(c, 3, logShare(popular))
		x.Set(c, 4, logShare(e.ItemTotals[c].Count()/e.Others()))
	}
}
