package postgres

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/results"
)

// Copied is a new space that was filled from another.
type Copied struct {
	Store          *Store // its first partition's
	Position       int64  // of the source, as Position then gave it
	Users, Ratings int
}

// Position is the sum of the positions of the space's partitions. Any commit raises it.
func (s *Store) Position(ctx context.Context) (sum int64, err error) {
	for _, store := range s.partitions {
		head, err := store.Head(ctx)
		if err != nil {
			return 0, err
		}
		sum += head.Position
	}
	return sum, nil
}

// CopySpace makes a space, all or nothing, of everything that clients have stored in this one. It holds the write
// locks meanwhile. Edges cannot cross partitions, so they and the filters are left for a rebuild to make.
func (s *Store) CopySpace(ctx context.Context, name string, partitions int) (copied Copied, err error) {
	err = s.unpacked(ctx, func() error {
		copied, err = s.copySpace(ctx, name, partitions)
		return err
	})
	return copied, err
}

func (s *Store) copySpace(ctx context.Context, name string, partitions int) (copied Copied, err error) {
	copied.Store, err = s.createSpace(ctx, name, partitions, func(conn *link, targets []*Store) error {
		c := &spaceCopy{conn: conn.to(s), sources: s.partitions, targets: targets, users: make([]int32, len(targets))}
		var head index.Head
		var lock pgx.Batch
		positions := lockHeads(c.conn, &lock, c.sources)
		for _, source := range c.sources {
			refusePacked(&lock)
			source.claim(&lock)
		}
		readHead(&lock, &head)
		if err := c.conn.SendBatch(ctx, &lock).Close(); err != nil {
			return err
		}
		for _, step := range []func(context.Context) error{c.copyShared, c.copyUsers, c.copyPairs} {
			if err := step(ctx); err != nil {
				return err
			}
		}
		for _, position := range positions {
			copied.Position += position
		}
		for _, users := range c.users {
			copied.Users += int(users)
		}
		copied.Ratings = c.ratings
		return c.finish(ctx, head)
	})
	return copied, err
}

// spaceCopy moves rows as Postgres encodes them, so every column goes, bit for bit.
type spaceCopy struct {
	conn             *link // to the first source
	sources, targets []*Store
	places           []map[int32]place // of each source's users, by key
	users            []int32           // how many each target has
	ratings          int
}

// place is a user's partition, and their key there.
type place struct {
	partition int
	key       int32
}

// move reads a table of every source. For each row, route calls send with each target that is to have it.
func (c *spaceCopy) move(ctx context.Context, table, order string, route func(source int, fields [][]byte, send func(target int))) error {
	for i, source := range c.sources {
		rows := make([]bytes.Buffer, len(c.targets))
		var row []byte
		err := copyOut(ctx, c.conn.to(source), "SELECT * FROM "+table+order, func(fields [][]byte) {
			route(i, fields, func(target int) {
				row = encodeRow(row[:0], fields)
				rows[target].Write(row)
			})
		})
		if err != nil {
			return err
		}
		for j, target := range c.targets {
			header := strings.NewReader("PGCOPY\n\xff\r\n\x00" + strings.Repeat("\x00", 8))
			if _, err := c.conn.PgConn().CopyFrom(ctx, io.MultiReader(header, &rows[j]), "COPY "+target.turn(table)+" FROM STDIN (FORMAT binary)"); err != nil {
				return err
			}
		}
	}
	return nil
}

func encodeRow(row []byte, fields [][]byte) []byte {
	const null = 1<<32 - 1
	row = binary.BigEndian.AppendUint16(row, uint16(len(fields)))
	for _, field := range fields {
		size := uint32(len(field))
		if field == nil {
			size = null
		}
		row = append(binary.BigEndian.AppendUint32(row, size), field...)
	}
	return row
}

// copyShared gives every target the rows that name no user, once each. Their first column is their key.
func (c *spaceCopy) copyShared(ctx context.Context) error {
	for _, target := range c.targets {
		if _, err := c.conn.to(target).Exec(ctx, "DELETE FROM thaw.results_secret"); err != nil {
			return err
		}
	}
	for _, table := range []string{"thaw.items", "thaw.event_ids", "thaw.imports", "thaw.results_secret"} {
		seen := map[string]bool{}
		err := c.move(ctx, table, "", func(_ int, fields [][]byte, send func(int)) {
			for target := 0; target < len(c.targets) && !seen[string(fields[0])]; target++ {
				send(target)
			}
			seen[string(fields[0])] = true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *spaceCopy) copyUsers(ctx context.Context) error {
	const idColumn = 3
	for range c.sources {
		c.places = append(c.places, map[int32]place{})
	}
	return c.move(ctx, "thaw.users", " ORDER BY key", func(source int, fields [][]byte, send func(int)) {
		partition := domain.PartitionOf(string(fields[idColumn]), len(c.targets))
		c.places[source][int4(fields[0])] = place{partition, c.users[partition]}
		binary.BigEndian.PutUint32(fields[0], uint32(c.users[partition]))
		c.users[partition]++
		send(partition)
	})
}

// copyPairs sends each row after its user.
func (c *spaceCopy) copyPairs(ctx context.Context) error {
	for table, userColumn := range map[string]int{"thaw.ratings": 0, "thaw.marks": 0, "thaw.shortfalls": 1} {
		err := c.move(ctx, table, "", func(source int, fields [][]byte, send func(int)) {
			if to, exists := c.places[source][int4(fields[userColumn])]; exists {
				binary.BigEndian.PutUint32(fields[userColumn], uint32(to.key))
				if send(to.partition); table == "thaw.ratings" {
					c.ratings++
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// finish writes the heads, and the results, which any one partition can keep for all.
func (c *spaceCopy) finish(ctx context.Context, from index.Head) error {
	var batch pgx.Batch
	err := readResults(ctx, c.conn, c.sources, 0, func(key results.Key, counts *results.Counts) { addCounts(&batch, key, counts) })
	if err != nil {
		return err
	}
	for i, target := range c.targets {
		head := blankHead(from, 1)
		head.NextUser, head.NextItem = c.users[i], from.NextItem
		writeHead(&batch, head, touchedKeys{whole: true})
		target.claim(&batch)
	}
	return c.conn.SendBatch(ctx, &batch).Close()
}
