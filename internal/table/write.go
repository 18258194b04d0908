package table

import (
	"strings"
	"unicode"
)

// AppendCell appends text as one CSV cell, which Unguard gets back from a Reader unchanged and a
// spreadsheet does not take for a formula. With quote set it is read back as Exact in any case.
func AppendCell(line []byte, text string, quote bool) []byte {
	if startsFormula(strings.TrimLeft(text, "'")) {
		text = "'" + text
	}
	if !quote && trim(text) == text && !strings.ContainsAny(text, "\",;\t\r\n") {
		return append(line, text...)
	}
	line = append(line, '"')
	line = append(line, strings.ReplaceAll(text, `"`, `""`)...)
	return append(line, '"')
}

// Unguard removes what keeps a cell as text in a spreadsheet: the apostrophe before something that
// starts like a formula, or the wrapping of ="007".
func Unguard(text string) string {
	switch {
	case text == "" || text[0] != '\'' && text[0] != '=':
		return text
	case text[0] == '\'' && startsFormula(strings.TrimLeft(text, "'")):
		return text[1:]
	case len(text) >= 3 && strings.HasPrefix(text, `="`) && strings.IndexByte(text[2:], '"') == len(text)-3:
		return text[2 : len(text)-1]
	}
	return text
}

func startsFormula(text string) bool {
	if text != "" && strings.IndexByte("\t\r\n", text[0]) >= 0 {
		return true
	}
	for _, r := range text {
		if !unicode.IsSpace(r) {
			return strings.ContainsRune("=+-@＝＋－＠", r)
		}
	}
	return false
}
