package http

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

func TestAListWrittenByHandEqualsOneWrittenByItsTags(t *testing.T) {
	require.Equal(t, [2]int{4, 7}, [2]int{reflect.TypeFor[recommendationList]().NumField(), reflect.TypeFor[recommendation]().NumField()},
		"a new field belongs in list_json.go, and in this test")
	random := rand.New(rand.NewPCG(1, 1))
	pieces := []string{"", "a", `"`, `\`, "\n", "\x01", "<&>", "é", "\u2028", "😀", "\xff"}
	text := func() string {
		return pieces[random.IntN(len(pieces))] + pieces[random.IntN(2)*random.IntN(len(pieces))]
	}
	number := func() float64 { return math.Round(random.NormFloat64()*4) * math.Pow(7, float64(random.IntN(60)-30)) }
	for range 2000 {
		list := recommendationList{UserID: text(), Source: domain.FromGraph, ListID: text()}
		for range random.IntN(4) {
			r := recommendation{ItemID: text(), Title: text(), Score: number(), PredictedRating: number()}
			for range random.IntN(3) {
				r.Categories = append(r.Categories, text())
			}
			if random.IntN(2) == 0 {
				r.Attributes = attributes{{Name: text(), Value: domain.Value{Kind: domain.Number, Number: number()}}}
			}
			if random.IntN(2) == 0 {
				r.Explanation = &explanation{Kind: domain.Trending, Text: text()}
			}
			list.Items = append(list.Items, r)
		}
		var byHand, byTags bytes.Buffer
		require.True(t, writeIfList(&byHand, list))
		writeJSON(&byTags, &list) // A pointer takes the usual way.
		require.Equal(t, byTags.String(), byHand.String())
	}
	require.Panics(t, func() { writeJSON(new(bytes.Buffer), recommendationList{Items: []recommendation{{Score: math.NaN()}}}) })
}
