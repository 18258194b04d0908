// Package architecture_test holds the direction of imports. CONTRIBUTING.md has the map.
package architecture_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/test/thawtest"
)

// layers run from the bottom up. A package may import only those of lower layers, and a subfolder stands
// with its parent.
var layers = []string{
	"domain graphfilter f32 scratch seed tuning table embedded",
	"content filter results tracing published ranker",
	"index",
	"knn similarity",
	"model source policy",
	"bank paper",
	"signal",
	"pipeline",
	"learn lists",
	"ledger",
	"recsys postgres movielens sample",
	"spaces",
	"dataset evaluate reproduce http",
	"cli",
}

const (
	stages      = "source signal bank paper"
	recommender = stages + " knn similarity model ranker policy pipeline learn lists"
)

// forbidden are imports that point down, and still cross a border.
var forbidden = map[string]string{
	"policy":   "ranker", // it reads no score but the order
	"lists":    stages,   // it knows only the pipeline
	"learn":    stages,   // likewise
	"ledger":   stages,   // likewise
	"postgres": recommender,
	"http":     recommender + " index ledger postgres", // it calls the use cases
	"spaces":   recommender + " postgres",
	"dataset":  recommender + " index ledger postgres recsys",
}

func topFolder(path string) (name string, internal bool) {
	name, internal = strings.CutPrefix(path, "thaw/internal/")
	name, _, _ = strings.Cut(name, "/")
	return name, internal
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return slices.Contains(strings.Fields(layer), name) })
}

func TestImportsRunOneWay(t *testing.T) {
	list := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...")
	list.Dir = thawtest.Root(t)
	output, err := list.Output()
	require.NoError(t, err)
	require.Contains(t, string(output), "thaw/internal/recsys ")
	for line := range strings.Lines(string(output)) {
		paths := strings.Fields(line)
		from, _ := topFolder(paths[0])
		if layerOf(from) < 0 {
			t.Errorf("%s is in no layer", from)
		}
		for _, path := range paths[1:] {
			to, internal := topFolder(path)
			switch {
			case strings.HasPrefix(path, "thaw/test/"):
				t.Errorf("%s imports %s, which is for tests", from, path)
			case internal && to != from && (layerOf(to) >= layerOf(from) || slices.Contains(strings.Fields(forbidden[from]), to)):
				t.Errorf("%s may not import %s", from, to)
			case strings.Contains(path, "jackc/pgx") && from != "postgres" && from != "embedded":
				t.Errorf("%s imports %s: SQL belongs in postgres", from, path)
			case path == "net/http" && layerOf(from) < layerOf("recsys") && from != "embedded":
				t.Errorf("%s imports net/http", from)
			}
		}
	}
}
