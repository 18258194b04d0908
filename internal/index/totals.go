package index

import "math/bits"

const (
	itemShrink = 5 // imagined average ratings in an item's bias
	userShrink = 3 // and in a user's
	fixedOne   = 1 << 24
	fullDepth  = 32 // ratings, from which a user counts in full
)

// Totals are sums over an item's raters. They are integers in units of 1/fixedOne, because integer
// addition, unlike a float's, gives the same total in any order and can be undone exactly.
type Totals struct {
	rated      int64
	confidence int64
	liked      int64
	residual   int64 // Σ (z − the rater's bias)
	// These two count each rater by their depth, so that a flood of users who leave at once makes nothing popular.
	deepRated, deepLiked int32
}

// rater is what the totals take in of a user.
type rater struct {
	bias  float32
	depth int32 // their number of ratings up to fullDepth, rounded down to a power of 2 so that it seldom changes
}

func raterOf(bias float32, ratings int) rater {
	return rater{bias, 1 << bits.Len(uint(min(ratings, fullDepth))) >> 1}
}

func (ix *Index) rater(key int32) rater {
	return raterOf(ix.userStats[key].Bias, int(ix.userStats[key].Count))
}

func fix(x float32) int64 { return int64(x * fixedOne) }

func unfix(n int64) float32 { return float32(n) / fixedOne }

// add counts one rating in, with sign 1, or out, with sign −1.
func (t *Totals) add(u *Units, l Level, by rater, sign int64) {
	t.rated += sign * fixedOne
	t.confidence += sign * fix(u.confidence.At(l))
	t.liked += sign * fix(u.liked.At(l))
	t.residual += sign * fix(u.z.At(l)-by.bias)
	t.deepRated += int32(sign) * by.depth
	t.deepLiked += int32(sign) * by.depth * int32(u.likedMasks[l]&1)
}

// Count is the number of ratings.
func (t Totals) Count() float32 { return unfix(t.rated) }

// Likes is the number of ratings that are likes.
func (t Totals) Likes() float32 { return unfix(t.liked) }

// Deep returns Count and Likes with each rater counted by their depth: in full from 32 ratings on.
func (t Totals) Deep() (count, likes float32) {
	return float32(t.deepRated) / fullDepth, float32(t.deepLiked) / fullDepth
}

// Confidence is the sum of Units.Confidence.
func (t Totals) Confidence() float32 { return unfix(t.confidence) }

// Bias is how far above its raters' habits the item is rated, in standard units, shrunk toward 0.
func (t Totals) Bias() float32 { return unfix(t.residual) / (t.Count() + itemShrink) }

// Popularity counts likes, and breaks their ties by confidence so that it means something with no likes.
func (t Totals) Popularity() float32 { return 0.9*unfix(t.liked) + 0.1*unfix(t.confidence) }

func shrunkBias(sum float32, n int) float32 { return sum / (float32(n) + userShrink) }

// count adds entry i of a user's row to the totals of its item, or with sign −1 takes it out.
func (ix *Index) count(u *user, i int, by rater, sign int64) {
	item, l := u.row.keys[i], u.row.levels[i]
	ix.items[item].totals.add(ix.units, l, by, sign)
	ix.depths += sign * int64(by.depth)
	ix.levels[l] += sign
	ix.valueSum += float64(sign) * float64(ix.value(u, i))
	ix.ratings += int(sign)
	ix.publish(item)
}

// reweigh moves a row's part in its items' totals from one state of its user to another.
func (ix *Index) reweigh(row Vector, from, to rater) {
	if from == to {
		return
	}
	deeper := to.depth - from.depth
	for i, item := range row.keys {
		t, l := &ix.items[item].totals, row.levels[i]
		t.residual += fix(ix.units.z.At(l)-to.bias) - fix(ix.units.z.At(l)-from.bias)
		t.deepRated, t.deepLiked = t.deepRated+deeper, t.deepLiked+deeper*int32(ix.units.likedMasks[l]&1)
	}
	ix.depths += int64(deeper) * int64(row.Len())
}

// DeepRatings is the number of ratings, each counted as in Totals.Deep, and at least 1.
func (ix *Index) DeepRatings() float32 { return max(1, float32(ix.depths)/fullDepth) }

func (ix *Index) publish(key int32) {
	ix.ranks.touch(key)
	if it := &ix.items[key]; it.Hidden || it.ID == "" {
		ix.popularity[key] = Unlisted
	} else {
		ix.popularity[key] = it.totals.Popularity()
	}
}

// recount makes every total afresh, after the units or many biases have changed.
func (ix *Index) recount() {
	ix.units = newUnits(ix.head.Scale, ix.head.Calibration)
	ix.ratings, ix.depths, ix.levels, ix.valueSum = 0, 0, [256]int64{}, 0
	for key := range ix.items {
		ix.items[key].totals = Totals{}
		ix.publish(int32(key))
	}
	for key := range ix.users {
		for i := range ix.users[key].row.Len() {
			ix.count(&ix.users[key], i, ix.rater(int32(key)), 1)
		}
	}
	for key := range ix.ItemKeys() {
		ix.noteRatings(key)
	}
}
