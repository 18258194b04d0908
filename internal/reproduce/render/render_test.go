package render_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce"
	"thaw/internal/reproduce/render"
)

func exampleReport() *reproduce.Report {
	result := func(name string) reproduce.Result {
		return reproduce.Result{
			Name:     name,
			Methods:  []reproduce.Method{reproduce.Online, reproduce.OKL},
			RNMSE:    map[reproduce.Method]reproduce.Figure{reproduce.Online: {Mean: 0.5, Sdev: 0.25}, reproduce.OKL: {Mean: math.NaN()}},
			Settings: map[reproduce.Method]reproduce.Setting{reproduce.Online: {Step: 0.01, Mu: 0.1}},
			Printed:  reproduce.Printed{RNMSE: map[reproduce.Method]reproduce.Figure{reproduce.Online: {Mean: 0.56, Sdev: 0.02}}},
			Trace: reproduce.Trace{
				Batch:     graphfilter.Filter{1, 2},
				Snapshots: []reproduce.Snapshot{{Step: 100, Filter: graphfilter.Filter{1, 1}}},
				Regret:    []reproduce.RegretPoint{{Step: 1, Regret: 1, Bound: 50}, {Step: 100, Regret: -20, Bound: 900}},
			},
		}
	}
	ratings := result("MovieLens")
	return &reproduce.Report{
		Runs: 2, MovieLens: &ratings, Source: &reproduce.Source{Users: 50, StartingUsers: 26, Items: 20},
		Synthetic: reproduce.Synthetic{Filter: result("Filter"), WMean: result("WMean"), Kernel: result("Kernel")},
	}
}

func TestTextSetsOurFiguresBesideThePapers(t *testing.T) {
	var out strings.Builder
	if err := render.Text(&out, exampleReport()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`Online filter +0.500 ± 0.250 +0.56 ± 0.02 +η = 0.01, μ = 0.1`, `OKL +diverged +-`, `not MovieLens 100K`} {
		if !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("no %q in:\n%s", want, out.String())
		}
	}
}

func TestJSONHasNullsForAMethodThatDiverged(t *testing.T) {
	var out, compact bytes.Buffer
	if err := render.JSON(&out, exampleReport()); err != nil {
		t.Fatal(err)
	}
	if err := json.Compact(&compact, out.Bytes()); err != nil {
		t.Fatal(err)
	}
	want := `"movielens":{"rnmse":{"okl":{"mean":null,"sdev":null},"online":{"mean":0.5,"sdev":0.25}}`
	if !strings.Contains(compact.String(), want) {
		t.Errorf("no %s in %s", want, compact.String())
	}
}

func TestFolderHoldsEveryPictureThatItsPageShows(t *testing.T) {
	dir := t.TempDir()
	if err := render.Folder(dir, exampleReport()); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(dir, render.PageName))
	if err != nil {
		t.Fatal(err)
	}
	pictures := regexp.MustCompile(`<img src="([^"]+)"`).FindAllSubmatch(page, -1)
	if len(pictures) != 8 {
		t.Fatalf("the page shows %d pictures, want 8", len(pictures))
	}
	for _, match := range pictures {
		content, err := os.ReadFile(filepath.Join(dir, string(match[1])))
		if err != nil {
			t.Fatal(err)
		}
		var picture struct {
			XMLName xml.Name `xml:"svg"`
		}
		if err := xml.Unmarshal(content, &picture); err != nil || bytes.Contains(content, []byte("NaN")) {
			t.Errorf("%s is not a sound SVG: %v", match[1], err)
		}
	}
}
