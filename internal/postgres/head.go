package postgres

import (
	"context"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
)

const headColumns = `position, model, scale_min, scale_max, implicit, scale_given, next_user, next_item,
	calibration_mean, calibration_deviation, calibration_radius, calibration_ratings,
	tally_samples, tally_warm_up, tally_energy, tally_online, tally_wknn, tally_mean, tally_loss,
	hits_tried, hits_online, hits_trending, replay_due, event_weights`

// headFields points at the fields that match headColumns, for reading and for writing.
func headFields(h *index.Head) []any {
	c, t := &h.Calibration, &h.Tally
	return []any{
		&h.Position, (*string)(&h.Model), &h.Scale.Min, &h.Scale.Max, &h.Scale.Implicit, &h.ScaleGiven, &h.NextUser, &h.NextItem,
		&c.Mean, &c.Deviation, &c.Radius, &c.Ratings,
		&t.Samples, &t.WarmUp, &t.Energy, &t.Online, &t.WKNN, &t.Mean, &t.Loss,
		&h.Hits.Tried, &h.Hits.Online, &h.Hits.Trending, &h.ReplayDue, (*string)(&h.EventWeights),
	}
}

func readHead(batch *pgx.Batch, head *index.Head) {
	batch.Queue("SELECT " + headColumns + " FROM thaw.head WHERE singleton").
		QueryRow(func(row pgx.Row) error { return row.Scan(headFields(head)...) })
}

// lockHead takes the write lock. Once it is held, each later statement sees every earlier commit.
func lockHead(batch *pgx.Batch, s *Store, position *int64) {
	batch.Queue("SELECT position, packed FROM thaw.head WHERE singleton FOR NO KEY UPDATE").QueryRow(func(row pgx.Row) error {
		var packed bool
		err := row.Scan(position, &packed)
		if err == nil {
			s.packed.Store(packed)
		}
		return err
	})
}

// updateHead takes a log entry, and then headFields, of which the position is the first.
var updateHead = func() string {
	var places []string
	for i := range headFields(&index.Head{}) {
		places = append(places, "$"+strconv.Itoa(i+4))
	}
	return `WITH entry AS (INSERT INTO thaw.changes (whole, user_keys, item_keys, position, schema_version) VALUES ($1, $2, $3, $4, 2))
		UPDATE thaw.head SET (` + headColumns + ") = (" + strings.Join(places, ", ") + ") WHERE singleton"
}()

// writeHead stores the head, with the log entry for its position.
func writeHead(batch *pgx.Batch, head index.Head, entry touchedKeys) {
	batch.Queue(updateHead, append([]any{entry.whole, array(entry.users), array(entry.items)}, headFields(&head)...)...)
}

// ChangeHead implements ledger.Store.
func (s *Store) ChangeHead(ctx context.Context, change func(head *index.Head) error) error {
	return s.session(ctx, func(conn *link) error {
		heads := make([]index.Head, len(s.partitions))
		differs := func(batch *pgx.Batch) (changed bool, err error) {
			for i, store := range s.partitions {
				readHead(batch, &heads[i])
				store.claim(batch)
			}
			err = conn.SendBatch(ctx, batch).Close()
			for i := 0; i < len(heads) && err == nil; i++ {
				stored := heads[i]
				err = change(&heads[i])
				changed = changed || heads[i] != stored
			}
			return err == nil && changed, err
		}
		// Most calls find nothing to change, and need not wait for the lock.
		if changed, err := differs(&pgx.Batch{}); !changed {
			return err
		}
		if _, err := conn.Exec(ctx, beginLong(conn)); err != nil {
			return err
		}
		var lock, commit pgx.Batch
		lockHeads(conn, &lock, s.partitions)
		if changed, err := differs(&lock); !changed {
			return err
		}
		for i, store := range s.partitions {
			heads[i].Position++
			writeHead(&commit, heads[i], touchedKeys{})
			store.notify(&commit)
			store.claim(&commit)
		}
		commit.Queue("COMMIT")
		return send(ctx, conn, &commit, 0)
	})
}

// writeLearning stores filters and checkpoints, marked with the position of their commit.
func writeLearning(batch *pgx.Batch, position int64, filters []index.FilterRecord, history []domain.Checkpoint) {
	for _, f := range filters {
		batch.Queue(`
			INSERT INTO thaw.filters (name, position, samples, energy, coefficients, moment, gram, inputs, state)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
			ON CONFLICT (name) DO UPDATE SET (position, samples, energy, coefficients, moment, gram, inputs, state) = ($2, $3, $4, $5, $6, $7, $8, $9)`,
			f.Name, position, f.Samples, f.Energy, array(f.Coefficients), array(f.Moment), array(f.Gram), array(f.Inputs), array(f.State))
	}
	for _, c := range history {
		batch.Queue(`
			INSERT INTO thaw.history (samples, position, online, batch, wknn, mean, regret, warm_up)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
			ON CONFLICT (samples) DO UPDATE SET (position, online, batch, wknn, mean, regret, warm_up) = ($2, $3, $4, $5, $6, $7, $8)`,
			c.Samples, position, c.Online, c.Batch, c.WKNN, c.Mean, c.Regret, c.WarmUp)
	}
}

// readLearning reads the filters and checkpoints that were written after a position.
func readLearning(batch *pgx.Batch, after int64, change *index.Change) {
	batch.Queue("SELECT name, samples, energy, coefficients, moment, gram, inputs, state FROM thaw.filters WHERE position > $1 ORDER BY name", after).
		Query(eachRow(func(row pgx.Rows) error {
			var f index.FilterRecord
			err := row.Scan(&f.Name, &f.Samples, &f.Energy, (*[]float64)(&f.Coefficients), &f.Moment, (*[]float64)(&f.Gram), &f.Inputs, &f.State)
			if len(f.State) == 0 {
				f.State = nil
			}
			change.Filters = append(change.Filters, f)
			return err
		}))
	batch.Queue("SELECT samples, online, batch, wknn, mean, regret, warm_up FROM thaw.history WHERE position > $1 ORDER BY samples", after).
		Query(eachRow(func(row pgx.Rows) error {
			var c domain.Checkpoint
			err := row.Scan(&c.Samples, &c.Online, &c.Batch, &c.WKNN, &c.Mean, &c.Regret, &c.WarmUp)
			change.History = append(change.History, c)
			return err
		}))
}

// array keeps a nil slice from being sent as NULL.
func array[T any](values []T) []T {
	if values == nil {
		return []T{}
	}
	return values
}
