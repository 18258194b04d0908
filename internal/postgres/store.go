// Package postgres keeps Thaw's data, and the log by which replicas follow one another.
//
// It holds no state on a connection between transactions, beyond prepared statements and LISTEN, and does
// without those behind a pooler such as PgBouncer.
package postgres

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"thaw/internal/domain"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	// patience is how long a small request may take before the link is given up for dead.
	patience = 4 * time.Second
	// perRow is added to it for each row that a request is known to touch.
	perRow      = 500 * time.Microsecond
	pingTimeout = time.Second
	// defaultConnections is the least that the pool may grow to, unless the URL says.
	defaultConnections = 8
)

// Store implements ledger.Store, for one partition of one space.
type Store struct {
	*connections
	*schema
	partitions []*Store      // of its space, itself among them
	share      chan struct{} // of the lockers, for its space, so that one which is stuck leaves some to the others
	notifiedAt atomic.Int64  // Unix nanoseconds
}

// connections are shared by all spaces.
type connections struct {
	server
	address *address
	pool    *pgxpool.Pool
	// lockers bounds the connections that wait for write locks. One stays free, for the reads that the holder of
	// a lock may be waiting on.
	lockers   chan struct{}
	signature string // on this process's notifications
	watchers  watchers
	// previewing is held while a second index is being read.
	previewing sync.Mutex
}

var _ ledger.Store = (*Store)(nil)

// Open connects, brings the default space's schema up to date, and returns its store. Its errors never hold
// the password.
func Open(ctx context.Context, databaseURL string) (*Store, error) {
	s, err := connect(ctx, databaseURL)
	if err != nil {
		return nil, err
	}
	if err = s.check(); err == nil {
		err = s.migrate(ctx)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close ends all connections. It does not wait long for those whose link is dead.
func (s *Store) Close() {
	closed := make(chan struct{})
	go func() {
		s.pool.Close()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(pingTimeout):
	}
}

func connect(ctx context.Context, databaseURL string) (*Store, error) {
	at, err := parseURL(databaseURL)
	if err != nil {
		return nil, err
	}
	found, err := inspect(ctx, at.ConnConfig)
	if err != nil {
		return nil, unreachable(at.ConnConfig, err)
	}
	if found.pooled {
		// Binary values as before, but each statement is parsed anew, unnamed.
		at.ConnConfig.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	if parameters(databaseURL)["pool_max_conns"] == "" {
		at.MaxConns = max(at.MaxConns, defaultConnections)
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), at.Config)
	if err != nil {
		return nil, err
	}
	shared := &connections{server: found, address: at, pool: pool, lockers: make(chan struct{}, max(1, at.MaxConns-1)), signature: rand.Text()}
	return (&Store{connections: shared}).Of(domain.Default)[0], nil
}

// session is lend for the work of a request. A connection that is read-only may only have outlived a
// failover, so f gets a second try on a new one. It cannot have written anything on the first.
func (s *Store) session(ctx context.Context, f func(conn *link) error) error {
	err := classify(s.lend(ctx, f))
	if errors.Is(err, ledger.ErrReadOnly) {
		s.pool.Reset()
		err = classify(s.lend(ctx, f))
	}
	return err
}

// CheckWritable implements ledger.Store.
func (s *Store) CheckWritable(ctx context.Context) error {
	return s.session(ctx, func(conn *link) error {
		var readOnly bool
		var batch pgx.Batch
		batch.Queue("SELECT current_setting('transaction_read_only')::bool").QueryRow(func(row pgx.Row) error { return row.Scan(&readOnly) })
		if err := send(ctx, conn, &batch, 0); err != nil || !readOnly {
			return err
		}
		return ledger.ErrReadOnly
	})
}

// lend gives f a connection, and rolls back any transaction that f leaves open.
func (s *Store) lend(ctx context.Context, f func(conn *link) error) error {
	waiting, cancel := context.WithTimeout(ctx, max(patience, s.address.ConnConfig.ConnectTimeout))
	conn, err := s.pool.Acquire(waiting)
	cancel()
	if err != nil {
		return err
	}
	defer conn.Release()
	err = f(&link{conn.Conn(), s.schema, s.citus})
	switch {
	case conn.Conn().IsClosed():
		if ctx.Err() == nil {
			s.pool.Reset() // Whatever broke this connection has most likely broken the idle ones.
		}
	case conn.Conn().PgConn().TxStatus() != 'I':
		ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), pingTimeout)
		defer cancel()
		_, _ = conn.Exec(ending, "ROLLBACK") // Should it fail, the pool closes the connection.
	}
	return err
}

// send runs a batch in one round trip, within the time that its number of rows deserves.
func send(ctx context.Context, conn *link, batch *pgx.Batch, rows int) error {
	ctx, cancel := context.WithTimeout(ctx, patience+time.Duration(rows)*perRow)
	defer cancel()
	return conn.SendBatch(ctx, batch).Close()
}

// query runs one short statement outside any transaction, and calls scan on each row.
func (s *Store) query(ctx context.Context, scan func(pgx.Rows) error, sql string, args ...any) error {
	return s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		batch.Queue(sql, args...).Query(eachRow(scan))
		return send(ctx, conn, &batch, 0)
	})
}

func eachRow(scan func(pgx.Rows) error) func(pgx.Rows) error {
	return func(rows pgx.Rows) error {
		for rows.Next() {
			if err := scan(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	}
}
