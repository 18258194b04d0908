package reproduce

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

// split is one random order of a set's users, and of each user's ratings. A user's node is their place
// in that order: the starting users come first.
type split struct {
	set      *ratingSet
	starting int
	userIDs  []string    // by node
	profiles [][]rating  // by node
	signals  [][]float64 // by item and node; 0 is unrated
	lengths  []float64   // of each node's rating vector
}

func newSplit(rng *rand.Rand, set *ratingSet) *split {
	users := len(set.profiles)
	s := &split{set: set, starting: set.startingUsers(), signals: make([][]float64, len(set.items))}
	for item := range s.signals {
		s.signals[item] = make([]float64, users)
	}
	for node, user := range rng.Perm(users) {
		profile := slices.Clone(set.profiles[user])
		rng.Shuffle(len(profile), func(i, j int) { profile[i], profile[j] = profile[j], profile[i] })
		for _, r := range profile {
			s.signals[r.item][node] = r.value
		}
		s.userIDs, s.profiles = append(s.userIDs, set.userIDs[user]), append(s.profiles, profile)
		s.lengths = append(s.lengths, length(profile))
	}
	return s
}

func length(ratings []rating) float64 {
	var sum float64
	for _, r := range ratings {
		sum += square(r.value)
	}
	return math.Sqrt(sum)
}

// halves returns the ratings that an arriving node attaches from, and those to be predicted.
func (s *split) halves(node int) (given, hidden []rating) {
	profile := s.profiles[node]
	return profile[:len(profile)/2], profile[len(profile)/2:]
}

// cosines compares some ratings with the whole profile of each of the first nodes.
func (s *split) cosines(ratings []rating, nodes int) []float64 {
	cosines, own := make([]float64, nodes), length(ratings)
	for _, r := range ratings {
		floats.AddScaled(cosines, r.value, s.signals[r.item][:nodes])
	}
	for node, product := range cosines {
		if product != 0 {
			cosines[node] = product / (own * s.lengths[node])
		}
	}
	return cosines
}

// allCosines compares every two nodes' whole profiles.
func (s *split) allCosines() *mat.SymDense {
	all := mat.NewSymDense(len(s.profiles), nil)
	for node, profile := range s.profiles {
		for other, cosine := range s.cosines(profile, node+1) {
			all.SetSym(other, node, cosine)
		}
	}
	return all
}

// nearest returns edges to the nodes with the largest positive cosines, other than self.
func nearest(cosines []float64, self int) graphfilter.Attachment {
	var top graphfilter.Top
	var edges graphfilter.Attachment
	for node, cosine := range cosines {
		if cosine > 0 && node != self {
			edges = append(edges, graphfilter.Edge{Node: int32(node), Weight: float32(cosine)})
		}
	}
	return slices.Clone(top.Sorted(edges, neighbors))
}
