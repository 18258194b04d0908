package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
)

// Empty deletes all that the space holds, all or nothing. It keeps the model, the scale and the event weights. It
// refuses if an application's foreign key points into the space.
func (s *Store) Empty(ctx context.Context) error {
	return s.alter(ctx, func(conn *link) error {
		var lock, wipe pgx.Batch
		var head index.Head
		lock.Queue("SELECT pg_advisory_xact_lock($1)", definitionsLock)
		positions := lockHeads(conn, &lock, s.partitions)
		readHead(&lock, &head)
		if err := conn.SendBatch(ctx, &lock).Close(); err != nil {
			return err
		}
		for i, store := range s.partitions {
			wipe.Queue("SELECT EXISTS (SELECT FROM thaw.refit)").QueryRow(func(row pgx.Row) error {
				var busy bool
				if err := row.Scan(&busy); err != nil || !busy {
					return err
				}
				return errors.New("an import or a rebuild is running, or is still to be tidied up after by a server")
			})
			wipe.Queue("TRUNCATE " + dataTables + ", thaw.filters, thaw.history, thaw.event_ids, thaw.imports, thaw.shortfalls, thaw.results")
			writeHead(&wipe, blankHead(head, positions[i]+1), touchedKeys{whole: true})
			store.claim(&wipe)
		}
		wipe.Queue("NOTIFY " + channel)
		if err := conn.SendBatch(ctx, &wipe).Close(); err != nil {
			return fmt.Errorf("the space was not emptied: %w", err)
		}
		return nil
	})
}

// blankHead has the settings of another, and nothing that was stored or learned.
func blankHead(like index.Head, position int64) index.Head {
	return index.Head{Position: position, Model: like.Model, Scale: like.Scale, ScaleGiven: like.ScaleGiven, EventWeights: like.EventWeights}
}
