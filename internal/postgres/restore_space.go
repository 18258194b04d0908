package postgres

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
)

// restoreSpace loads one space from a backup of a whole database, where it is found by its name, or from a backup of
// that space alone, which can take any name. It is in the list of spaces only once it is whole.
func (s *Store) restoreSpace(ctx context.Context, backup backupFile, name string) error {
	if err := domain.CheckSpaceName(name); err != nil {
		return fmt.Errorf("--space %w", err)
	}
	if slices.Contains(backup.schemas, "thaw") {
		backup.schemas = slices.DeleteFunc(backup.schemas, func(schema string) bool { return !strings.HasPrefix(schema, familyOf(name)) })
	}
	if len(backup.schemas) == 0 {
		return fmt.Errorf("%s holds no space named %q", backup.Name(), name)
	}
	saved := domain.Space{Prefix: backup.schemas[0][:strings.LastIndex(backup.schemas[0], "_")], Partitions: len(backup.schemas)}
	if err := s.check(); err != nil {
		return err
	}
	if err := s.alter(ctx, func(conn *link) error { return checkRoom(ctx, conn, saved, name) }); err != nil {
		return err
	}
	if err := s.loadUnlisted(ctx, backup); err != nil {
		return err
	}
	space := domain.Space{Name: name, Prefix: prefixFor(name), Partitions: saved.Partitions}
	return s.alter(ctx, func(conn *link) error {
		if err := register(ctx, conn, space); err != nil {
			return err
		}
		for partition := range space.Partitions {
			if _, err := conn.Exec(ctx, "ALTER SCHEMA "+saved.Schema(partition)+" RENAME TO "+space.Schema(partition)); err != nil {
				return err
			}
		}
		return settle(ctx, conn, s.Of(space))
	})
}

// checkRoom refuses if the space or its original is there.
func checkRoom(ctx context.Context, conn *link, saved domain.Space, name string) error {
	if err := migrateSchema(ctx, conn); err != nil {
		return err
	}
	if err := migrateRegistry(ctx, conn); err != nil {
		return err
	}
	var taken string
	err := conn.QueryRow(ctx, "SELECT name FROM thaw_spaces.spaces WHERE name = $1 OR prefix = $2 ORDER BY name <> $1", name, saved.Prefix).Scan(&taken)
	switch {
	case taken == name:
		return errSpaceExists(name)
	case err == nil:
		return fmt.Errorf("the backup is of the space %q, which is still in this database, and has been left untouched; drop it first, or restore into another database", taken)
	case errors.Is(err, pgx.ErrNoRows):
		return nil
	}
	return err
}
