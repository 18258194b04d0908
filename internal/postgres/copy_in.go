package postgres

import (
	"context"
	"encoding/binary"
	"io"
	"math"

	"github.com/jackc/pgx/v5/pgtype"

	"thaw/internal/domain"
)

// copyIn sends rows to a table by binary COPY. It calls fill for each in turn.
func copyIn(ctx context.Context, conn *link, target string, rows int, fill func(i int, row *copyRow)) error {
	if rows == 0 {
		return nil
	}
	source := &copyEncoder{rows: rows, fill: fill}
	source.row.bytes = append([]byte("PGCOPY\n\xff\r\n\x00"), make([]byte, 8)...)
	_, err := conn.PgConn().CopyFrom(ctx, source, "COPY "+conn.turn(target)+" FROM STDIN (FORMAT binary)")
	return err
}

// copyEncoder encodes rows as they are read. The format's trailer is optional.
type copyEncoder struct {
	next, rows int
	fill       func(i int, row *copyRow)
	row        copyRow
}

func (e *copyEncoder) Read(p []byte) (int, error) {
	row := &e.row
	for ; e.next < e.rows && len(row.bytes) < len(p); e.next++ {
		start := len(row.bytes)
		row.bytes, row.fields = append(row.bytes, 0, 0), 0
		e.fill(e.next, row)
		binary.BigEndian.PutUint16(row.bytes[start:], row.fields)
	}
	if len(row.bytes) == 0 {
		return 0, io.EOF
	}
	n := copy(p, row.bytes)
	row.bytes = row.bytes[:copy(row.bytes, row.bytes[n:])]
	return n, nil
}

// copyRow takes the fields of one row, in order.
type copyRow struct {
	bytes  []byte
	fields uint16
}

func (r *copyRow) field(size int32) []byte {
	r.fields++
	return binary.BigEndian.AppendUint32(r.bytes, uint32(size))
}

func (r *copyRow) int4(value int32) *copyRow {
	r.bytes = binary.BigEndian.AppendUint32(r.field(4), uint32(value))
	return r
}

func (r *copyRow) int8(value int64) *copyRow {
	r.bytes = binary.BigEndian.AppendUint64(r.field(8), uint64(value))
	return r
}

func (r *copyRow) float4(value float32) *copyRow { return r.int4(int32(math.Float32bits(value))) }

func (r *copyRow) float8(value float64) *copyRow { return r.int8(int64(math.Float64bits(value))) }

func (r *copyRow) text(value string) *copyRow {
	r.bytes = append(r.field(int32(len(value))), value...)
	return r
}

func (r *copyRow) bytea(value []byte) { r.bytes = append(r.field(int32(len(value))), value...) }

func (r *copyRow) null() *copyRow {
	r.bytes = r.field(-1)
	return r
}

func (r *copyRow) jsonb(text *string) *copyRow {
	if text == nil {
		return r.null()
	}
	return r.text("\x01" + *text) // the version of jsonb's binary form
}

func (r *copyRow) timestamp(unixMicros int64) *copyRow {
	if unixMicros == domain.NoTime {
		return r.null()
	}
	return r.int8(unixMicros - postgresEpoch)
}

func (r *copyRow) int4s(values []int32) *copyRow {
	header := [...]uint32{1, 0, pgtype.Int4OID, uint32(len(values)), 1} // one dimension, with no nulls, counted from 1
	r.bytes = r.field(int32(4*len(header) + 8*len(values)))
	for _, word := range header {
		r.bytes = binary.BigEndian.AppendUint32(r.bytes, word)
	}
	for _, value := range values {
		r.bytes = binary.BigEndian.AppendUint64(r.bytes, 4<<32|uint64(uint32(value))) // its length, and itself
	}
	return r
}
