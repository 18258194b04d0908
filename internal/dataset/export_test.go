package dataset_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"thaw/internal/dataset"
	"thaw/internal/recsys"
	"thaw/internal/sample"
)

func checkRoundTrip(t *testing.T, data *recsys.Dataset) {
	t.Helper()
	out := t.TempDir()
	if err := dataset.Export(out, data); err != nil {
		t.Fatal(err)
	}
	if back, _, err := dataset.Read(t.Context(), out, options{}); err != nil || !reflect.DeepEqual(back, data) {
		t.Errorf("%.2000s\ncame back as\n%.2000s\n%v", spell(data), spell(back), err)
	}
}

func spell(data *recsys.Dataset) string {
	if data == nil {
		return "nothing"
	}
	return data.Scale.String() + " " + ratingsOf(data) + " " + itemsOf(data)
}

func TestExportComesBack(t *testing.T) {
	data := sample.Generate(sample.Options{Users: 40})
	checkRoundTrip(t, data)
	data.Scale = recsys.ImplicitScale
	checkRoundTrip(t, data)
	checkRoundTrip(t, &recsys.Dataset{Items: []recsys.DatasetItem{}, Ratings: []recsys.DatasetRating{}, Scale: recsys.DefaultScale, ScaleGiven: true})
}

func FuzzExportComesBack(f *testing.F) {
	for _, text := range []string{"=SUM(A1)", "'-1", " a ", "a|b", "a;b", "a,b", "[]", "['a']", "Total", "1.5E+10", "#N/A", `\N`, "# x", "item_id", "title",
		"e\u0301", "a,b,c\n1,2", "\"", "(no genres listed)", "\uFEFF", "```", "\x01\x01\x01\x01\x01"} {
		f.Add(text, text, text, 0.1+0.2, int64(1))
	}
	f.Add("a", "", "b", -1.234, int64(-62135596800e6))
	f.Fuzz(func(t *testing.T, id, title, category string, value float64, ratedAt int64) {
		scale := recsys.Scale{Min: -1e9, Max: 1e9}
		const years1To9999 = 62135596800e6
		if errors.Join(recsys.CheckID(id), recsys.CheckTitle(title), recsys.CheckID(category)) != nil || !scale.Holds(value) ||
			id == "other" || category == "other" || ratedAt < -years1To9999 || ratedAt > years1To9999 {
			return
		}
		checkRoundTrip(t, &recsys.Dataset{
			Users: []string{id, "other"},
			Items: []recsys.DatasetItem{
				{Described: true, Item: recsys.Item{ID: id, Title: title, Categories: []string{category}, Hidden: true}},
				{Described: true, Item: recsys.Item{ID: "other", Categories: []string{"other", category}}},
			},
			Ratings: []recsys.DatasetRating{{Value: value, RatedAt: ratedAt}, {Item: 1, RatedAt: recsys.NoTime}},
			Scale:   scale, ScaleGiven: true,
		})
	})
}

func TestExportReplacesOnlyAnExport(t *testing.T) {
	data, theirs := sample.Generate(sample.Options{Users: 2}), folder{"ratings.csv": "precious"}.write(t)
	err := dataset.Export(theirs, data)
	if kept, _ := os.ReadFile(filepath.Join(theirs, "ratings.csv")); err == nil || string(kept) != "precious" {
		t.Errorf("the file holds %.20q, %v", kept, err)
	}
	ours := t.TempDir()
	err = errors.Join(dataset.Export(ours, data), dataset.Export(ours, data))
	if entries, _ := os.ReadDir(ours); err != nil || len(entries) != 3 {
		t.Errorf("%v, %v", entries, err)
	}
}
