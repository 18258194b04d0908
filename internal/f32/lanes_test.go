package f32

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func fill(random *rand.Rand, x []float32) []float32 {
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

func TestCombineEqualsThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 130 {
		stride, rows := 1+random.IntN(7), make([]Lanes, n)
		for i := range rows {
			fill(random, rows[i][:])
		}
		x := fill(random, make([]float32, max(0, (n-1)*stride+1)))
		got, want := Lanes{7}, Lanes{}
		Combine(&got, x, stride, rows)
		combinePlain(&want, x, stride, rows)
		require.InDeltaSlice(t, want[:], got[:], 1e-4, "%d rows", n)
	}
	got := Lanes{}
	Combine(&got, []float32{2, 9, -1}, 2, []Lanes{{1, 31: 3}, {5, 31: 1}})
	assert.Equal(t, Lanes{-3, 31: 5}, got)
	assert.Panics(t, func() { Combine(&got, []float32{1, 2}, 2, make([]Lanes, 2)) }, "x is too short")
}

func TestSumOverRatersEqualsThePlainLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	r := Raters{Numbers: make([]int32, 300), Weights: make([]Weights, 100), Biases: fill(random, make([]float32, 100)), Liked: new([256]float32), Z: new([256]float32)}
	fill(random, r.Liked[:])
	fill(random, r.Z[:])
	for at := 1; at < len(r.Weights); at++ {
		r.Numbers[random.IntN(len(r.Numbers))] = int32(at)
		fill(random, r.Weights[at][:])
	}
	for n := range 200 {
		var users []int32
		var levels []uint8
		for _, user := range slices.Sorted(slices.Values(random.Perm(len(r.Numbers))[:n])) {
			users, levels = append(users, int32(user)), append(levels, uint8(random.IntN(256)))
		}
		got := RaterSums{Rated: Weights{1}, Liked: Weights{7: 2}, Residual: Weights{3: 3}}
		want := got
		r.Sum(&got, users, levels, 0.25)
		r.sumPlain(&want, users, levels, 0.25)
		require.InDeltaSlice(t, slices.Concat(want.Rated[:], want.Liked[:], want.Residual[:]), slices.Concat(got.Rated[:], got.Liked[:], got.Residual[:]), 1e-3, "%d raters", n)
	}
	assert.Panics(t, func() { r.Sum(new(RaterSums), []int32{300}, []uint8{0}, 0) }, "an unknown user")
}

func TestLogIsGoodToFourPlaces(t *testing.T) {
	for x := 1e-9; x < 1e9; x *= 1.01 {
		require.InDelta(t, math.Log(x), Log(float32(x)), 1e-4)
	}
}

func TestLogsAndAddTermsEqualThePlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	var terms [256]Pair
	for l := range terms {
		terms[l] = Pair{random.Uint64(), random.Int64() - math.MaxInt64/2}
	}
	for n := range 40 {
		x, want := make([]float32, n), make([]float32, n)
		sums, summed, keys, levels := make([]Pair, 3*n), make([]Pair, 3*n), make([]int32, n), make([]uint8, n)
		for i := range n {
			x[i], keys[i], levels[i] = Exp(3*float32(random.NormFloat64()))-1, int32(3*i+random.IntN(3)), uint8(random.IntN(256))
			want[i], sums[keys[i]] = Log(1+x[i]), Pair{1, -1}
			summed[keys[i]] = Pair{terms[levels[i]].First + 1, terms[levels[i]].Second - 1}
		}
		Logs(x)
		require.InDeltaSlice(t, want, x, 1e-5)
		AddTerms(sums, keys, levels, &terms)
		require.Equal(t, summed, sums)
	}
}
