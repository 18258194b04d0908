package knn

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// The crowd is everyone who overlaps with the profile, however little. An item's latest raters are read
// against it, which is the bounded form of an item-to-item model: no items × items table is kept.

const (
	walkDamping   = 5   // added to a user's count in a walk through them
	slopeDamping  = 15  // added to the shared items behind a user's slope
	slopesDamping = 0.7 // added to Σ|slope|
)

type crowdWeight struct {
	walk  float32 // in proportion to the chance of a random walk from the profile to them, and on to one item
	slope float32 // of the profile's residuals on theirs; negative for an opposite taste
	size  float32 // |slope|
	bias  float32
}

func (n *Neighbors) weighCrowd() {
	n.crowd = scratch.Sized(n.crowd, len(n.stats)+1)
	n.crowd[0] = crowdWeight{}
	crowd, sums := n.crowd[1:], n.overlaps.sums[1:]
	for i, t := range n.stats {
		o := sums[i]
		slope := o.agreement(t.Bias) / (o.shared() + slopeDamping)
		crowd[i] = crowdWeight{walk: o.weight() / (t.Count + walkDamping), slope: slope, size: f32.Abs(slope), bias: t.Bias}
	}
}

// Expect reads part of an item's column, after Gather. Σ slope·residual over its raters is the residual to expect of
// the profile's owner, up to a factor. Over Σ|slope| it is a weighted mean. Over the number of raters it also grows
// with how much is known of the owner.
func (n *Neighbors) Expect(raters index.Vector, itemBias float32) (bySlope, byCount float32) {
	var expected, slopes float32
	z, crowd, numbers := n.q.Units().Z(), n.crowd, n.Search.numbers
	keys, levels := raters.Entries()
	_ = z.At(0) // takes the nil check out of the loop
	for i := range keys.Len() {
		w := &crowd[numbers[keys.At(i)]]
		expected, slopes = expected+w.slope*(z.At(levels.At(i))-itemBias-w.bias), slopes+w.size
	}
	return expected / (slopes + slopesDamping), 14 * expected / float32(keys.Len()+30)
}

// CrowdSums are sums over those of the crowd who rated one item.
type CrowdSums struct {
	WalkLiked, WalkRated   float32 // Σ walk over those who liked it, and over those who rated it
	SharpLiked, SharpRated float32 // the same for walk²
	BySlope                float32 // as of Expect
}

// SumCrowd reads part of an item's column, after Gather.
func (n *Neighbors) SumCrowd(raters index.Vector, itemBias float32) CrowdSums {
	var walkLiked, walkRated, sharpLiked, sharpRated, expected, slopes float32
	u, crowd, numbers := n.q.Units(), n.crowd, n.Search.numbers
	keys, levels := raters.Entries()
	_ = u.Z().At(0) // takes the nil check out of the loop
	for i := range keys.Len() {
		w, l := &crowd[numbers[keys.At(i)]], levels.At(i)
		liked, sharp := u.Liked().At(l), w.walk*w.walk
		walkLiked, walkRated = walkLiked+w.walk*liked, walkRated+w.walk
		sharpLiked, sharpRated = sharpLiked+sharp*liked, sharpRated+sharp
		expected, slopes = expected+w.slope*(u.Z().At(l)-itemBias-w.bias), slopes+w.size
	}
	return CrowdSums{walkLiked, walkRated, sharpLiked, sharpRated, expected / (slopes + slopesDamping)}
}

// CrowdTotals returns Σ walk and Σ walk² over the users from one key on. Neither is 0.
func (n *Neighbors) CrowdTotals(since int32) (walk, sharp float32) {
	walk, sharp = 1e-20, 1e-20
	for i, key := range n.Search.Users {
		if w := n.crowd[i+1].walk; key >= since {
			walk, sharp = walk+w, sharp+w*w
		}
	}
	return walk, sharp
}
