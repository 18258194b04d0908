package main

import (
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"
)

// score is an accuracy figure. Unlike a speed, it is the same on every machine, and so needs no yardstick.
type score struct {
	what   string
	mean   float64
	stdErr float64 // the standard error of the mean, or NaN if there is none
	cases  int
}

func meanOf(what string, values []float64) score {
	mean, deviation := stat.MeanStdDev(values, nil)
	return score{what, mean, stat.StdErr(deviation, float64(len(values))), len(values)}
}

type scores []score

func (all scores) print(out io.Writer) {
	if len(all) == 0 {
		return
	}
	text := func(value float64) string {
		if math.IsNaN(value) {
			return "-"
		}
		return fmt.Sprintf("%.4f", value)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "What\tScore\tStandard error\tCases")
	for _, s := range all {
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\n", s.what, text(s.mean), text(s.stdErr), s.cases)
	}
	table.Flush()
}

// share counts how often something holds.
type share struct{ held, cases int }

func (s *share) count(holds bool) {
	if s.cases++; holds {
		s.held++
	}
}

// score has no standard error, since the items of one list are not independent cases.
func (s share) score(what string) score {
	return score{what, float64(s.held) / float64(s.cases), math.NaN(), s.cases}
}
