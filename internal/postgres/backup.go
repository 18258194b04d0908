package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// definitionsLock is the advisory lock on the definitions of Thaw's tables and keys. A backup shares it,
// and whatever changes them holds it alone, since pg_dump reads some of them outside its snapshot.
const definitionsLock = migrationLock + 1

// Backup has pg_dump write one snapshot of every space, or of the one that is named, to a file. An earlier file of that name is
// replaced only by a complete one. The database may have any encoding, and the file is in UTF-8.
func Backup(ctx context.Context, pgDump Tools, databaseURL, path string) error {
	s, err := pgDump.connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer s.Close()
	if !s.used {
		return errors.New("that database holds nothing of Thaw's to back up; check --data-dir or DATABASE_URL")
	}
	program := pgDump.suiting(s.major)[0]
	switch {
	case program.Major < s.major:
		return fmt.Errorf("the server is Postgres %d, which pg_dump %d cannot read; %s", s.major, program.Major, installAdvice(s.major))
	case program.Major > s.major:
		pgDump.Logger.Warn(fmt.Sprintf("the server is Postgres %d and pg_dump is %d, so restoring this backup will take `thaw restore` with pg_restore and psql %[2]d or later; "+
			"for one that the server's own programs can restore, %s", s.major, program.Major, installAdvice(s.major)))
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; name a file to write, such as thaw.dump", path)
	}
	chosen, err := s.dumpFlags(ctx, pgDump.Space)
	if err != nil {
		return err
	}
	dump, tidy, err := s.address.client(ctx, program.Path, append(chosen, "--format=custom", "--no-privileges", "--encoding=UTF8")...)
	if err != nil {
		return err
	}
	defer tidy()
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".unfinished-")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	defer file.Close()
	dump.Stdout = file
	err = s.lend(ctx, func(conn *link) error {
		waiting := func() { pgDump.Logger.Info("waiting for an import, a rebuild or an upgrade to end") }
		if err := shareDefinitions(ctx, conn, waiting); err != nil {
			return err
		}
		return s.runDump(ctx, dump, file)
	})
	if err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// dumpFlags choose the schemas of a space, or with none named, of all.
func (s *Store) dumpFlags(ctx context.Context, name string) (flags []string, err error) {
	if name == "" {
		return []string{"--schema=thaw", "--schema=" + registrySchema, "--schema=" + spacePrefix + "*", "--exclude-table-data=" + registrySchema + ".servers"}, nil
	}
	space, err := s.FindSpace(ctx, name)
	for partition := range space.Partitions {
		flags = append(flags, "--schema="+space.Schema(partition))
	}
	return flags, err
}

// runDump keeps Citus steady until pg_dump begins to write. By then it has locked every table, which started its
// snapshot on each worker.
func (s *Store) runDump(ctx context.Context, dump *exec.Cmd, file *os.File) error {
	done := make(chan error, 1)
	err := s.steady(ctx, func() error {
		go func() { done <- runClient(ctx, dump) }()
		for len(done) == 0 && isEmpty(file) {
			time.Sleep(5 * time.Millisecond)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return <-done
}

func isEmpty(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Size() == 0
}

// shareDefinitions opens a transaction that keeps the definitions as they are until it ends.
func shareDefinitions(ctx context.Context, conn *link, waiting func()) error {
	if _, err := conn.Exec(ctx, beginLong(conn)); err != nil {
		return err
	}
	var held bool
	if err := conn.QueryRow(ctx, "SELECT pg_try_advisory_xact_lock_shared($1)", definitionsLock).Scan(&held); err != nil || held {
		return err
	}
	waiting()
	_, err := conn.Exec(ctx, "SELECT pg_advisory_xact_lock_shared($1)", definitionsLock)
	return err
}
