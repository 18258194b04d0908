package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// text is a window of decoded text that slides over a file. After fill it holds the longest row
// allowed or the rest of the file, so parsers work on a plain string and cells are slices of it.
type text struct {
	rest string
	line int // of the start of rest
	done bool

	source   io.Reader
	raw      bytes.Buffer
	encoding string // "" until the content shows it
	unicode  bool   // saw UTF-8 beyond ASCII
	western  string // the first words that were read as Windows-1252
}

func newText(source io.Reader, magic, name string) (*text, error) {
	t := &text{source: source, line: 1}
	var given encoding.Encoding
	switch {
	case strings.HasPrefix(magic, byteOrderMark):
	case strings.HasPrefix(magic, "\xFF\xFE\x00\x00"), strings.HasPrefix(magic, "\x00\x00\xFE\xFF"):
		t.encoding, given = "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(magic, "\xFF\xFE"), strings.HasPrefix(magic, "\xFE\xFF"):
		t.encoding, given = "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case name != "":
		var err error
		if given, err = encodingNamed(name); err != nil {
			return nil, err
		}
		t.encoding = name
	case halfZero(magic, 1):
		t.encoding, given = "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case halfZero(magic, 0):
		t.encoding, given = "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case isBinary(magic):
		return nil, errors.New("it is not text, nor a workbook, zip or gzip")
	}
	if given != nil && given != unicode.UTF8 { // its decoder would hide bad bytes from the checks on each cell
		t.source = given.NewDecoder().Reader(source)
	}
	err := t.fill()
	t.rest = strings.TrimLeft(t.rest, byteOrderMark)
	return t, err
}

func encodingNamed(name string) (encoding.Encoding, error) {
	aliases := map[string]string{"latin-1": "latin1", "cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "utf-8-sig": "utf-8"}
	label := strings.ToLower(name)
	if alias, ok := aliases[label]; ok {
		label = alias
	}
	named, err := htmlindex.Get(label)
	if err != nil {
		return nil, fmt.Errorf("--encoding %s is not known: try utf-8, windows-1252, windows-1251, shift_jis or gbk", Quote(name))
	}
	return named, nil
}

// halfZero recognises UTF-16 with no mark: digits and delimiters put a zero in every second byte.
func halfZero(magic string, parity int) bool {
	var zeros [2]int
	for at := range len(magic) {
		if magic[at] == 0 {
			zeros[at%2]++
		}
	}
	return zeros[parity] > len(magic)/6 && zeros[1-parity] <= zeros[parity]/8
}

func isBinary(magic string) bool {
	controls := 0
	for at := range len(magic) {
		if magic[at] < '\t' {
			controls++
		}
	}
	return controls > 4 && controls > len(magic)/50 && strings.Contains(magic, "\x00")
}

func (t *text) fill() error {
	if t.done || len(t.rest) > MaxRowBytes+1 {
		return nil
	}
	_, err := io.CopyN(&t.raw, t.source, 2*MaxRowBytes)
	if t.done = errors.Is(err, io.EOF); err != nil && !t.done {
		return err
	}
	whole := t.raw.Len()
	if !t.done { // leave the last word for the next block, so that no character is split
		tail := whole - MaxRowBytes/2
		whole = tail + 1 + bytes.LastIndexAny(t.raw.Bytes()[tail:], "\n\r ,")
	}
	block := t.raw.Next(whole)
	if t.encoding == "" {
		if block, err = t.decode(block); err != nil {
			return err
		}
	}
	t.rest += string(block)
	return nil
}

// decode takes a block of no stated encoding for UTF-8, and each byte that is not for Windows-1252.
func (t *text) decode(block []byte) ([]byte, error) {
	if utf8.Valid(block) {
		t.unicode = t.unicode || utf8.RuneCount(block) != len(block)
		return block, nil
	}
	decoded := make([]byte, 0, len(block)+len(block)/8)
	for at := 0; at < len(block); {
		end := at
		for end < len(block) && block[end] >= utf8.RuneSelf {
			end++
		}
		switch run := block[at:end]; {
		case len(run) == 0:
			decoded, end = append(decoded, block[at]), at+1
		case utf8.Valid(run):
			decoded, t.unicode = append(decoded, run...), true
		case looksWestern(block, at, end):
			decoded = appendWestern(decoded, run)
			if t.western == "" {
				t.western = string(appendWestern(nil, wordAround(block, at, end)))
			}
		default:
			line := t.line + countLines(t.rest+string(decoded))
			return nil, fmt.Errorf("line %d is not UTF-8, and as Windows-1252 it would read %s: name the file's encoding "+
				"with --encoding, such as windows-1250, windows-1251, windows-1252, shift_jis, gbk or euc-kr",
				line, Quote(string(appendWestern(nil, wordAround(block, at, end)))))
		}
		at = end
	}
	return decoded, nil
}

// advance moves the window past n bytes.
func (t *text) advance(n int) {
	t.line += countLines(t.rest[:n])
	t.rest = t.rest[n:]
}

func (t *text) String() string {
	switch {
	case t.encoding != "":
		return t.encoding
	case t.western == "":
		return "UTF-8"
	case t.unicode:
		return fmt.Sprintf("UTF-8 mixed with Windows-1252 (as in %s; if that is wrong, pass --encoding)", Quote(t.western))
	}
	return fmt.Sprintf("Windows-1252 (as in %s; if that is wrong, pass --encoding)", Quote(t.western))
}

func countLines(s string) int {
	count := strings.Count(s, "\n")
	if strings.IndexByte(s, '\r') >= 0 {
		count += strings.Count(s, "\r") - strings.Count(s, "\r\n")
	}
	return count
}

// lineEnd returns where the first line of s stops, and where the next starts.
func lineEnd(s string) (stop, next int) {
	for stop < len(s) && s[stop] != '\n' && s[stop] != '\r' {
		stop++
	}
	if strings.HasPrefix(s[stop:], "\r\n") {
		return stop, stop + 2
	}
	return stop, min(stop+1, len(s))
}
