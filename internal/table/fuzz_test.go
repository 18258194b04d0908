package table_test

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"thaw/internal/table"
)

func FuzzRowsMoveForward(f *testing.F) {
	for _, seed := range []string{"a,b\n1,\"2\r\n3\"\r", "sep=;\n\"a\\\"\";b", "1  \"a b\"\t3", "[{\"a\":{\"b\":1}},2]", "#[\n{\"a\":1}", "\xFF\xFEa\x00", "\xE9::\xE9", gzipped("a|b"), zipped("a", "b,c")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		r, err := table.Open(strings.NewReader(content), table.Options{})
		if err != nil {
			return
		}
		defer r.Close()
		for line := 1; ; {
			row, err := r.Next()
			if err != nil {
				return
			}
			if row.Line < line || slices.ContainsFunc(row.Cells, func(c table.Cell) bool { return !utf8.ValidString(c.Text) }) {
				t.Fatalf("after line %d came %+v", line, row)
			}
			line = row.Line
		}
	})
}

func FuzzCellsComeBack(f *testing.F) {
	for _, seed := range []string{"=1+1", "'=1", "''", " @x", `="7"`, "a\r\nb", `\"`, "\uFEFF", "\t", "```"} {
		f.Add(seed, "x,\"y\"")
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		if first == "" || !utf8.ValidString(first+" "+second) || strings.ContainsRune(first+second, 0) {
			return
		}
		line := table.AppendCell(append(table.AppendCell(nil, first, false), ','), second, false)
		r, err := table.Open(strings.NewReader("a,b\n"+string(line)), table.Options{Delimiter: ",", WellQuoted: true})
		if err != nil {
			t.Fatal(err)
		}
		if head := r.Head(); len(head) != 2 || table.Unguard(head[1].Cell(0).Text) != first || table.Unguard(head[1].Cell(1).Text) != second {
			t.Errorf("%q came back as %+v", line, head)
		}
		cells, err := csv.NewReader(strings.NewReader(string(line))).Read()
		if err != nil || slices.ContainsFunc(cells, func(cell string) bool { return strings.IndexAny(cell, "=+-@\t\r") == 0 }) {
			t.Errorf("another program reads %q as %q, %v", line, cells, err)
		}
	})
}
