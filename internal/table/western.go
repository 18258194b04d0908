package table

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Bytes of Windows-1252, by what they say of a file.
const (
	unlikely    = "\x81\x83\x88\x8D\x8F\x90\x98\x9D" // unassigned, or all but unused
	punctuation = "\x84\x85\x91\x92\x93\x94\x95\x96\x97\xA0\xAB\xB7\xBB"
	// Symbols here, but letters in Central European code pages.
	notInWords = "\xA3\xA5\xAF\xB1\xB3\xB6\xB9\xBC\xBE\xBF"
)

// looksWestern judges block[start:end], a run of bytes beyond ASCII. Western text has an accented
// letter here and there among plain ones. Other code pages spell whole words in such bytes.
func looksWestern(block []byte, start, end int) bool {
	letterAt := func(at int) bool { return at >= 0 && at < len(block) && isLetter(block[at]) }
	letters := 0
	for at := start; at < end; at++ {
		b := block[at]
		inWord := (at > start || letterAt(at-1)) && (at < end-1 || letterAt(at+1))
		switch {
		case strings.IndexByte(unlikely, b) >= 0:
			return false
		case strings.IndexByte(notInWords, b) >= 0 && inWord:
			return false
		case strings.IndexByte(punctuation, b) < 0:
			letters++
		}
	}
	if letterAt(start-1) || letterAt(end) {
		return letters <= 3
	}
	return letters <= 1 || letters == 2 && end-start == 2 && block[start] >= 0xE0 && block[start+1] >= 0xE0
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }

func appendWestern(decoded, run []byte) []byte {
	for _, b := range run {
		decoded = utf8.AppendRune(decoded, charmap.Windows1252.DecodeByte(b))
	}
	return decoded
}

func wordAround(block []byte, start, end int) []byte {
	for start > 0 && isLetter(block[start-1]) {
		start--
	}
	for end < len(block) && (isLetter(block[end]) || block[end] >= utf8.RuneSelf) {
		end++
	}
	return block[start:end]
}
