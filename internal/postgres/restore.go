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
	"regexp"
	"slices"
	"strings"

	"thaw/internal/domain"
)

var restoreFlags = []string{"--single-transaction", "--no-owner", "--no-privileges", "--no-tablespaces"}

// storedPartition finds, in an archive's list of contents, the schemas that hold a partition.
var storedPartition = regexp.MustCompile(` TABLE DATA (thaw|thaw_space_[0-9a-f]{16}_\d+) head `)

// backupFile is an archive, and the program that can read it.
type backupFile struct {
	*os.File
	program Program
	schemas []string // of its partitions
}

// Restore has pg_restore load an archive, all or nothing, into a database that Thaw has not used. It then brings the
// schemas up to date. With a space named it loads only that, into any database that lacks it.
func Restore(ctx context.Context, pgRestore Tools, databaseURL string, archive *os.File) error {
	s, err := pgRestore.connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer s.Close()
	backup, err := reader(ctx, pgRestore.suiting(s.major), archive)
	if err != nil {
		return err
	}
	last := []string{"thaw"}
	switch named := pgRestore.Space; {
	case named != "" && named != domain.DefaultSpace:
		return s.restoreSpace(ctx, backup, named)
	case !slices.Contains(backup.schemas, "thaw"):
		return fmt.Errorf("%s is a backup of one named space; say what to call it with --space", archive.Name())
	case s.used:
		return errors.New("that database is already one of Thaw's, and has been left untouched; restore into a new --data-dir or a new database")
	case named == domain.DefaultSpace:
		backup.schemas = []string{"thaw"}
	case len(backup.schemas) > 1:
		last = append(last, registrySchema)
	}
	if err := s.check(); err != nil {
		return err
	}
	// No named space counts until the list of spaces is there, so the last transaction commits them all.
	backup.schemas = slices.DeleteFunc(backup.schemas, func(schema string) bool { return schema == "thaw" })
	if err := s.loadUnlisted(ctx, backup); err != nil {
		return err
	}
	if err := s.load(ctx, backup, last); err != nil {
		return err
	}
	spaces, err := s.Spaces(ctx)
	for i := 0; i < len(spaces) && err == nil; i++ {
		err = s.alter(ctx, func(conn *link) error { return settle(ctx, conn, s.Of(spaces[i])) })
	}
	return err
}

// loadUnlisted restores schemas that no listed space has, in the place of what a restore that was cut short has left.
// It takes a few at a time, since Postgres has room for only so many locks.
func (s *Store) loadUnlisted(ctx context.Context, backup backupFile) error {
	const atOnce = 8
	for some := range slices.Chunk(backup.schemas, atOnce) {
		err := s.alter(ctx, func(conn *link) (err error) {
			for i := 0; i < len(some) && err == nil; i++ {
				err = dropSchema(ctx, &link{conn.Conn, &schema{name: some[i]}, conn.citus})
			}
			return err
		})
		if err == nil {
			err = s.load(ctx, backup, some)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// load restores, in one transaction, schemas that are missing or empty.
func (s *Store) load(ctx context.Context, backup backupFile, schemas []string) error {
	if _, err := backup.Seek(0, io.SeekStart); err != nil {
		return err
	}
	flags := slices.Clone(restoreFlags)
	err := s.alter(ctx, func(conn *link) (err error) {
		for i := 0; i < len(schemas) && err == nil; i++ {
			flags = append(flags, "--schema="+schemas[i])
			_, err = conn.Exec(ctx, (&schema{name: schemas[i]}).turn(createSchema))
		}
		return err
	})
	if err != nil {
		return err
	}
	load := s.restoreDirectly
	if backup.program.Major >= transactionTimeoutSince && s.major < transactionTimeoutSince {
		load = s.restoreByScript
	}
	if err := load(ctx, backup.program, backup.File, flags); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	return nil
}

// settle makes restored partitions ready to serve.
func settle(ctx context.Context, conn *link, stores []*Store) error {
	for _, store := range stores {
		if err := migrateSchema(ctx, conn.to(store)); err != nil {
			return err
		}
		if _, err := conn.to(store).Exec(ctx, "ANALYZE "+dataTables); err != nil {
			return err
		}
	}
	return distribute(ctx, conn, stores)
}

// reader finds the first of the programs that can read an archive, which it leaves rewound.
func reader(ctx context.Context, programs []Program, archive *os.File) (backupFile, error) {
	var complaint error
	for _, program := range programs {
		var contents bytes.Buffer
		list := exec.CommandContext(ctx, program.Path, "--list")
		list.Stdin, list.Stdout = archive, &contents
		failure := runClient(ctx, list)
		backup := backupFile{File: archive, program: program}
		if _, err := archive.Seek(0, io.SeekStart); err != nil {
			return backup, err
		}
		for _, match := range storedPartition.FindAllStringSubmatch(contents.String(), -1) {
			backup.schemas = append(backup.schemas, match[1])
		}
		switch {
		case failure != nil:
			complaint = cmp.Or(complaint, failure)
		case len(backup.schemas) > 0:
			return backup, nil
		default:
			return backup, fmt.Errorf("%s is not a backup of a Thaw database", archive.Name())
		}
	}
	if strings.Contains(complaint.Error(), "unsupported version") {
		return backupFile{}, fmt.Errorf("%s was written by a newer pg_dump than any pg_restore here (%w); "+
			"install client programs at least as new, or name their folder with --postgres-bin", archive.Name(), complaint)
	}
	return backupFile{}, fmt.Errorf("%s is not an archive that can be restored (%w)", archive.Name(), complaint)
}

func (s *Store) restoreDirectly(ctx context.Context, program Program, archive *os.File, flags []string) error {
	at := *s.address
	// pg_restore lifts only the timeouts that its own version knows.
	if program.Major < transactionTimeoutSince && s.major >= transactionTimeoutSince && !s.pooled {
		at.Config = at.Copy()
		at.ConnConfig.RuntimeParams["transaction_timeout"] = "0"
	}
	restore, tidy, err := at.client(ctx, program.Path, flags...)
	if err != nil {
		return err
	}
	defer tidy()
	restore.Stdin = archive
	return runClient(ctx, restore)
}

// restoreByScript is for a pg_restore that would begin by setting transaction_timeout, on a server that
// has no such setting. psql runs its script less that line. A script that is cut short has no COMMIT.
func (s *Store) restoreByScript(ctx context.Context, program Program, archive *os.File, flags []string) error {
	psql, tidy, err := s.address.client(ctx, filepath.Join(filepath.Dir(program.Path), "psql"), "--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1")
	if err != nil {
		return err
	}
	defer tidy()
	script, feed := io.Pipe()
	write := exec.CommandContext(ctx, program.Path, append([]string{"--file=-"}, flags...)...)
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
