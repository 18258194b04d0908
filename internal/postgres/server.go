package postgres

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	oldestMajor = 13
	// transactionTimeoutSince is the first major version with that setting. Earlier ones refuse its name.
	transactionTimeoutSince = 17

	createUTF8 = "CREATE DATABASE name ENCODING 'UTF8' LOCALE 'C' TEMPLATE template0"
)

// server is what Thaw must know of the Postgres at an address.
type server struct {
	pooled   bool // a pooler stands between, so transactions move from one server connection to another
	major    int
	encoding string
	citus    bool // the database has that extension, in a version that distributes schemas
	used     bool // it has tables in Thaw's schema
}

// inspect knows a pooler by its having to make up the process id in its handshake, since it has not yet
// chosen a server connection.
func inspect(ctx context.Context, config *pgx.ConnConfig) (found server, err error) {
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return found, err
	}
	ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
	defer cancel()
	defer conn.Close(ctx)
	var pid int64
	err = conn.QueryRow(ctx, `SELECT pg_backend_pid(), current_setting('server_version_num')::int / 10000, current_setting('server_encoding'),
		EXISTS (SELECT FROM pg_tables WHERE schemaname = 'thaw'), EXISTS (SELECT FROM pg_proc WHERE proname = 'citus_schema_distribute')`, pgx.QueryExecModeSimpleProtocol).
		Scan(&pid, &found.major, &found.encoding, &found.used, &found.citus)
	found.pooled = pid != int64(conn.PgConn().PID())
	return found, err
}

// check refuses a server that cannot keep everything that a client may send. SQL_ASCII converts nothing,
// so Thaw's text is already UTF-8 there, and a database that is in use may stay.
func (s server) check() error {
	switch {
	case s.major < oldestMajor:
		return fmt.Errorf("the server is Postgres %d, and Thaw needs %d or later", s.major, oldestMajor)
	case s.encoding == "UTF8", s.encoding == "SQL_ASCII" && s.used:
		return nil
	case s.used:
		return fmt.Errorf("the database's encoding is %s, and Thaw needs UTF-8 to store any text; it has been left untouched. "+
			"To move your data, run `thaw backup FILE` on it, make another with `%s`, and run `thaw restore FILE` on that", s.encoding, createUTF8)
	}
	return fmt.Errorf("the database's encoding is %s, and Thaw needs UTF-8 to store any text; make one with `%s`", s.encoding, createUTF8)
}

// noTimeouts lifts, for the rest of a transaction, the limits that a role, a database or a URL may set.
// They are meant for an application's short queries. It takes no snapshot.
func noTimeouts(conn *link) string {
	sql := "SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;"
	version := conn.PgConn().ParameterStatus("server_version") // such as "17.2 (Debian)" or "18beta1"
	if major, _ := strconv.Atoi(strings.TrimSuffix(version, strings.TrimLeft(version, "0123456789"))); major >= transactionTimeoutSince {
		sql += " SET LOCAL transaction_timeout = 0;"
	}
	return sql
}

// beginLong opens a transaction that may take, or stand idle for, any time. The keepalives free its locks
// within a minute if this machine vanishes meanwhile.
func beginLong(conn *link) string {
	return "BEGIN ISOLATION LEVEL READ COMMITTED; " + noTimeouts(conn) +
		"SET LOCAL tcp_keepalives_idle = 30; SET LOCAL tcp_keepalives_interval = 10; SET LOCAL tcp_keepalives_count = 3;"
}

// unreachable boils pgx's line for each attempt down to one sentence.
func unreachable(config *pgx.ConnConfig, err error) error {
	if errors.Is(err, context.Canceled) {
		return err
	}
	_, address := pgconn.NetworkAddress(config.Host, config.Port)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		advice := "check DATABASE_URL or --database-url"
		switch {
		case refusal.Code == undefinedObject:
			advice += ", whose parameters must be libpq's, pool_max_conns or settings of the server"
		case strings.Contains(refusal.Message, "unsupported startup parameter"):
			advice = "a pooler passes on few settings, so take this one out of the URL and PGOPTIONS, and set it with ALTER ROLE"
		}
		return fmt.Errorf("the database at %s refused the connection (%s); %s", address, refusal.Message, advice)
	}
	cause := err.Error()[strings.LastIndexAny(err.Error(), "\n\t")+1:]
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		cause = failure.Err.Error()
	}
	return fmt.Errorf("cannot reach the database at %s (%s); start it, or check DATABASE_URL or --database-url", address, cause)
}
