package knn

import (
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

// The weightings of the users. Those up to Wide are of the Members alone. The others are of the crowd: everyone who
// overlaps with the profile, however little.
const (
	Hop1 = iota
	Hop2
	Hop3
	Wide   // the Nearest, by their weights squared
	Slope  // of the profile's residuals on theirs; negative for an opposite taste
	Walk   // the chance of a random walk from the profile to them, and on to one item
	Sharp  // Walk, squared
	Recent // Sharp, from the profile's last few items alone

	Hops = Wide
)

// Neighbors attaches a profile to the graph by weighted overlap. Each step is worked out once for a query,
// when it is first needed. The zero value is ready for Reset.
type Neighbors struct {
	Neighborhood
	Search Search

	// These are set by Nearest.
	Bias float32 // the profile's
	// Discernment is how much more than most the profile follows the items' biases: the slope of its residuals on them.
	Discernment float32
	// Totals are what each weighting sums to, after Gather. That of Slope is given as 1.
	Totals f32.Weights

	q                  *index.Query
	searched, gathered bool
	nearest, copied    graphfilter.Attachment
	overlaps           overlaps
	stats              []index.UserStats // beside Search.Users
	totals             []index.Totals    // beside the profile
	crowd              crowd
	top                graphfilter.Top
	shifter            graphfilter.Shifter
}

// Reset starts on a new query.
func (n *Neighbors) Reset(q *index.Query) {
	n.q, n.searched, n.gathered = q, false, false
	n.Neighborhood.Reset(q.Index)
}

// Nearest returns the 100 users nearest to the profile. With n for a count of ratings and f for how many of
// v's the profile lacks, the weight of user v is
//
//	Σ preference(i)·confidence(v, i)/√(n_i + 1)  ·  1/√(n_v + 20)  ·  f/(f + 5)
//
// over the items i that both rated. The last factor is why this is not the paper's cosine, which prefers
// users who rated the same three items and nothing else, and so have nothing to recommend.
func (n *Neighbors) Nearest() graphfilter.Attachment {
	if n.searched {
		return n.nearest
	}
	n.searched = true
	n.search()
	users := n.Search.Users
	// A loop that only fetches lets the processor wait for many cache lines at once.
	n.stats = scratch.Sized(n.stats, len(users))
	for i, key := range users {
		n.stats[i] = n.q.UserStats(key)
	}
	nearest, kept := scratch.Sized(n.nearest, len(users)), 0
	for i, sums := range n.overlaps.sums[1:] {
		o, count := overlap(sums), n.stats[i].Count
		fresh := count - o.shared()
		weight := o.weight() * fresh / (f32.Sqrt(count+tuning.CountDamping) * (fresh + tuning.FreshDamping))
		if nearest[kept] = (graphfilter.Edge{Node: users[i], Weight: weight}); weight > 0 {
			kept++
		}
	}
	n.nearest = nearest[:kept]
	n.nearest = n.top.Keep(n.nearest, tuning.WideUsers)
	return n.nearest
}

func (n *Neighbors) search() {
	q, u := n.q, n.q.Units()
	n.Search.Open(q)
	n.overlaps.reset(q.Index, len(n.Search.Users))
	n.totals = scratch.Sized(n.totals, q.Profile.Len())
	n.Bias = q.Bias(n.totals)
	var followed, spread float32
	for i, w := range n.Search.Windows {
		totals, l := n.totals[i], q.Profile.Level(i)
		weight := u.Preference().At(l) / f32.Sqrt(totals.Count()+1)
		bias := totals.Bias()
		residual := u.Z().At(l) - n.Bias - bias
		followed, spread = followed+residual*bias, spread+bias*bias
		n.overlaps.add(&n.Search, w, weight, residual, bias)
	}
	n.Discernment = followed / (spread + 2)
	n.overlaps.sums[n.Search.Number(q.Self)], n.overlaps.sums[n.Search.Number(q.Leaving)] = f32.Pair{}, f32.Pair{}
}

// Attach returns the Degree nearest, in key order, with weights that sum to 1.
func (n *Neighbors) Attach() graphfilter.Attachment {
	n.copied = append(n.copied[:0], n.Nearest()...)
	return graphfilter.Attachment(n.top.Keep(n.copied, Degree)).ByNode().Normalise()
}

// Gather fills the neighbourhood: first the Nearest, in their order, then whoever the hops over the stored
// edges reach. The first hop is attached afresh, so that a list always reflects the whole profile.
func (n *Neighbors) Gather() {
	if n.gathered {
		return
	}
	n.gathered = true
	n.copied = append(n.copied[:0], n.Nearest()...)
	for i, e := range n.copied {
		n.copied[i].Weight *= e.Weight
	}
	n.Weigh(Wide, n.copied.Normalise())
	walk := graphfilter.Walk{Order: Hops, Width: tuning.HopWidth, Gain: 1, Without: n.q.Self}
	for k, hop := range n.q.Hops(&n.shifter, n.Attach(), walk) {
		n.Weigh(Hop1+k, hop.Normalise())
	}
	n.weighCrowd()
}
