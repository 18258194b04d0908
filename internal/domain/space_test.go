package domain

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAUsersPartitionNeverChanges(t *testing.T) {
	var places []int
	for _, id := range []string{"1", "2", "ann", "visitor-7", "é"} {
		places = append(places, PartitionOf(id, 4), PartitionOf(id, MaxPartitions))
	}
	assert.Equal(t, []int{3, 61, 2, 38, 0, 1, 0, 12, 1, 18}, places, "stored users would be looked for in the wrong partition")
}

func TestIDsThatCountUpAreSpreadEvenly(t *testing.T) {
	const users = 20_000
	for _, format := range []string{"%d", "user-%06d", "%d@example.com", "%d000"} {
		for _, partitions := range []int{1, 2, 3, 4, 7, MaxPartitions} {
			counts, expected := make([]float64, partitions), float64(users)/float64(partitions)
			for i := range users {
				counts[PartitionOf(fmt.Sprintf(format, i), partitions)]++
			}
			for _, count := range counts {
				assert.InDelta(t, expected, count, 5*math.Sqrt(expected), "%s in %d", format, partitions)
			}
		}
	}
}
