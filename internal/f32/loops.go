package f32

// These two have assembly for amd64 alone.

// Logs replaces each x, which must be above −1, by Log(1 + x).
func Logs(x []float32) {
	if n := len(x) &^ 7; avx2 && n > 0 {
		logs(&x[0], n)
		x = x[n:]
	}
	for i := range x {
		x[i] = Log(1 + x[i])
	}
}

// Pair is two sums in fixed point, which one vector addition takes.
type Pair struct {
	First  uint64
	Second int64
}

// AddTerms adds the term of each level to the sums of the key beside it. The keys must be in order.
func AddTerms(sums []Pair, keys []int32, levels []uint8, terms *[256]Pair) {
	if n := len(keys); avx2 && n > 0 {
		_, _, _ = sums[keys[0]], sums[keys[n-1]], levels[n-1]
		addTerms(&sums[0], &keys[0], &levels[0], n, terms)
		return
	}
	for i, key := range keys {
		sum, term := &sums[key], terms[levels[i]]
		sum.First, sum.Second = sum.First+term.First, sum.Second+term.Second
	}
}
