package postgres

import (
	"cmp"
	"encoding/binary"
	"errors"

	"thaw/internal/graphfilter"
	"thaw/internal/ledger"
)

// A staged user is this header, and then their id, their attributes as JSON, and their edges, ratings and marks as
// encoding/binary lays those out. A backup may hold some, so a change to any of these types needs a new version.
type patchHeader struct {
	Version           uint8
	Described, Fitted bool
	Bias              float32
	Attached          int32
	Received          int64
	// The lengths of what follows.
	ID, Attributes, Edges, Ratings, Marks uint32
}

const patchVersion = 1

var errPatchFormat = errors.New("a row of staged_users is damaged, or was written by a newer thaw")

func appendPatch(encoded []byte, u *ledger.UserPatch) []byte {
	var attributes string
	if text := encodeAttributes(u.Attributes); text != nil {
		attributes = *text
	}
	encoded = appendFixed(encoded, patchHeader{patchVersion, u.Described, u.Fitted, u.Bias, u.Attached, u.Received,
		uint32(len(u.ID)), uint32(len(attributes)), uint32(len(u.Edges)), uint32(len(u.Ratings)), uint32(len(u.Marks))})
	encoded = append(append(encoded, u.ID...), attributes...)
	return appendFixed(appendFixed(appendFixed(encoded, u.Edges), u.Ratings), u.Marks)
}

func appendFixed[T any](encoded []byte, value T) []byte {
	encoded, _ = binary.Append(encoded, binary.LittleEndian, value) // It fails only for a type of no fixed size.
	return encoded
}

// decodePatch reads a row's key and patch.
func decodePatch(f [][]byte) (*ledger.UserPatch, error) {
	d := &patchDecoder{rest: f[1]}
	headers := decodeFixed[patchHeader](d, 1)
	if d.err != nil || headers[0].Version != patchVersion {
		return nil, errPatchFormat
	}
	h := headers[0]
	u := &ledger.UserPatch{Key: int4(f[0]), Described: h.Described, Fitted: h.Fitted, Bias: h.Bias, Attached: h.Attached, Received: h.Received}
	u.ID = string(decodeFixed[byte](d, h.ID))
	attributes, err := decodeAttributes(decodeFixed[byte](d, h.Attributes))
	u.Attributes, u.Edges = attributes, decodeFixed[graphfilter.Edge](d, h.Edges)
	u.Ratings, u.Marks = decodeFixed[ledger.PatchedRating](d, h.Ratings), decodeFixed[ledger.PatchedMark](d, h.Marks)
	if cmp.Or(d.err, err) != nil || len(d.rest) > 0 {
		return nil, errPatchFormat
	}
	return u, nil
}

type patchDecoder struct {
	rest []byte
	err  error
}

func decodeFixed[T any](d *patchDecoder, count uint32) []T {
	if int(count) > len(d.rest) {
		d.err = errPatchFormat
	}
	if count == 0 || d.err != nil {
		return nil
	}
	values := make([]T, count)
	read, err := binary.Decode(d.rest, binary.LittleEndian, values)
	d.rest, d.err = d.rest[read:], err
	return values
}
