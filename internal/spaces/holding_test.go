package spaces

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

func TestAHoldingHasJustWhatItNames(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	named, other, small := domain.Space{Name: "a:b", Partitions: 16}, domain.Space{Name: "c", Partitions: 16}, domain.Space{Name: "d", Partitions: 1}
	for range 200 {
		var entries []string
		want := map[string]map[int]bool{"": {}, "a:b:": {}}
		for range rng.IntN(4) {
			prefix, first := []string{"", "a:b:"}[rng.IntN(2)], rng.IntN(12)
			last := first + rng.IntN(4)
			for partition := first; partition <= last; partition++ {
				want[prefix][partition] = true
			}
			if entries = append(entries, fmt.Sprint(prefix, first)); last > first {
				entries[len(entries)-1] += fmt.Sprint("-", last)
			}
		}
		holding, err := ParseHolding(entries)
		require.NoError(t, err)
		for partition := range 16 {
			usual := want[""][partition] || len(want[""]) == 0
			require.Equal(t, usual, holding.Holds(other, partition), entries)
			require.Equal(t, want["a:b:"][partition] || len(want["a:b:"]) == 0 && usual, holding.Holds(named, partition), entries)
		}
		require.True(t, holding.Holds(small, 0), entries)
	}
	none, err := ParseHolding([]string{"d:none"})
	require.NoError(t, err)
	assert.False(t, none.Holds(small, 0))
	for _, bad := range []string{"shop", "-1", "2-1", "0-64", "1-", "shop:", "default:none"} {
		_, err := ParseHolding([]string{bad})
		assert.Error(t, err, bad)
	}
}
