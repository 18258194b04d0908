package knn

import (
	"math"

	"thaw/internal/index"
	"thaw/internal/scratch"
)

// overlap is four sums for one other user, over the items that both rated. Summing them is the longest loop of
// a request, so they are in fixed point, two to an integer.
type overlap struct {
	first  uint64 // the number of items, over Σ weight·confidence
	second int64  // Σ of the products of the two users' residuals, but for the other's bias, over Σ of the profile's
}

// The units and the widths leave room for domain.MaxRatingsPerUser items at the extremes.
const (
	weightOne, confidenceOne, residualOne = 1 << 16, 1 << 8, 1 << 6
	weightBits, residualBits              = 44, 27
	mostResidual                          = 7.5 // in standard units
)

func fixResidual(x float32) int64 {
	return int64(math.RoundToEven(float64(min(max(x, -mostResidual), mostResidual) * residualOne)))
}

func (o overlap) weight() float32 {
	return float32(int64(o.first&(1<<weightBits-1))) * (1.0 / (weightOne * confidenceOne))
}

func (o overlap) shared() float32 { return float32(int32(o.first >> weightBits)) }

// agreement is Σ of the products of the two users' residuals, given the other's bias.
func (o overlap) agreement(bias float32) float32 {
	residuals := o.second << (64 - residualBits) >> (64 - residualBits)
	products := (o.second - residuals) >> residualBits
	return (float32(products)*(1.0/residualOne) - bias*float32(residuals)) * (1.0 / residualOne)
}

// overlaps are those of everyone that a search found, by its numbers.
type overlaps struct {
	sums   []overlap
	units  *index.Units // that levels was made for
	levels [256]overlap // each level's confidence and z
	inUse  []index.Level
	terms  [256]overlap // what one item adds for a rating at each level in use
}

func (o *overlaps) reset(ix *index.Index, users int) {
	o.sums, o.inUse = scratch.Zeroed(o.sums, users+1), ix.LevelsInUse(o.inUse[:0])
	if u := ix.Units(); o.units != u {
		o.units = u
		for l := range o.levels {
			o.levels[l] = overlap{uint64(u.Confidence().At(index.Level(l))*confidenceOne + 0.5), fixResidual(u.Z().At(index.Level(l))) << residualBits}
		}
	}
}

// add reads the window of one of the profile's items, which has a weight, a residual and a bias.
func (o *overlaps) add(s *Search, w index.Vector, weight, residual, itemBias float32) {
	scale, r := uint64(max(1, weight*weightOne+0.5)), fixResidual(residual)
	offset := r - r*fixResidual(itemBias)<<residualBits
	if s.everyone && w.Len() > 2*len(o.inUse) {
		for _, l := range o.inUse {
			o.terms[l] = overlap{scale*o.levels[l].first + 1<<weightBits, r*o.levels[l].second + offset}
		}
		addTerms(o.sums[1:], w, &o.terms)
		return
	}
	sums, numbers, table := o.sums, s.numbers, &o.levels
	keys, levels := w.Entries()
	for i := range keys.Len() {
		sum, level := &sums[numbers[keys.At(i)]], &table[levels.At(i)]
		sum.first += scale*level.first + 1<<weightBits
		sum.second += r*level.second + offset
	}
}

// addTerms is the loop of add where a user's key gives their number, and the products are made beforehand.
//
//go:noinline
func addTerms(sums []overlap, w index.Vector, terms *[256]overlap) {
	keys, levels := w.Entries()
	_ = terms[0] // takes the nil check out of the loop
	for i := range keys.Len() {
		sum, term := &sums[keys.At(i)], terms[levels.At(i)]
		sum.first += term.first
		sum.second += term.second
	}
}
