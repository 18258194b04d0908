package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
)

const (
	registrySchema = "thaw_spaces"
	spacePrefix    = "thaw_space_"
)

// prefixFor begins with a digest of the name, by which a space is found in a backup. The rest is random, so that a
// server which has not yet seen a space dropped cannot write to its successor.
func prefixFor(name string) string {
	var unique [4]byte
	_, _ = rand.Read(unique[:])
	return familyOf(name) + hex.EncodeToString(unique[:])
}

func familyOf(name string) string {
	digest := sha256.Sum256([]byte(name))
	return spacePrefix + hex.EncodeToString(digest[:4])
}

// Of returns the stores of a space's partitions. They share this one's connections, and so closing any closes all.
func (s *Store) Of(space domain.Space) []*Store {
	stores, share := make([]*Store, space.Partitions), make(chan struct{}, max(1, cap(s.lockers)*3/4))
	for i := range stores {
		stores[i] = &Store{connections: s.connections, schema: &schema{name: space.Schema(i)}, partitions: stores, share: share}
	}
	return stores
}

// Partitions returns the stores of this one's space, in order. Each has the same items under the same keys, and
// the same model, scale and event weights.
func (s *Store) Partitions() []*Store { return s.partitions }

// Space brings a space's schemas up to date, and returns the store of its first partition.
func (s *Store) Space(ctx context.Context, name string) (*Store, error) {
	space, err := s.FindSpace(ctx, name)
	if err != nil {
		return nil, err
	}
	stores := s.Of(space)
	for _, store := range stores {
		if err := store.Migrate(ctx); err != nil {
			return nil, err
		}
	}
	return stores[0], nil
}

// FindSpace returns the space of a name.
func (s *Store) FindSpace(ctx context.Context, name string) (domain.Space, error) {
	spaces, err := s.Spaces(ctx)
	if err != nil {
		return domain.Space{}, err
	}
	if at := slices.IndexFunc(spaces, func(space domain.Space) bool { return space.Name == name }); at >= 0 {
		return spaces[at], nil
	}
	return domain.Space{}, domain.NoSpace(name)
}

// Spaces returns the default space, and then the others by name.
func (s *Store) Spaces(ctx context.Context) ([]domain.Space, error) {
	spaces := []domain.Space{domain.Default}
	var exists bool
	err := s.query(ctx, func(row pgx.Rows) error { return row.Scan(&exists) }, "SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = 'spaces')", registrySchema)
	if err != nil || !exists {
		return spaces, err
	}
	err = s.query(ctx, func(row pgx.Rows) error {
		space, err := pgx.RowToStructByPos[domain.Space](row)
		spaces = append(spaces, space)
		return err
	}, "SELECT name, prefix, partitions, created_at FROM thaw_spaces.spaces ORDER BY name")
	return spaces, err
}

// WatchSpaces is Watch for the list of spaces.
func (s *Store) WatchSpaces(ctx context.Context, wake func()) {
	(&Store{connections: s.connections, schema: &schema{name: registrySchema}}).Watch(ctx, wake)
}

const notifySpaces = "SELECT pg_notify('" + channel + "', ' " + registrySchema + "')"

// CreateSpace makes an empty space, all or nothing, and returns the store of its first partition.
func (s *Store) CreateSpace(ctx context.Context, name string, partitions int, setup domain.Setup) (*Store, error) {
	scale := *cmp.Or(setup.Scale, &domain.DefaultScale)
	if err := scale.Check(); err != nil {
		return nil, err
	}
	return s.createSpace(ctx, name, partitions, func(conn *link, stores []*Store) error {
		var batch pgx.Batch
		for _, store := range stores {
			batch.Queue("UPDATE thaw.head SET (model, scale_min, scale_max, implicit, scale_given, event_weights) = ($1, $2, $3, $4, $5, $6)",
				string(cmp.Or(setup.Model, domain.Bank)), scale.Min, scale.Max, scale.Implicit, setup.Scale != nil, string(setup.Weights))
			store.claim(&batch)
		}
		return conn.SendBatch(ctx, &batch).Close()
	})
}

