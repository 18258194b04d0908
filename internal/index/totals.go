package index

const (
	itemShrink = 5 // imagined average ratings in an item's bias
	userShrink = 3 // and in a user's
	fixedOne   = 1 << 24
)

// Totals are sums over an item's raters. They are integers in units of 1/fixedOne, because integer
// addition, unlike a float's, gives the same total in any order and can be undone exactly.
type Totals struct {
	rated      int64
	confidence int64
	liked      int64
	residual   int64 // Σ (z − the rater's bias)
}

func fix(x float32) int64 { return int64(x * fixedOne) }

func unfix(n int64) float32 { return float32(n) / fixedOne }

// add counts one rating in, with sign 1, or out, with sign −1.
func (t *Totals) add(u *Units, l Level, raterBias float32, sign int64) {
	t.rated += sign * fixedOne
	t.confidence += sign * fix(u.confidence.At(l))
	t.liked += sign * fix(u.liked.At(l))
	t.residual += sign * fix(u.z.At(l)-raterBias)
}

// Count is the number of ratings.
func (t Totals) Count() float32 { return unfix(t.rated) }

// Likes is the number of ratings that are likes.
func (t Totals) Likes() float32 { return unfix(t.liked) }

// Confidence is the sum of Units.Confidence.
func (t Totals) Confidence() float32 { return unfix(t.confidence) }

// Bias is how far above its raters' habits the item is rated, in standard units, shrunk toward 0.
func (t Totals) Bias() float32 { return unfix(t.residual) / (t.Count() + itemShrink) }

// Popularity counts likes, and breaks their ties by confidence so that it means something with no likes.
func (t Totals) Popularity() float32 { return 0.9*unfix(t.liked) + 0.1*unfix(t.confidence) }

func shrunkBias(sum float32, n int) float32 { return sum / (float32(n) + userShrink) }

// count adds entry i of a user's row to the totals of its item, or with sign −1 takes it out.
func (ix *Index) count(u *user, i int, bias float32, sign int64) {
	item, l := u.row.keys[i], u.row.levels[i]
	ix.items[item].totals.add(ix.units, l, bias, sign)
	ix.levels[l] += sign
	ix.valueSum += float64(sign) * float64(ix.value(u, i))
	ix.ratings += int(sign)
	ix.publish(item)
}

// rebias moves a row's part in its items' totals from one bias of its user to another.
func (ix *Index) rebias(row Vector, from, to float32) {
	if from == to {
		return
	}
	for i, item := range row.keys {
		z := ix.units.z.At(row.levels[i])
		ix.items[item].totals.residual += fix(z-to) - fix(z-from)
	}
}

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
	ix.ratings, ix.levels, ix.valueSum = 0, [256]int64{}, 0
	for key := range ix.items {
		ix.items[key].totals = Totals{}
		ix.publish(int32(key))
	}
	for key := range ix.users {
		for i := range ix.users[key].row.Len() {
			ix.count(&ix.users[key], i, ix.userStats[key].Bias, 1)
		}
	}
	for key := range ix.ItemKeys() {
		ix.noteRatings(key)
	}
}
