package main

import (
	"fmt"
	"io"
	"text/tabwriter"
	"time"
)

// figure is a measurement with its unit.
type figure struct {
	value float64
	text  string
}

func perSecond(rate float64) figure { return figure{rate, fmt.Sprintf("%.0f/s", rate)} }

func lasting(d time.Duration) figure {
	if d >= time.Second {
		return figure{d.Seconds(), fmt.Sprintf("%.2f s", d.Seconds())}
	}
	return figure{d.Seconds(), fmt.Sprintf("%.2f ms", 1000*d.Seconds())}
}

// target bounds a ratio. The zero value sets no bound.
type target struct{ atLeast, atMost float64 }

func (t target) judge(ratio float64) (bound, verdict string) {
	switch verdict = "MISSED"; {
	case t.atLeast > 0:
		if ratio >= t.atLeast {
			verdict = "met"
		}
		return "≥ " + spell(t.atLeast), verdict
	case t.atMost > 0:
		if ratio <= t.atMost {
			verdict = "met"
		}
		return "≤ " + spell(t.atMost), verdict
	}
	return "", ""
}

func spell(ratio float64) string {
	if ratio < 0.5 {
		return fmt.Sprintf("1/%.3g", 1/ratio)
	}
	return fmt.Sprintf("%.3g", ratio)
}

type row struct {
	what, against       string
	measured, yardstick figure
	target              target
}

type report []row

func (r *report) add(what string, measured figure, against string, yardstick figure, t target) {
	*r = append(*r, row{what, against, measured, yardstick, t})
}

func (r report) print(out io.Writer) {
	if len(r) == 0 {
		return
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "What\tMeasured\tAgainst\t\tRatio\tTarget\t")
	for _, row := range r {
		ratio := row.measured.value / row.yardstick.value
		bound, verdict := row.target.judge(ratio)
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%s\n", row.what, row.measured.text, row.against, row.yardstick.text, spell(ratio), bound, verdict)
	}
	table.Flush()
}
