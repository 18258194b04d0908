package table

import (
	"fmt"
	"regexp"
	"strings"
)

// delimiters are in order of preference: the earlier are less likely to stand inside a cell.
var delimiters = []struct{ name, text, plural string }{
	{"tab", "\t", "tabs"},
	{"::", "::", `"::"`},
	{"semicolon", ";", "semicolons"},
	{"comma", ",", "commas"},
	{"pipe", "|", "pipes"},
	{"space", spaces, "spaces"},
}

const sniffRows = 200

var (
	sepLine = regexp.MustCompile(`^"?(?i:sep)=([^\r\n"])"?[,;\t]*(\r\n|\r|\n)`)
	// spacedRow matches a row like `7 12 3,5`, whose one comma is a decimal one.
	spacedRow = regexp.MustCompile(`(?m)^ *[^\s,]+ +[^\s,]+ +-?\d+,\d+(\s|$)`)
)

func describeDelimiter(text string) string {
	for _, d := range delimiters {
		if d.text == text {
			return "separated by " + d.plural
		}
	}
	return "separated by " + Quote(text)
}

func newDelimited(t *text, o Options) (*delimited, error) {
	d := &delimited{text: t, delimiter: o.Delimiter, wellQuoted: o.WellQuoted}
	for _, known := range delimiters {
		if strings.EqualFold(o.Delimiter, known.name) {
			d.delimiter = known.text
		}
	}
	if d.delimiter == `\t` {
		d.delimiter = "\t"
	}
	if strings.ContainsAny(d.delimiter, "\"\r\n") {
		return nil, fmt.Errorf("--delimiter %s cannot hold a quote or a line break", Quote(d.delimiter))
	}
	if hint := sepLine.FindStringSubmatch(t.rest[:min(len(t.rest), sniffBytes)]); hint != nil {
		t.advance(len(hint[0]))
		if d.delimiter == "" {
			d.delimiter = hint[1]
		}
	}
	if d.delimiter == "" {
		d.delimiter = sniff(t.rest)
	}
	return d, nil
}

// fit is how well a delimiter splits the first rows.
type fit struct {
	delimiter string
	width     int     // the most usual, of two or more
	regular   float64 // the share of rows that are so wide
	split     float64 // the share of rows with two cells or more
}

// sniff picks the delimiter that splits the rows most regularly. Spaces are the last resort, as they
// stand inside titles and times with a regularity of their own.
func sniff(s string) string {
	best := fit{delimiter: ","}
	for _, d := range delimiters[:len(delimiters)-1] {
		f := measure(s, d.text)
		rare := best.delimiter == "\t" || best.delimiter == "::"
		if f.regular > best.regular || f.regular == best.regular && f.width > best.width && !rare {
			best = f
		}
	}
	spaced := measure(s, spaces)
	decimalCommas := best.delimiter == "," && best.width == 2 && spaced.regular >= best.regular &&
		spacedRow.MatchString(s[:min(len(s), 1<<14)])
	if decimalCommas || best.split < 0.5 && spaced.regular > best.split {
		return spaces
	}
	return best.delimiter
}

func measure(s, delimiter string) fit {
	d := delimited{text: &text{rest: s[:min(len(s), MaxRowBytes/4)], done: true}, delimiter: delimiter}
	f, rows, widths := fit{delimiter: delimiter}, 0, map[int]int{}
	for ; rows < sniffRows && d.text.rest != ""; rows++ {
		length, fault := d.split(d.text.rest)
		line := trim(d.text.rest[:length])
		d.text.advance(length)
		width := len(d.cells)
		switch {
		case line == "":
			rows--
		case fault == nil && width >= 2:
			f.split++
			widths[width]++
			if widths[width] > widths[f.width] || widths[width] == widths[f.width] && width > f.width {
				f.width = width
			}
		}
	}
	f.regular, f.split = float64(widths[f.width])/float64(max(rows, 1)), f.split/float64(max(rows, 1))
	return f
}
