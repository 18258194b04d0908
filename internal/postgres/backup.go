package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
)

// Backup has the program pgDump write one snapshot of Thaw's schema to a file. An earlier file of that
// name is replaced only by a complete one.
func Backup(ctx context.Context, pgDump, databaseURL, path string) error {
	s, err := connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer s.Close()
	if found, err := s.hasTables(ctx); err != nil {
		return err
	} else if !found {
		return errors.New("that database holds nothing of Thaw's to back up; check --data-dir or DATABASE_URL")
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file; name a file to write, such as thaw.dump", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".unfinished-")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	defer file.Close()
	dump := s.client(ctx, pgDump, databaseURL, "--format=custom", "--no-privileges")
	dump.Stdout = file
	if err := runClient(ctx, dump); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// Restore has the program pgRestore load an archive, all or nothing, into a database that Thaw has not
// used. It then brings the schema up to date.
func Restore(ctx context.Context, pgRestore, databaseURL string, archive *os.File) error {
	var contents bytes.Buffer
	list := exec.CommandContext(ctx, pgRestore, "--list")
	list.Stdin, list.Stdout = archive, &contents
	if err := runClient(ctx, list); err != nil {
		return fmt.Errorf("%s is not an archive that can be restored (%w)", archive.Name(), err)
	}
	if !strings.Contains(contents.String(), " TABLE DATA thaw head ") {
		return fmt.Errorf("%s is not a backup of a Thaw database", archive.Name())
	}
	if _, err := archive.Seek(0, io.SeekStart); err != nil {
		return err
	}
	s, err := connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer s.Close()
	if found, err := s.hasTables(ctx); err != nil {
		return err
	} else if found {
		return errors.New("that database is already one of Thaw's, and has been left untouched; restore into a new --data-dir or a new database")
	}
	if _, err := s.pool.Exec(ctx, createSchema); err != nil {
		return err
	}
	restore := s.client(ctx, pgRestore, databaseURL, "--single-transaction", "--no-owner", "--no-privileges")
	restore.Stdin = archive
	if err := runClient(ctx, restore); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	if err := s.migrate(ctx); err != nil {
		return err
	}
	_, err = s.pool.Exec(ctx, "ANALYZE "+dataTables)
	return err
}

func (s *Store) hasTables(ctx context.Context) (found bool, err error) {
	err = s.query(ctx, func(row pgx.Rows) error { return row.Scan(&found) }, "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = 'thaw')")
	return found, err
}

// client prepares one of Postgres's programs. The password goes in the environment, which other users
// cannot read as they can the arguments.
func (s *Store) client(ctx context.Context, program, databaseURL string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, append(args, "--schema=thaw", "--no-password", "--dbname="+forLibpq(databaseURL))...)
	cmd.Env = append(os.Environ(), "PGPASSWORD="+s.pool.Config().ConnConfig.Password)
	return cmd
}

const notForLibpq = `(password|pool_\w+|default_query_exec_mode|\w+_cache_capacity)`

var (
	unwantedParameter = regexp.MustCompile(`(^|&)` + notForLibpq + `=[^&]*`)
	unwantedKeyword   = regexp.MustCompile(`(^|\s)` + notForLibpq + `\s*=\s*('(\\.|[^'\\])*'|(\\.|\S)*)`)
)

// forLibpq takes out of a connection string its password, and the settings that only pgx knows.
func forLibpq(databaseURL string) string {
	address, err := url.Parse(databaseURL)
	if err != nil || !strings.HasPrefix(address.Scheme, "postgres") {
		return unwantedKeyword.ReplaceAllString(databaseURL, "")
	}
	if address.User != nil {
		address.User = url.User(address.User.Username())
	}
	address.RawQuery = strings.TrimPrefix(unwantedParameter.ReplaceAllString(address.RawQuery, ""), "&")
	return address.String()
}

func runClient(ctx context.Context, cmd *exec.Cmd) error {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	err := cmd.Run()
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case complaint.Len() > 0:
		return errors.New(strings.Join(strings.Fields(complaint.String()), " "))
	}
	return fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
}
