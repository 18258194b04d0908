// Package render turns a reproduction's report into tables, plots and a page that shows them.
package render

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"thaw/internal/reproduce"
)

// table is a table of text, in no format yet.
type table struct {
	Title  string
	Note   string
	Header []string
	Rows   [][]string
}

var methodNames = map[reproduce.Method]string{
	reproduce.Online:     "Online filter",
	reproduce.BS:         "Batch (BS)",
	reproduce.OKL:        "OKL",
	reproduce.OKLPerItem: "OKL per item, same η",
	reproduce.IT1:        "IT1",
	reproduce.IT2:        "IT2",
	reproduce.WKNN:       "WKNN",
	reproduce.Mean:       "Always the mean",
	reproduce.Bank:       "Thaw's bank",
}

// Text writes the paper's tables, with our figures beside the printed ones.
func Text(w io.Writer, report *reproduce.Report) error {
	out := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(out, caption(report))
	for _, t := range tables(report) {
		fmt.Fprintf(out, "\n%s\n", t.Title)
		if t.Note != "" {
			fmt.Fprintln(out, t.Note)
		}
		for _, row := range append([][]string{t.Header}, t.Rows...) {
			fmt.Fprintln(out, "  "+strings.Join(row, "\t"))
		}
	}
	return out.Flush()
}

func caption(report *reproduce.Report) string {
	if report.Runs == 1 {
		return fmt.Sprintf("One run, with seed %d.", report.Seed)
	}
	return fmt.Sprintf("Mean ± standard deviation over %d runs, with seed %d.", report.Runs, report.Seed)
}

func tables(report *reproduce.Report) []table {
	var all []table
	regret := table{Title: "Normalised regret (Table II)", Header: []string{"Signal", "Ours", "Paper"}}
	for _, result := range report.Results() {
		if result != report.MovieLens {
			all = append(all, errorTable("rNMSE on the "+result.Name+" signal (Table I)", result))
		}
		regret.Rows = append(regret.Rows, []string{result.Name, measured(result.NormalizedRegret), plain(result.Printed.NormalizedRegret)})
	}
	all = append(all, regret)
	if report.MovieLens != nil {
		ratings := errorTable("rNMSE on MovieLens (Table III)", report.MovieLens)
		ratings.Note = describeSource(report.Source)
		all = append(all, ratings, diversityTable(report.MovieLens))
	}
	return all
}

func describeSource(s *reproduce.Source) string {
	note := fmt.Sprintf("%d starting users, %d arrivals, %d items, %d ratings.", s.StartingUsers, s.Users-s.StartingUsers, s.Items, s.Ratings)
	if !s.MatchesPaper() {
		note += " This is not MovieLens 100K, so the paper's figures do not apply to it."
	}
	return note
}

func errorTable(title string, result *reproduce.Result) table {
	t := table{Title: title, Header: []string{"Method", "Ours", "Paper", "Chosen setting"}}
	for _, method := range result.Methods {
		t.Rows = append(t.Rows, []string{
			methodNames[method], measured(result.RNMSE[method]), printed(result.Printed.RNMSE, method), describeSetting(result.Settings[method]),
		})
	}
	return t
}

func diversityTable(result *reproduce.Result) table {
	t := table{Title: "AD@10 on MovieLens (section IV-B)", Header: []string{"Method", "Ours", "Paper"}}
	for _, method := range result.Methods {
		if figure, ok := result.ADAt10[method]; ok {
			t.Rows = append(t.Rows, []string{methodNames[method], measured(figure), printed(result.Printed.ADAt10, method)})
		}
	}
	return t
}

const absent = "-"

// measured gives three decimals, or two significant digits where those would hide the figure.
func measured(f reproduce.Figure) string {
	switch size := math.Abs(f.Mean); {
	case !f.Finite():
		return "diverged"
	case size > 0 && size < 1e-4 || size >= 1e4:
		return fmt.Sprintf("%.1e ± %.1e", f.Mean, f.Sdev)
	case size > 0 && size < 0.01:
		return fmt.Sprintf("%.5f ± %.5f", f.Mean, f.Sdev)
	default:
		return fmt.Sprintf("%.3f ± %.3f", f.Mean, f.Sdev)
	}
}

func printed(figures map[reproduce.Method]reproduce.Figure, method reproduce.Method) string {
	f, ok := figures[method]
	if !ok {
		return absent
	}
	return plain(f.Mean) + " ± " + plain(f.Sdev)
}

func plain(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func describeSetting(s reproduce.Setting) string {
	var parts []string
	if s.Lambda != 0 && s.Variance == 0 {
		parts = append(parts, "linear kernel")
	}
	for _, p := range []struct {
		name  string
		value float64
	}{{"σ²", s.Variance}, {"λ", s.Lambda}, {"η", s.Step}, {"μ", s.Mu}, {"ridge", s.Ridge}} {
		if p.value != 0 {
			parts = append(parts, p.name+" = "+plain(p.value))
		}
	}
	if len(parts) == 0 {
		return absent
	}
	return strings.Join(parts, ", ")
}
