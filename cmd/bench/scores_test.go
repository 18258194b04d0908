package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestScoresPrintTheirStandardErrorWhereThereIsOne(t *testing.T) {
	var out strings.Builder
	// The sample variance of the first is 1/4, so its standard error is √(1/4 / 4).
	scores{meanOf("a", []float64{0, 0, 0, 1}), meanOf("b", []float64{1}), share{3, 4}.score("c"), share{}.score("d")}.print(&out)
	assert.Equal(t, "What Score Standard error Cases a 0.2500 0.2500 4 b 1.0000 - 1 c 0.7500 - 4 d - - 0", strings.Join(strings.Fields(out.String()), " "))
}
