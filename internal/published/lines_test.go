package published

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func gzipped(t *testing.T, text string) string {
	var packed bytes.Buffer
	out := gzip.NewWriter(&packed)
	_, err := out.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, out.Close())
	return packed.String()
}

// randomBaskets returns lines, and their text with every liberty that a file may take.
func randomBaskets(rng *rand.Rand) (lines []line, texts []string) {
	oneOf := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	for range 1 + rng.IntN(8) {
		var l line
		var parts []string
		for range 2 + rng.IntN(4) {
			basket := make([]string, 1+rng.IntN(5))
			for at := range basket {
				basket[at] = fmt.Sprint(oneOf("", "00", "é", "B-"), rng.IntN(50))
			}
			l, parts = append(l, basket), append(parts, strings.Join(basket, oneOf(" ", "\t", "  ")))
		}
		lines, texts = append(lines, l), append(texts, strings.Join(parts, oneOf("|", " | "))+oneOf("", " ", "\r"))
		if rng.IntN(4) == 0 {
			texts = append(texts, oneOf("", " \r"))
		}
	}
	return lines, texts
}

func TestParseReturnsWhatWasWrittenAndFindsTheBadLine(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		want, texts := randomBaskets(rng)
		read := func() ([]line, error) {
			text := strings.Repeat("\ufeff", rng.IntN(2)) + strings.Join(texts, "\n") + strings.Repeat("\n", rng.IntN(2))
			if rng.IntN(2) == 0 {
				text = gzipped(t, text)
			}
			return parse(strings.NewReader(text), checkBaskets)
		}
		got, err := read()
		require.NoError(t, err, "seed %d", seed)
		require.Equal(t, want, got, "seed %d", seed)

		bad := rng.IntN(len(texts))
		texts[bad] = "a | | b"
		_, err = read()
		require.EqualError(t, err, fmt.Sprintf("line %d: basket 2 is empty", bad+1), "seed %d", seed)
	}
}

func TestACutGzipIsNeverTakenForAShorterFile(t *testing.T) {
	packed := gzipped(t, "a b\nc d\ne f\n")
	for size := 2; size < len(packed); size++ {
		_, err := parse(strings.NewReader(packed[:size]), checkNoBar)
		require.ErrorContains(t, err, "unexpected EOF", "%d bytes", size)
	}
}
