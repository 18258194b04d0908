package postgres

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/database"
	"github.com/golang-migrate/migrate/v4/source/iofs"
	"github.com/jackc/pgx/v5"

	"thaw/migrations"
)

// migrationLock is the advisory lock that makes replicas migrate one at a time: "thaw" in ASCII.
const migrationLock = 0x74686177

// createSchema avoids IF NOT EXISTS, which asks for the right to create even when there is nothing to.
const createSchema = `DO $$ BEGIN
	IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'thaw') THEN
		EXECUTE format('CREATE SCHEMA %I', 'thaw');
	END IF;
END $$`

// alter commits what f does to schemas, however long it takes, one process at a time.
func (s *Store) alter(ctx context.Context, f func(conn *link) error) error {
	return s.lend(ctx, func(conn *link) error {
		begin := beginLong(conn)
		if s.citus { // A schema is made on the coordinator, and only then distributed, over one connection to each worker.
			begin += "SET LOCAL citus.enable_schema_based_sharding = off; SET LOCAL citus.multi_shard_modify_mode = 'sequential';"
		}
		if _, err := conn.Exec(ctx, fmt.Sprintf("%sSELECT pg_advisory_xact_lock(%d)", begin, migrationLock)); err != nil {
			return err
		}
		if err := f(conn); err != nil {
			return err
		}
		_, err := conn.Exec(ctx, "COMMIT")
		return err
	})
}

// migrate applies every pending step in one transaction. golang-migrate's own Postgres driver commits a
// dirty mark before each step, which a kill leaves for a human to clear, and takes a session lock, which
// a pooler loses.
func (s *Store) migrate(ctx context.Context) error {
	if s.used { // Most starts have nothing to do, and need not wait for another process's turn.
		if current, _ := s.current(ctx); current {
			return nil
		}
	}
	return s.alter(ctx, func(conn *link) error { return migrateSchema(ctx, conn) })
}

// Migrate brings a partition's schema up to date. Unlike Open it makes none, so a dropped space stays dropped.
func (s *Store) Migrate(ctx context.Context) error {
	if current, err := s.current(ctx); err != nil || current {
		return err
	}
	return s.alter(ctx, func(conn *link) error {
		if _, _, err := (&migrationTx{ctx, conn}).Version(); err != nil {
			return err
		}
		return migrateSchema(ctx, conn)
	})
}

func (s *Store) current(ctx context.Context) (current bool, err error) {
	err = s.query(ctx, func(row pgx.Rows) error { return row.Scan(&current) },
		"SELECT version = $1 AND NOT dirty FROM thaw.schema_migrations ORDER BY version", latestVersion())
	return current, err
}

// latestVersion relies on the steps being numbered from 1, with no gaps.
func latestVersion() uint {
	steps, _ := fs.Glob(migrations.Files, "*.up.sql")
	return uint(len(steps))
}

func migrateSchema(ctx context.Context, conn *link) error { return applySteps(ctx, conn, ".") }

func migrateRegistry(ctx context.Context, conn *link) error {
	return applySteps(ctx, &link{conn.Conn, &schema{name: registrySchema}, conn.citus}, "spaces")
}

func applySteps(ctx context.Context, conn *link, folder string) error {
	steps, err := iofs.New(migrations.Files, folder)
	if err != nil {
		return err
	}
	defer steps.Close()
	driver := &migrationTx{ctx, conn}
	version, err := driver.prepare()
	switch {
	case hasState(err, readOnlyTransaction):
		return fmt.Errorf("cannot set up the schema %q (%w); the database is read-only, so name the primary server", conn.name, err)
	case hasState(err, connectionFailure):
		return fmt.Errorf("cannot open the schema %q (%w); start the Citus worker that it needs", conn.name, err)
	case err != nil:
		return fmt.Errorf("cannot set up the schema %q (%w); the database user must own it, or be allowed to create it", conn.name, err)
	}
	if version != database.NilVersion {
		step, _, err := steps.ReadUp(uint(version))
		if errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("the database has schema version %d, which is newer than this program, and has been left untouched; "+
				"upgrade thaw, or restore a backup from before the upgrade into another database", version)
		} else if err != nil {
			return err
		}
		step.Close()
	}
	migrator, err := migrate.NewWithInstance("iofs", steps, "postgres", driver)
	if err != nil {
		return err
	}
	if err := migrator.Up(); err != nil && !errors.Is(err, migrate.ErrNoChange) {
		return fmt.Errorf("updating the schema failed, and changed nothing: %w", err)
	}
	return nil
}

// migrationTx is a golang-migrate driver over one transaction. That interface passes no context.
type migrationTx struct {
	ctx context.Context
	tx  *link
}

// prepare makes the version table if there is none, and reads it.
func (m *migrationTx) prepare() (int, error) {
	err := m.exec(createSchema + `;
		DO $$ BEGIN
			IF NOT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'thaw' AND tablename = 'schema_migrations') THEN
				CREATE TABLE thaw.schema_migrations (version bigint PRIMARY KEY, dirty boolean NOT NULL);
			END IF;
		END $$`)
	if err != nil {
		return 0, err
	}
	version, _, err := m.Version()
	return version, err
}

func (m *migrationTx) exec(sql string) error {
	_, err := m.tx.Exec(m.ctx, sql)
	return err
}

func (m *migrationTx) Run(step io.Reader) error {
	sql, err := io.ReadAll(step)
	if err != nil {
		return err
	}
	return m.exec(fmt.Sprintf("SELECT pg_advisory_xact_lock(%d);\n%s", definitionsLock, sql))
}

func (m *migrationTx) Version() (version int, dirty bool, err error) {
	err = m.tx.QueryRow(m.ctx, "SELECT version, dirty FROM thaw.schema_migrations ORDER BY version DESC").Scan(&version, &dirty)
	if errors.Is(err, pgx.ErrNoRows) {
		return database.NilVersion, false, nil
	}
	return version, dirty, err
}

func (m *migrationTx) SetVersion(version int, dirty bool) error {
	return m.exec(fmt.Sprintf("DELETE FROM thaw.schema_migrations; INSERT INTO thaw.schema_migrations VALUES (%d, %t)", version, dirty))
}

// The transaction already holds the lock, and is its caller's to end.

func (*migrationTx) Lock() error                          { return nil }
func (*migrationTx) Unlock() error                        { return nil }
func (*migrationTx) Close() error                         { return nil }
func (*migrationTx) Drop() error                          { return errors.ErrUnsupported }
func (*migrationTx) Open(string) (database.Driver, error) { return nil, errors.ErrUnsupported }
