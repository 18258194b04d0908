package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestFindEachAgreesWithAPlainSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		var v Vector
		var wanted, want []int32
		for key := range int32(rng.IntN(70)) {
			if rng.IntN(2) == 0 {
				v.keys = append(v.keys, key)
			}
		}
		for range 20 {
			key := int32(rng.IntN(72))
			wanted, want = append(wanted, key), append(want, int32(slices.Index(v.keys, key)))
		}
		got := slices.Clone(wanted)
		v.FindEach(wanted, got)
		require.Equal(t, want, got)
	}
}
