package domain

import (
	"errors"
	"fmt"
	"hash/fnv"
	"math/bits"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	// DefaultSpace is the space of a command or a request that names none.
	DefaultSpace = "default"
	// MaxSpaceNameBytes bounds a space's name.
	MaxSpaceNameBytes = 100
	// MaxPartitions bounds the locks that one transaction takes.
	MaxPartitions = 64
)

// Space is an independent recommender.
type Space struct {
	Name       string
	Prefix     string // of its schemas' names; no other space has had it
	Partitions int
	CreatedAt  time.Time
}

// Setup is how a new recommender is to take its ratings. Its zero value leaves each part at its default.
type Setup struct {
	Model   Model
	Scale   *Scale
	Weights EventWeights
}

// Default is the space that every database has.
var Default = Space{Name: DefaultSpace, Prefix: "thaw", Partitions: 1}

// Schema names where a partition is stored.
func (s Space) Schema(partition int) string {
	if s.Prefix == Default.Prefix {
		return s.Prefix
	}
	return s.Prefix + "_" + strconv.Itoa(partition)
}

// CheckSpaceName allows any text that a header can carry unchanged.
func CheckSpaceName(name string) error {
	switch {
	case name == "" || len(name) > MaxSpaceNameBytes:
		return fmt.Errorf("must have 1 to %d bytes", MaxSpaceNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("must be UTF-8 text with no control characters")
	case strings.TrimSpace(name) != name:
		return errors.New("must not begin or end with a space")
	}
	return nil
}

// NoSpace is the error for a space that does not exist.
func NoSpace(name string) *Error {
	return &Error{Code: NotFound, Field: "Thaw-Space",
		Message: fmt.Sprintf("there is no space named %q; `thaw space list` shows those there are, and `thaw space create` makes one", name)}
}

// PartitionOf says which of a space's partitions has a user. Stored data depends on it, so it can never change.
// FNV-1a is stirred by an odd multiplier, since ids that count up differ only in its low bits.
func PartitionOf(userID string, partitions int) int {
	hash := fnv.New64a()
	hash.Write([]byte(userID))
	sum := hash.Sum64()
	place, _ := bits.Mul64((sum^sum>>32)*0x9e3779b97f4a7c15, uint64(partitions))
	return int(place)
}

// Peer is a running server, as the others know it.
type Peer struct {
	Token string   // admits another server to it
	URL   string   // where they reach it
	Holds []string // the schemas of the partitions that it serves
}
