package published

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

type files map[string]string

func (f files) write(t *testing.T) string {
	folder := t.TempDir()
	for name, text := range f {
		path := filepath.Join(folder, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o750))
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
	return folder
}

func TestEachProtocolHidesWhatItScores(t *testing.T) {
	// Each folder is named for another protocol than its own.
	folder := files{
		"baskets/sequences.txt.gz": gzipped(t, "a b c\nc z\n"),
		"sequences/train.txt":      "a b\nc\n",
		"sequences/test.txt":       "a b a b\n",
		"sessions/split.txt":       "a | c b c\nb |\n",
		"split/baskets.txt":        "a b | a | c a c\n",
		"notes/README":             "",
		"README":                   "",
	}.write(t)
	splits, err := Read(folder, 1)
	require.NoError(t, err)
	var got []string
	for _, s := range splits {
		got = append(got, s.Name+" "+s.Protocol.Name+" "+s.Protocol.Metric.String())
	}
	require.Equal(t, []string{"baskets sequences NDCG@10", "sequences sessions MRR@20", "sessions split Recall@20", "split baskets Recall@10"}, got)

	const day = 24 * time.Hour
	first, second := splits[0].Rows[0].At, splits[0].Rows[2].At
	assert.NotEqual(t, first, second)
	assert.Equal(t, []Row{{0, "a", first}, {0, "b", first.Add(day)}, {1, "c", second}}, splits[0].Rows)
	assert.Equal(t, []Case{{User: 0, Hidden: []string{"c"}}}, splits[0].Cases, "z is in no history")

	after := func(seconds time.Duration) time.Time { return epoch.Add(seconds * time.Second) }
	assert.Equal(t, []Row{{0, "a", after(0)}, {0, "b", after(10)}, {1, "c", after(60)}}, splits[1].Rows)
	visit := []domain.Rating{{ItemID: "a", Value: 2, RatedAt: after(140)}, {ItemID: "b", Value: 1, RatedAt: after(130)}}
	assert.Equal(t, []Case{{Visit: visit, Hidden: []string{"b"}}}, splits[1].Cases)

	assert.Equal(t, []Row{{User: 0, Item: "a"}, {User: 1, Item: "b"}}, splits[2].Rows)
	assert.Equal(t, []Case{{User: 0, Hidden: []string{"b", "c"}}}, splits[2].Cases)

	first = splits[3].Rows[0].At
	assert.Equal(t, []Row{{0, "a", first}, {0, "b", first}, {0, "a", first.Add(day)}}, splits[3].Rows)
	assert.Equal(t, []Case{{User: 0, Hidden: []string{"a", "c"}}}, splits[3].Cases)

	alone, err := Read(filepath.Join(folder, "split"), 1)
	require.NoError(t, err)
	require.Len(t, alone, 1)
	assert.Equal(t, splits[3].Rows, alone[0].Rows)
}

func TestBadInputNamesItsFileLineAndCause(t *testing.T) {
	for want, f := range map[string]files{
		"sequences.txt: line 2: has one item":       {"sequences.txt": "a b\na,b\n"},
		"sequences.txt: line 1: the item id":        {"sequences.txt": "a " + strings.Repeat("b", 5000)},
		"sequences.txt: no line has a hidden item":  {"sequences.txt": "a b\n"},
		"train.txt: line 1: has a bar":              {"train.txt": "a | b", "test.txt": "a b"},
		"test.txt: is empty":                        {"train.txt": "a b", "test.txt": "\n"},
		"test.txt needs train.txt beside it":        {"test.txt": "a b"},
		"baskets.txt: line 3: has one basket":       {"good/split.txt": "a | b", "wrong/baskets.txt": "a | b\n\na b"},
		"split.txt: line 1: has 2 bars":             {"split.txt": "a | b | c"},
		"split.txt: line 1: has no item before":     {"split.txt": "| b"},
		"holds both baskets.txt and split.txt":      {"baskets.txt": "a | b", "split.txt": "a | b"},
		"holds both split.txt and split.txt.gz":     {"split.txt": "a | b", "split.txt.gz": ""},
		"sequences.txt, or train.txt and test.txt,": {"ratings.csv": ""},
	} {
		_, err := Read(f.write(t), 1)
		assert.ErrorContains(t, err, want)
	}
}

func TestASampleDependsOnItsSeedAlone(t *testing.T) {
	var s Split
	for user := range 100 {
		s.Cases = append(s.Cases, Case{User: user})
	}
	assert.Equal(t, s.Sample(20, 1)[:10], s.Sample(10, 1))
	assert.NotEqual(t, s.Sample(10, 1), s.Sample(10, 2))
	assert.Len(t, s.Sample(0, 1), 100)
	assert.Len(t, s.Sample(500, 1), 100)
}
