package knn

import (
	"math"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// overlap is four sums for one other user, over the items that both rated. Summing them is the longest loop of
// a request, so they are in fixed point, two to an integer.
//
//	First   the number of items, over Σ weight·confidence
//	Second  Σ of the products of the two users' residuals, but for the other's bias, over Σ of the profile's
type overlap f32.Pair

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
	return float32(int64(o.First&(1<<weightBits-1))) * (1.0 / (weightOne * confidenceOne))
}

func (o overlap) shared() float32 { return float32(int32(o.First >> weightBits)) }

// agreement is Σ of the products of the two users' residuals, given the other's bias.
func (o overlap) agreement(bias float32) float32 {
	residuals := o.Second << (64 - residualBits) >> (64 - residualBits)
	products := (o.Second - residuals) >> residualBits
	return (float32(products)*(1.0/residualOne) - bias*float32(residuals)) * (1.0 / residualOne)
}

// overlaps are those of everyone that a search found, by its numbers.
type overlaps struct {
	sums   []f32.Pair
	units  *index.Units  // that levels was made for
	levels [256]f32.Pair // each level's confidence and z
	inUse  []index.Level
	terms  [256]f32.Pair // what one item adds for a rating at each level in use
}

func (o *overlaps) reset(ix *index.Index, users int) {
	o.sums, o.inUse = scratch.Zeroed(o.sums, users+1), ix.LevelsInUse(o.inUse[:0])
	if u := ix.Units(); o.units != u {
		o.units = u
		for l := range o.levels {
			o.levels[l] = f32.Pair{First: uint64(u.Confidence().At(index.Level(l))*confidenceOne + 0.5), Second: fixResidual(u.Z().At(index.Level(l))) << residualBits}
		}
	}
}

// add reads the window of one of the profile's items, which has a weight, a residual and a bias.
func (o *overlaps) add(s *Search, w index.Vector, weight, residual, itemBias float32) {
	scale, r := uint64(max(1, weight*weightOne+0.5)), fixResidual(residual)
	offset := r - r*fixResidual(itemBias)<<residualBits
	if s.everyone && w.Len() > 2*len(o.inUse) {
		for _, l := range o.inUse {
			o.terms[l] = f32.Pair{First: scale*o.levels[l].First + 1<<weightBits, Second: r*o.levels[l].Second + offset}
		}
		w.AddTerms(o.sums[1:], &o.terms)
		return
	}
	sums, numbers, table := o.sums, s.numbers, &o.levels
	keys, levels := w.Entries()
	for i := range keys.Len() {
		sum, level := &sums[numbers[keys.At(i)]], &table[levels.At(i)]
		sum.First += scale*level.First + 1<<weightBits
		sum.Second += r*level.Second + offset
	}
}
