package table_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"thaw/internal/table"
)

// read returns each row as "line: cell¦cell", or as "line! fault".
func read(content string, o table.Options) ([]string, error) {
	r, err := table.Open(strings.NewReader(content), o)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var rows []string
	for {
		row, err := r.Next()
		switch {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return rows, err
		case row.Fault != nil:
			rows = append(rows, fmt.Sprintf("%d! %v", row.Line, row.Fault))
		default:
			var cells []string
			for _, cell := range row.Cells {
				cells = append(cells, cell.Text)
			}
			rows = append(rows, fmt.Sprintf("%d: %s", row.Line, strings.Join(cells, "¦")))
		}
	}
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func gzipped(text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	fmt.Fprint(w, text)
	w.Close()
	return out.String()
}

func zipped(namesAndTexts ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(namesAndTexts, 2) {
		entry, _ := w.Create(pair[0])
		fmt.Fprint(entry, pair[1])
	}
	w.Close()
	return out.String()
}

func TestEveryFormGivesTheSameRows(t *testing.T) {
	const plain = "José,007,4.5\nZoë,b,3\n"
	for name, content := range map[string]string{
		"plain":               plain,
		"semicolons":          strings.ReplaceAll(plain, ",", ";"),
		"tabs":                strings.ReplaceAll(plain, ",", "\t"),
		"pipes":               strings.ReplaceAll(plain, ",", "|"),
		"colons":              strings.ReplaceAll(plain, ",", "::"),
		"aligned":             "  José  007 4.5\n  Zoë   b   3 \n",
		"padded":              strings.ReplaceAll(plain, ",", " , "),
		"quoted":              "\"José\", \"007\",\"4.5\"\n\"Zoë\",\"b\" ,\"3\"",
		"CRLF":                strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(plain, "\n", "\r"),
		"empty rows":          plain + ",,\n  \n\x1A",
		"mark":                "\uFEFF" + plain,
		"UTF-16":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
		"UTF-16BE, no mark":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
		"Windows-1252":        encoded(charmap.Windows1252, plain),
		"two encodings":       "Jos\xE9,007,4.5\nZoë,b,3\n",
		"gzip":                gzipped(plain),
		"zip":                 zipped("README", "x", "__MACOSX/._r.csv", "x", "r.csv", plain),
		"gzip in zip":         zipped("r.csv.gz", gzipped(plain)),
		"JSON Lines":          "{\"u\":\"Jos\\u00e9\",\"i\":\"007\",\"r\":4.5}\n{\"r\":3,\"i\":\"b\",\"u\":\"Zoë\"}",
		"nested JSON, listed": "[{\"u\":{\"id\":\"José\"},\"i\":\"007\",\"r\":4.5},\n{\"u\":{\"id\":\"Zoë\"},\"i\":\"b\",\"r\":3}]",
	} {
		if got, err := read(content, table.Options{}); err != nil || !slices.Equal(got, []string{"1: José¦007¦4.5", "2: Zoë¦b¦3"}) {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestAwkwardText(t *testing.T) {
	for _, c := range []struct {
		content string
		o       table.Options
		want    []string
	}{
		{content: "sep=;\na,b;c\n", want: []string{"2: a,b¦c"}},
		{content: "1;2;3,5\n1;3;4,5\n", want: []string{"1: 1¦2¦3,5", "2: 1¦3¦4,5"}},
		{content: "1 2 3,5\n1 3 4,5\n", want: []string{"1: 1¦2¦3,5", "2: 1¦3¦4,5"}},
		{content: "Ann Lee Jones,42\nBo van Dam,7\n", want: []string{"1: Ann Lee Jones¦42", "2: Bo van Dam¦7"}},
		{content: "1::A, B, C::x|y|z|w\n", want: []string{"1: 1¦A, B, C¦x|y|z|w"}},
		{content: "1,\"a \"\"b\"\"\r\nc\", x\n2,\" d \",y", want: []string{"1: 1¦a \"b\"\r\nc¦x", "3: 2¦ d ¦y"}},
		{content: `"1";"A \"B\" C";"12\""`, want: []string{`1: 1¦A "B" C¦12"`}},
		{content: "1\t\"Weird Al\" Y\tx\n2\t\"Open\ty\n", want: []string{"1: 1¦\"Weird Al\" Y¦x", "2: 2¦\"Open¦y"}},
		{content: "1,a,x\n2,\"b,y\n3,c,z\n", want: []string{"1: 1¦a¦x", "2! a quote is opened and never closed", "3: 3¦c¦z"}},
		{content: "1,a,x\n2,\"b,y\n3,12\",z\n", want: []string{"1: 1¦a¦x", "2! a quote is opened and not closed until a later row", "3: 3¦12\"¦z"}},
		{content: "{\"a\":12345678901234567890,\"b\":[1]}\n{a}\n{\"a\":1,\"a\":2}\n",
			want: []string{"1: 12345678901234567890¦[1]", "2! it is not one valid JSON object", `3! it has the key "a" twice`}},
		{content: encoded(charmap.Windows1251, "Иван,1"), o: table.Options{Encoding: "cp1251"}, want: []string{"1: Иван¦1"}},
		{content: "a~~b,c", o: table.Options{Delimiter: "~~"}, want: []string{"1: a¦b,c"}},
	} {
		if got, err := read(c.content, c.o); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%q gave %q, %v; want %q", c.content, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	rows := strings.Repeat("1,2,3\n", 100)
	for _, c := range []struct{ content, want string }{
		{rows + encoded(charmap.Windows1251, "Иван,1,2"), "line 101 is not UTF-8"},
		{encoded(charmap.Windows1250, "Małgorzata,1"), "--encoding"},
		{encoded(japanese.ShiftJIS, "カタカナ,1"), "--encoding"},
		{gzipped(rows)[:30], "cut short"},
		{gzipped(gzipped(gzipped(gzipped(rows)))), "times over"},
		{zipped("a.csv", rows, "b.csv", rows), "2 data files"},
		{zipped("content.xml", "x"), ".xlsx or CSV"},
		{"\xD0\xCF\x11\xE0", ".xls"},
		{"\x89PNG\r\n\x1A\n\x00\x00\x00\rIHDR\x00\x00\x00\x01", "not text"},
		{"[{\"a\":1},\n", "cut short"},
		{rows + strings.Repeat("x", table.MaxRowBytes+1), "line 101 is longer"},
		{rows + strings.Repeat("x,", table.MaxColumns+1), "line 101 has more"},
	} {
		if _, err := read(c.content, table.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q gave %v; want %q", c.content, err, c.want)
		}
	}
}

func TestAZipThatUnpacksTooFarIsRefusedUnread(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "r.csv", Method: zip.Deflate, UncompressedSize64: 1 << 30}); err != nil {
		t.Fatal(err)
	}
	w.Close()
	if _, err := read(out.String(), table.Options{}); err == nil || !strings.Contains(err.Error(), "times its size") {
		t.Error(err)
	}
}

func TestAGzipThatUnpacksTooFarIsStopped(t *testing.T) {
	megabyte := gzipped(strings.Repeat(strings.Repeat("x", 1023)+"\n", 1024))
	if rows, err := read(strings.Repeat(megabyte, 100), table.Options{}); err == nil || !strings.Contains(err.Error(), "times its size") || len(rows) > 20*1024 {
		t.Errorf("after %d rows: %v", len(rows), err)
	}
}

func TestRowsSurviveTheEdgesOfBlocks(t *testing.T) {
	text := strings.Repeat("é", 50_000) + "\r\n" + strings.Repeat("é", 50_001)
	const count = 70 // to 14 MB
	rows, err := read(strings.Repeat("1,\""+text+"\"\r\n", count), table.Options{})
	if err != nil || len(rows) != count {
		t.Fatal(len(rows), err)
	}
	for at, row := range rows {
		if row != fmt.Sprintf("%d: 1¦%s", 2*at+1, text) {
			t.Fatalf("row %d is %.30q…", at, row)
		}
	}
}

func TestWorkbookGivesValuesAndNotTheirLooks(t *testing.T) {
	book := excelize.NewFile()
	styled := func(cell, format string) error {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
		return errors.Join(err, book.SetCellStyle("Data", cell, cell, style))
	}
	_, err := book.NewSheet("Data")
	day := time.Date(2024, 3, 1, 10, 30, 0, 0, time.UTC)
	err = errors.Join(err, book.SetSheetRow("Data", "A2", &[]any{7, "0042", 4.5, day, 9780306406157, 1.2345678901234567e19, true, "12345678901234500000"}),
		styled("A2", "000"), styled("C2", "0"), styled("D2", "d/m/yy"), styled("E2", "0.00E+00"))
	content := func() string {
		out, saveErr := book.WriteToBuffer()
		if err := errors.Join(err, saveErr); err != nil {
			t.Fatal(err)
		}
		return out.String()
	}
	want := []string{"2: 007¦0042¦4.5¦2024-03-01 10:30:00¦9780306406157¦1.23456789012345E+19¦TRUE¦12345678901234500000"}
	if got, err := read(content(), table.Options{}); err != nil || !slices.Equal(got, want) {
		t.Errorf("%q, %v", got, err)
	}
	err = book.SetCellValue("Sheet1", "A1", "Notes")
	if _, err := read(content(), table.Options{}); err == nil || !strings.Contains(err.Error(), "--sheet") {
		t.Errorf("two sheets gave %v", err)
	}
	if got, err := read(content(), table.Options{Sheet: "data"}); err != nil || !slices.Equal(got, want) {
		t.Errorf("%q, %v", got, err)
	}
}
