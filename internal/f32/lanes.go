package f32

// Width is the number of floats in Lanes.
const Width = 32

// Lanes are four vector registers' worth of floats on amd64, and eight on arm64.
type Lanes [Width]float32

// Combine sets dst to Σ x[k·stride]·rows[k]. It is a row of a matrix product, and all the arithmetic of the ranker.
func Combine(dst *Lanes, x []float32, stride int, rows []Lanes) {
	if !vectors || len(rows) == 0 {
		combinePlain(dst, x, stride, rows)
		return
	}
	_ = x[(len(rows)-1)*stride]
	combine(dst, &x[0], stride, &rows[0], len(rows))
}

func combinePlain(dst *Lanes, x []float32, stride int, rows []Lanes) {
	*dst = Lanes{}
	for k := range rows {
		if weight := x[k*stride]; weight != 0 {
			AddScaled(dst[:], weight, rows[k][:])
		}
	}
}

// Weights are one rater's weights, under eight ways of weighting the raters.
type Weights [8]float32

// RaterSums are sums over an item's raters, for each of the Weights.
type RaterSums struct {
	Rated    Weights // Σ |weight|
	Liked    Weights // Σ weight·liked
	Residual Weights // Σ weight·(z − the rater's bias − the item's)
}

// Raters are what Sum looks up. The assembly knows the order of the fields.
type Raters struct {
	Numbers  []int32   // by user key: a position in the next two
	Weights  []Weights // all 0 at position 0
	Biases   []float32
	Liked, Z *[256]float32 // by level of rating
}

// Sum adds the ratings of one item to sums. The users must be in order, and every one of Numbers a valid position.
func (r *Raters) Sum(sums *RaterSums, users []int32, levels []uint8, itemBias float32) {
	if !vectors || len(users) == 0 {
		r.sumPlain(sums, users, levels, itemBias)
		return
	}
	_, _, _ = r.Numbers[users[0]], r.Numbers[users[len(users)-1]], levels[len(users)-1]
	sumRaters(sums, r, &users[0], &levels[0], len(users), itemBias)
}

func (r *Raters) sumPlain(sums *RaterSums, users []int32, levels []uint8, itemBias float32) {
	for i, user := range users {
		at := r.Numbers[user]
		if at == 0 {
			continue
		}
		liked, residual := r.Liked[levels[i]], r.Z[levels[i]]-r.Biases[at]-itemBias
		for lane, weight := range &r.Weights[at] {
			sums.Rated[lane] += Abs(weight)
			sums.Liked[lane] += weight * liked
			sums.Residual[lane] += weight * residual
		}
	}
}
