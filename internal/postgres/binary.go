package postgres

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"time"

	"thaw/internal/domain"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// The large tables are decoded here, straight from Postgres's binary format. Scanning them through
// reflection would take longer than Postgres takes to send them.

const (
	copyHeaderBytes = 19 // the signature, the flags, and the length of an extension that is always empty
	// postgresEpoch is the start of the year 2000, in Unix microseconds.
	postgresEpoch = 946_684_800_000_000
)

var errCopyFormat = errors.New("a COPY message is not one whole row")

func int2(field []byte) int16     { return int16(binary.BigEndian.Uint16(field)) }
func int4(field []byte) int32     { return int32(binary.BigEndian.Uint32(field)) }
func float4(field []byte) float32 { return math.Float32frombits(binary.BigEndian.Uint32(field)) }
func float8(field []byte) float64 { return math.Float64frombits(binary.BigEndian.Uint64(field)) }

// unixMicros decodes a timestamptz that may be null.
func unixMicros(field []byte) int64 {
	if field == nil {
		return domain.NoTime
	}
	return int64(binary.BigEndian.Uint64(field)) + postgresEpoch
}

func timestamp(unixMicros int64) pgtype.Timestamptz {
	return pgtype.Timestamptz{Time: time.UnixMicro(unixMicros), Valid: unixMicros != domain.NoTime}
}

// eachRawRow hands over the fields of a query's rows as copyOut does.
func eachRawRow(add func(fields [][]byte)) func(pgx.Rows) error {
	return eachRow(func(row pgx.Rows) error {
		add(row.RawValues())
		return nil
	})
}

// copyOut calls add with the fields of each row of a query. They are valid only during the call.
func copyOut(ctx context.Context, conn *link, query string, add func(fields [][]byte)) error {
	_, err := conn.PgConn().CopyTo(ctx, &copyDecoder{add: add, skip: copyHeaderBytes}, "COPY ("+conn.turn(query)+") TO STDOUT (FORMAT binary)")
	return err
}

// copyDecoder relies on the protocol's promise of one message a row, and on pgx writing each as it comes.
type copyDecoder struct {
	add    func(fields [][]byte)
	skip   int
	fields [][]byte
}

func (d *copyDecoder) Write(message []byte) (int, error) {
	if len(message) < d.skip+2 {
		return 0, errCopyFormat
	}
	count, rest := int16(binary.BigEndian.Uint16(message[d.skip:])), message[d.skip+2:]
	d.skip, d.fields = 0, d.fields[:0]
	for range count {
		if len(rest) < 4 || int(int4(rest)) > len(rest)-4 {
			return 0, errCopyFormat
		}
		var field []byte
		size := int4(rest)
		if rest = rest[4:]; size >= 0 {
			field, rest = rest[:size], rest[size:]
		}
		d.fields = append(d.fields, field)
	}
	if len(rest) > 0 {
		return 0, errCopyFormat
	}
	if count > 0 { // The trailer has a count of -1.
		d.add(d.fields)
	}
	return len(message), nil
}
