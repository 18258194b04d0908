package postgres

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var restoreFlags = []string{"--schema=thaw", "--single-transaction", "--no-owner", "--no-privileges", "--no-tablespaces"}

// Restore has pg_restore load an archive, all or nothing, into a database that Thaw has not used. It then
// brings the schema up to date.
func Restore(ctx context.Context, pgRestore Tools, databaseURL string, archive *os.File) error {
	s, err := pgRestore.connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer s.Close()
	program, err := reader(ctx, pgRestore.suiting(s.major), archive)
	if err != nil {
		return err
	}
	if s.used {
		return errors.New("that database is already one of Thaw's, and has been left untouched; restore into a new --data-dir or a new database")
	}
	if err := s.check(); err != nil {
		return err
	}
	if err := s.execLong(ctx, createSchema); err != nil {
		return err
	}
	load := s.restoreDirectly
	if program.Major >= transactionTimeoutSince && s.major < transactionTimeoutSince {
		load = s.restoreByScript
	}
	if err := load(ctx, program, archive); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	if err := s.migrate(ctx); err != nil {
		return err
	}
	return s.execLong(ctx, "ANALYZE "+dataTables)
}

// reader returns the first of the programs that can read an archive, which it leaves rewound.
func reader(ctx context.Context, programs []Program, archive *os.File) (Program, error) {
	var complaint error
	for _, program := range programs {
		var contents bytes.Buffer
		list := exec.CommandContext(ctx, program.Path, "--list")
		list.Stdin, list.Stdout = archive, &contents
		failure := runClient(ctx, list)
		if _, err := archive.Seek(0, io.SeekStart); err != nil {
			return program, err
		}
		switch {
		case failure != nil:
			complaint = cmp.Or(complaint, failure)
		case strings.Contains(contents.String(), " TABLE DATA thaw head "):
			return program, nil
		default:
			return program, fmt.Errorf("%s is not a backup of a Thaw database", archive.Name())
		}
	}
	if strings.Contains(complaint.Error(), "unsupported version") {
		return Program{}, fmt.Errorf("%s was written by a newer pg_dump than any pg_restore here (%w); "+
			"install client programs at least as new, or name their folder with --postgres-bin", archive.Name(), complaint)
	}
	return Program{}, fmt.Errorf("%s is not an archive that can be restored (%w)", archive.Name(), complaint)
}

func (s *Store) restoreDirectly(ctx context.Context, program Program, archive *os.File) error {
	at := *s.address
	// pg_restore lifts only the timeouts that its own version knows.
	if program.Major < transactionTimeoutSince && s.major >= transactionTimeoutSince && !s.pooled {
		at.Config = at.Copy()
		at.ConnConfig.RuntimeParams["transaction_timeout"] = "0"
	}
	restore, tidy, err := at.client(ctx, program.Path, restoreFlags...)
	if err != nil {
		return err
	}
	defer tidy()
	restore.Stdin = archive
	return runClient(ctx, restore)
}

// restoreByScript is for a pg_restore that would begin by setting transaction_timeout, on a server that
// has no such setting. psql runs its script less that line. A script that is cut short has no COMMIT.
func (s *Store) restoreByScript(ctx context.Context, program Program, archive *os.File) error {
	psql, tidy, err := s.address.client(ctx, filepath.Join(filepath.Dir(program.Path), "psql"), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1")
	if err != nil {
		return err
	}
	defer tidy()
	script, feed := io.Pipe()
	write := exec.CommandContext(ctx, program.Path, append([]string{"--file=-"}, restoreFlags...)...)
	write.Stdin, write.Stdout = archive, feed
	written := make(chan error, 1)
	go func() {
		defer feed.Close()
		written <- runClient(ctx, write)
	}()
	psql.Stdin = withoutTransactionTimeout(script)
	err = runClient(ctx, psql)
	script.Close()
	if failure := <-written; err == nil {
		return failure
	}
	return err
}

// withoutTransactionTimeout looks only before the first CREATE, and so never at data.
func withoutTransactionTimeout(script io.Reader) io.Reader {
	rest := bufio.NewReader(script)
	var start strings.Builder
	for {
		line, err := rest.ReadString('\n')
		if !strings.HasPrefix(line, "SET transaction_timeout ") {
			start.WriteString(line)
		}
		if err != nil || strings.HasPrefix(line, "CREATE ") {
			return io.MultiReader(strings.NewReader(start.String()), rest)
		}
	}
}

// execLong commits one statement, however long it takes.
func (s *Store) execLong(ctx context.Context, sql string) error {
	return s.lend(ctx, func(conn *link) error {
		_, err := conn.Exec(ctx, beginLong(conn)+sql+"; COMMIT")
		return err
	})
}
