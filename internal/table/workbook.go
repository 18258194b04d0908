package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// exactDigits is where a spreadsheet starts to round whole numbers.
const exactDigits = 1e15

var shownAsDate = regexp.MustCompile(`\d[-/:]\d|\d\.\d+\.\d|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|年`)

// IsWorkbook reports whether a zip is an xlsx file.
func IsWorkbook(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "xl/workbook.xml" })
}

func (r *Reader) openWorkbook(archive *zip.Reader, content *io.SectionReader, o Options) error {
	var unpacked uint64
	for _, file := range archive.File {
		if unpacked += min(file.UncompressedSize64, MaxWorkbookBytes+1); unpacked > MaxWorkbookBytes {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d GiB: save it as CSV", MaxWorkbookBytes>>30)
		}
	}
	if err := checkExpansion(unpacked, content.Size()); err != nil {
		return err
	}
	book, err := excelize.OpenReader(content, excelize.Options{UnzipSizeLimit: MaxWorkbookBytes})
	if err != nil {
		return damaged(err)
	}
	r.closers = append(r.closers, book)
	name, err := r.chooseSheet(book, o)
	if err == nil {
		r.format, err = r.openSheet(book, name)
	}
	return err
}

// chooseSheet finds the sheet that was named, or else the only visible one that holds the table.
func (r *Reader) chooseSheet(book *excelize.File, o Options) (string, error) {
	var all, filled, fitting []string
	for _, name := range book.GetSheetList() {
		if strings.EqualFold(name, o.Sheet) {
			return name, nil
		}
		all = append(all, Quote(name))
		if visible, _ := book.GetSheetVisible(name); !visible || o.Sheet != "" {
			continue
		}
		s, err := r.openSheet(book, name)
		if err != nil {
			continue // a chart has a sheet with no rows
		}
		head, err := readHead(s)
		if err != nil {
			return "", err
		}
		if len(head) > 0 {
			filled = append(filled, name)
			if o.Fits != nil && o.Fits(head) {
				fitting = append(fitting, name)
			}
		}
	}
	switch {
	case len(fitting) == 1:
		return fitting[0], nil
	case len(filled) == 1:
		return filled[0], nil
	case len(filled) == 0 && o.Sheet == "":
		return "", errors.New("the workbook is empty")
	}
	return "", fmt.Errorf("the workbook has the sheets %s: name one with --sheet (for a catalogue, --items-sheet)", strings.Join(all, ", "))
}

// sheet reads each row twice: as stored, since a format may show 4.5 as 5, and as shown, since only
// the format tells a date from a number, or 007 from 7.
type sheet struct {
	book          *excelize.File
	name          string
	stored, shown *excelize.Rows
	from1904      bool
	line          int
	cells         []Cell
}

func (r *Reader) openSheet(book *excelize.File, name string) (*sheet, error) {
	s := &sheet{book: book, name: name}
	for _, rows := range []**excelize.Rows{&s.stored, &s.shown} {
		var err error
		if *rows, err = book.Rows(name); err != nil {
			return nil, damaged(err)
		}
		r.closers = append(r.closers, *rows)
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	s.from1904 = properties.Date1904 != nil && *properties.Date1904
	return s, nil
}

func (s *sheet) String() string { return "xlsx, sheet " + Quote(s.name) }

func (s *sheet) next() (Row, error) {
	for s.stored.Next() && s.shown.Next() {
		s.line++
		stored, storedErr := s.stored.Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := s.shown.Columns()
		if err := errors.Join(storedErr, shownErr); err != nil {
			return Row{}, damaged(err)
		}
		s.cells = s.cells[:0]
		for column, text := range stored {
			if column < len(shown) {
				text = s.reconcile(column, text, shown[column])
			}
			s.cells = append(s.cells, Cell{Text: trim(text)})
		}
		if row := (Row{Line: s.line, Cells: s.cells}); row.Width() > MaxColumns {
			return Row{}, rowTooWide(s.line)
		} else if row.Width() > 0 {
			return row, nil
		}
	}
	if err := s.stored.Error(); err != nil {
		return Row{}, damaged(err)
	}
	return Row{}, io.EOF
}

// reconcile picks a cell's text. A number too long to be exact gets an exponent, which shows it.
func (s *sheet) reconcile(column int, stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	if err == nil && math.Abs(number) >= exactDigits && (stored != shown || strings.HasSuffix(stored, "0") && s.holdsNumber(column)) {
		return strconv.FormatFloat(number, 'E', 14, 64)
	}
	if stored == shown || err != nil {
		return stored
	}
	plain := strconv.FormatFloat(number, 'f', -1, 64)
	switch {
	case shown == "TRUE", shown == "FALSE", strings.TrimLeft(shown, "0") == plain:
		return shown
	case number > 366 && number < 1e5 && shownAsDate.MatchString(shown):
		if date, err := excelize.ExcelDateToTime(number, s.from1904); err == nil {
			return date.Round(time.Second).Format(time.DateTime)
		}
	}
	return plain
}

// holdsNumber tells a number from digits kept as text. It loads the whole sheet, so it is asked seldom.
func (s *sheet) holdsNumber(column int) bool {
	cell, nameErr := excelize.CoordinatesToCellName(column+1, s.line)
	kind, err := s.book.GetCellType(s.name, cell)
	return nameErr == nil && err == nil && (kind == excelize.CellTypeNumber || kind == excelize.CellTypeUnset)
}
