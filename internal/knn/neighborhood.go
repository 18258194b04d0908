package knn

import (
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

const (
	// Degree is how many edges a user has, at most.
	Degree = 15
	// maxWeightings is the most ways in which a model weights a neighbourhood.
	maxWeightings = 5
)

// Neighborhood is the few hundred users whose ratings a profile's predictions are made from. A model
// weights them in several ways, such as one for each hop over the graph. The first weighting is always the
// Degree nearest.
type Neighborhood struct {
	Members   []Member
	Positions Positions // of the members, by user key
	raters    []Match
}

// Member is one user of a Neighborhood.
type Member struct {
	Key     int32
	Weights [maxWeightings]float32
}

// Reset empties the neighbourhood.
func (n *Neighborhood) Reset(ix *index.Index) {
	for _, m := range n.Members {
		n.Positions.Unset(m.Key)
	}
	n.Members = n.Members[:0]
	n.Positions.Grow(ix.UserKeys())
}

// Weigh gives users their weights in one weighting, adding those who are not yet members.
func (n *Neighborhood) Weigh(weighting int, users graphfilter.Attachment) {
	for _, e := range users {
		if n.Positions.Of(e.Node) < 0 {
			n.Positions.Set(e.Node, len(n.Members))
			n.Members = append(n.Members, Member{Key: e.Node})
		}
		n.Members[n.Positions.Of(e.Node)].Weights[weighting] = e.Weight
	}
}

// Raters returns the members' ratings of an item. It is valid until the next call.
func (n *Neighborhood) Raters(ix *index.Index, item int32) []Match {
	const searchCost = 16 // column entries that can be read in the time of one search of a row
	n.raters = n.raters[:0]
	if column := ix.Column(item); column.Len() <= searchCost*len(n.Members) {
		n.raters = n.Positions.Intersect(n.raters, column, len(n.Members))
		return n.raters
	}
	for position, m := range n.Members {
		row := ix.Row(m.Key)
		if i, found := row.Find(item); found {
			n.raters = append(n.raters, Match{int32(position), row.Level(i)})
		}
	}
	return n.raters
}

// NearestSum returns Σ weight·strength and Σ weight, over those of the Degree nearest who rated an item, which may be NoKey.
func (n *Neighborhood) NearestSum(ix *index.Index, item int32) (sum, weights float64) {
	for _, m := range n.Members {
		if weight := m.Weights[0]; weight > 0 {
			if i, found := ix.Row(m.Key).Find(item); found {
				sum, weights = sum+float64(weight*ix.Units().Strength().At(ix.Row(m.Key).Level(i))), weights+float64(weight)
			}
		}
	}
	return sum, weights
}
