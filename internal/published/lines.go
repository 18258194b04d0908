package published

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"thaw/internal/domain"
	"thaw/internal/table"
)

// line holds the item ids of each part between bars. It has at least one part.
type line [][]string

func readLines(path string, check func(line) error) ([]line, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := parse(file, check)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return lines, nil
}

// parse knows gzip by its content, since a browser may unpack a download and keep its name.
func parse(source io.Reader, check func(line) error) (lines []line, err error) {
	in := bufio.NewReader(source)
	if head, _ := in.Peek(2); bytes.Equal(head, []byte{0x1f, 0x8b}) { // A failed read fails again below.
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("cannot be unpacked: %w", err)
		}
		in = bufio.NewReader(unpacked)
	}
	for number, ended := 1, false; !ended; number++ {
		text, err := in.ReadString('\n')
		if ended = errors.Is(err, io.EOF); err != nil && !ended {
			return nil, fmt.Errorf("line %d: cannot be read: %w", number, err)
		}
		if text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff")); text == "" {
			continue
		}
		l, err := parseLine(text)
		if err == nil {
			err = check(l)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		lines = append(lines, l)
	}
	if len(lines) == 0 {
		return nil, errors.New("is empty")
	}
	return lines, nil
}

func parseLine(text string) (l line, err error) {
	for part := range strings.SplitSeq(text, "|") {
		ids := strings.Fields(part)
		for _, id := range ids {
			if err := domain.CheckID(id); err != nil {
				return nil, fmt.Errorf("the item id %s %w", table.Quote(id), err)
			}
		}
		l = append(l, ids)
	}
	return l, nil
}
