package published

import (
	"fmt"
	"math"
	"slices"
)

// Metric scores the first K items of a list against the hidden ones, from 0 to 1.
type Metric struct {
	name string
	K    int
	// formula gets the ranks of the hits, rising from 1, and the number of hidden items.
	formula func(hits []int, hidden, k int) float64
}

func (m Metric) String() string { return fmt.Sprintf("%s@%d", m.name, m.K) }

// Score needs at least one hidden item.
func (m Metric) Score(listed, hidden []string) float64 {
	var hits []int
	for _, item := range hidden {
		if rank := slices.Index(listed, item) + 1; rank >= 1 && rank <= m.K {
			hits = append(hits, rank)
		}
	}
	slices.Sort(hits)
	return m.formula(hits, len(hidden), m.K)
}

// ndcg is Σ 1/log₂(1 + rank) over the hits, as a share of that sum for a perfect list.
func ndcg(hits []int, hidden, k int) float64 {
	var gain, ideal float64
	for _, rank := range hits {
		gain += 1 / math.Log2(float64(1+rank))
	}
	for rank := 1; rank <= min(hidden, k); rank++ {
		ideal += 1 / math.Log2(float64(1+rank))
	}
	return gain / ideal
}

func reciprocalRank(hits []int, _, _ int) float64 {
	if len(hits) == 0 {
		return 0
	}
	return 1 / float64(hits[0])
}

// recall divides by all the hidden items, as the papers do, even where they outnumber the list's places.
func recall(hits []int, hidden, _ int) float64 { return float64(len(hits)) / float64(hidden) }
