package content

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
)

// BenchmarkProfile compares 100 candidates with 20 items, by titles and genres.
func BenchmarkProfile(b *testing.B) {
	m := maker{Rand: rand.New(rand.NewPCG(1, 1)), words: 4}
	var x Index
	for key := range int32(2000) {
		x.Describe(key, domain.Item{Title: m.item(m.IntN(200)).Description, Categories: []string{fmt.Sprint(m.IntN(4)), fmt.Sprint(m.IntN(18))}})
	}
	var p Profile
	items := make([]graphfilter.Edge, 20)
	for b.Loop() {
		for i := range items {
			items[i] = graphfilter.Edge{Node: m.Int32N(2000), Weight: 1}
		}
		p.Set(&x, items)
		for range 100 {
			p.Fourth(m.Int32N(2000))
		}
	}
}
