package postgres

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// Program is an installed copy of pg_dump or pg_restore.
type Program struct {
	Path  string
	Major int
}

// Tools is what Backup and Restore work with.
type Tools struct {
	// Programs are the copies to choose from, at least one. Of two with one version, the first is used.
	Programs []Program
	// AssumeDirect vouches that a proxy, which looks like a pooler, shares no server connection.
	AssumeDirect bool
	// Space is the only one to back up or restore. Empty means all.
	Space  string
	Logger *slog.Logger
}

// connect refuses a pooler. Postgres's programs empty the search_path of their session, and a pooler would
// hand that session on to its other clients.
func (t Tools) connect(ctx context.Context, databaseURL string) (*Store, error) {
	s, err := connect(ctx, databaseURL)
	if err == nil && s.pooled && !t.AssumeDirect {
		s.Close()
		return nil, errors.New("that URL leads through a pooler such as PgBouncer, where pg_dump and pg_restore would break the queries of other clients; " +
			"give --database-url a direct URL of the server, or add --assume-direct if this is a proxy that shares no connections")
	}
	return s, err
}

// suiting orders the programs for a server: its own major version, then newer ones, then older ones, the
// nearest first.
func (t Tools) suiting(major int) []Program {
	distance := func(p Program) int {
		if p.Major < major {
			return 1000 + major - p.Major
		}
		return p.Major - major
	}
	return slices.SortedStableFunc(slices.Values(t.Programs), func(a, b Program) int { return cmp.Compare(distance(a), distance(b)) })
}

func installAdvice(major int) string {
	return fmt.Sprintf("install the client programs of Postgres %d (on Debian, postgresql-client-%[1]d), or name their folder with --postgres-bin", major)
}

// client prepares one of Postgres's programs to work on the database. Secrets go in the environment or in
// a private file, which other users cannot read as they can the arguments. Call tidy once it has run.
func (a *address) client(ctx context.Context, program string, args ...string) (cmd *exec.Cmd, tidy func(), err error) {
	cmd = exec.CommandContext(ctx, program, append(args, "--no-password", "--dbname="+a.conninfo())...)
	// pgx does not read PGHOSTADDR, which would send the program to another server.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "PGHOSTADDR=") })
	cmd.Env = append(cmd.Env, "PGPASSWORD="+a.ConnConfig.Password)
	given := parameters(a.text)
	if given["servicefile"] != "" {
		cmd.Env = append(cmd.Env, "PGSERVICEFILE="+given["servicefile"])
	}
	keyPassword := cmp.Or(given["sslpassword"], os.Getenv("PGSSLPASSWORD"))
	if keyPassword == "" {
		return cmd, func() {}, nil
	}
	// libpq has no variable for the password of a key, but reads it from a service.
	if cmp.Or(given["service"], os.Getenv("PGSERVICE")) != "" {
		return nil, nil, errors.New("sslpassword cannot be passed on safely beside a service; move it into the service's file")
	}
	file, err := os.CreateTemp("", "thaw-service-")
	if err != nil {
		return nil, nil, err
	}
	tidy = func() { os.Remove(file.Name()) }
	_, err = fmt.Fprintf(file, "[thaw]\nsslpassword=%s\n", keyPassword)
	if err := errors.Join(err, file.Close()); err != nil {
		tidy()
		return nil, nil, err
	}
	cmd.Env = append(cmd.Env, "PGSERVICEFILE="+file.Name(), "PGSERVICE=thaw")
	return cmd, tidy, nil
}

// runClient gives a failure in the program's own words.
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
