package postgres

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"thaw/internal/domain"
)

// schema is where one partition of one space is stored. All SQL, the migrations' too, is written for the schema
// "thaw", and is turned to another on its way out. The name is Thaw's own making, and never a client's text.
type schema struct {
	name   string
	turned sync.Map // statements in batches, which are few and constant, as written to as sent
	// packed is the head's, for whoever in this process holds the write lock. See unpack.go.
	packed atomic.Bool
}

// turn leaves alone SQL that it has turned before, for whichever schema.
func (s *schema) turn(sql string) string {
	if s.name == domain.Default.Prefix {
		return sql
	}
	return strings.ReplaceAll(strings.ReplaceAll(sql, "thaw.", s.name+"."), "'thaw'", "'"+s.name+"'")
}

// claim turns the statements of a batch that no schema has yet. One batch can so write to several.
func (s *schema) claim(batch *pgx.Batch) {
	if s.name == domain.Default.Prefix {
		return
	}
	for _, query := range batch.QueuedQueries {
		if !strings.Contains(query.SQL, "thaw.") {
			continue
		}
		turned, known := s.turned.Load(query.SQL)
		if !known {
			turned, _ = s.turned.LoadOrStore(query.SQL, s.turn(query.SQL))
		}
		query.SQL = turned.(string)
	}
}

// link is a connection on which "thaw" means one schema. SQL that goes through PgConn must be turned first.
type link struct {
	*pgx.Conn
	*schema
	citus bool
}

// to is the same connection, and transaction, for another partition.
func (l *link) to(s *Store) *link { return &link{l.Conn, s.schema, l.citus} }

func (l *link) Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error) {
	return l.Conn.Exec(ctx, l.turn(sql), args...)
}

func (l *link) Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error) {
	return l.Conn.Query(ctx, l.turn(sql), args...)
}

func (l *link) QueryRow(ctx context.Context, sql string, args ...any) pgx.Row {
	return l.Conn.QueryRow(ctx, l.turn(sql), args...)
}

func (l *link) SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults {
	l.claim(batch)
	return l.Conn.SendBatch(ctx, batch)
}