// createSpace calls fill in the transaction that makes the space.
func (s *Store) createSpace(ctx context.Context, name string, partitions int, fill func(conn *link, stores []*Store) error) (*Store, error) {
	if partitions < 1 || partitions > domain.MaxPartitions {
		return nil, fmt.Errorf("--partitions must be from 1 to %d", domain.MaxPartitions)
	}
	space := domain.Space{Name: name, Prefix: prefixFor(name), Partitions: partitions}
	stores := s.Of(space)
	err := s.alter(ctx, func(conn *link) error {
		if err := register(ctx, conn, space); err != nil {
			return err
		}
		var secret string // One signs the list ids of all partitions, so that any can count a click.
		for _, store := range stores {
			part := conn.to(store)
			if err := migrateSchema(ctx, part); err != nil {
				return err
			}
			err := part.QueryRow(ctx, "UPDATE thaw.results_secret SET secret = coalesce(nullif($1, '')::uuid, secret) RETURNING secret::text", secret).Scan(&secret)
			if err != nil {
				return err
			}
		}
		if err := distribute(ctx, conn, stores); err != nil {
			return err
		}
		return fill(conn, stores)
	})
	return stores[0], err
}

// register enters a space, and makes the registry if this is the first.
func register(ctx context.Context, conn *link, space domain.Space) error {
	if err := domain.CheckSpaceName(space.Name); err != nil {
		return fmt.Errorf("a space's name %w", err)
	}
	if err := migrateRegistry(ctx, conn); err != nil {
		return err
	}
	added, err := conn.Exec(ctx, "INSERT INTO thaw_spaces.spaces (name, prefix, partitions) VALUES ($1, $2, $3) ON CONFLICT (name) DO NOTHING",
		space.Name, space.Prefix, space.Partitions)
	if err == nil && (added.RowsAffected() == 0 || space.Name == domain.DefaultSpace) {
		return errSpaceExists(space.Name)
	}
	if err == nil {
		_, err = conn.Exec(ctx, notifySpaces)
	}
	return err
}

func errSpaceExists(name string) error {
	return fmt.Errorf("there is already a space named %q, and it has been left untouched", name)
}

// DropSpace deletes a space with all that it holds. It refuses if an application's view or foreign key relies on it.
func (s *Store) DropSpace(ctx context.Context, name string) error {
	if name == domain.DefaultSpace {
		return fmt.Errorf("the space %q is part of every database, and cannot be dropped; `thaw space empty` deletes what it holds", name)
	}
	space, err := s.FindSpace(ctx, name)
	if err != nil {
		return err
	}
	return s.alter(ctx, func(conn *link) error {
		if _, err := conn.Exec(ctx, "SELECT pg_advisory_xact_lock($1)", definitionsLock); err != nil {
			return err
		}
		if gone, err := conn.Exec(ctx, "DELETE FROM thaw_spaces.spaces WHERE prefix = $1", space.Prefix); err != nil {
			return err
		} else if gone.RowsAffected() == 0 {
			return domain.NoSpace(name)
		}
		for _, store := range s.Of(space) {
			if err := dropSchema(ctx, conn.to(store)); err != nil {
				return fmt.Errorf("the space %q was not dropped: %w", name, err)
			}
		}
		_, err := conn.Exec(ctx, notifySpaces)
		return err
	})
}

// dropSchema takes the head first, as writers do. It does not cascade, which would take others' objects along.
func dropSchema(ctx context.Context, conn *link) error {
	var dropTables string
	err := conn.QueryRow(ctx, `SELECT coalesce('DROP TABLE ' || string_agg(format('%I.%I', schemaname, tablename), ', ' ORDER BY tablename <> 'head') || ';', '')
		FROM pg_tables WHERE schemaname = $1`, conn.name).Scan(&dropTables)
	if err == nil {
		_, err = conn.Exec(ctx, dropTables+"DROP SCHEMA IF EXISTS "+conn.name)
	}
	return err
}
