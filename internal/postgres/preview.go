package postgres

import (
	"cmp"
	"context"
	"encoding/json"
	"math"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
	"thaw/internal/ledger"
)

// Preview implements ledger.Store.
func (s *Store) Preview(ctx context.Context, refit, after int64) (change *index.Change, committed bool, err error) {
	if after < 0 {
		change, err = s.previewWhole(ctx, refit)
		return change, false, err
	}
	err = s.session(ctx, func(conn *link) error {
		var position, entries int64
		var packed bool
		var touched touchedKeys
		var staged *shape
		var batch pgx.Batch
		batch.Queue("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
		keyedSettings(ctx, conn, &batch)
		batch.Queue("SELECT position, packed FROM thaw.head WHERE singleton").QueryRow(func(row pgx.Row) error { return row.Scan(&position, &packed) })
		readShape(&batch, refit, &staged)
		readLog(&batch, after, refit, &touched, &entries)
		if err := send(ctx, conn, &batch, maxGap); err != nil {
			return err
		}
		learnedAfter := int64(math.MaxInt64)
		switch committed = touched.previewed; {
		case touched.whole || entries != position-after:
			return ledger.ErrBehind
		case committed:
			learnedAfter = -1
		case staged == nil:
			return ledger.ErrAbandoned
		case entries == 0:
			return nil
		}
		touched.sort()
		if change, err = readTouched(ctx, conn, learnedAfter, touched.users, touched.items); err != nil || committed && !packed {
			return err
		}
		if !committed {
			staged.impose(change)
		}
		return overlayTouched(ctx, conn, change, touched)
	})
	if err != nil {
		return nil, false, err
	}
	return change, committed, nil
}

// previewWhole reads one partition at a time, however many this process holds, since writes need the processor too.
func (s *Store) previewWhole(ctx context.Context, refit int64) (change *index.Change, err error) {
	s.previewing.Lock()
	defer s.previewing.Unlock()
	err = s.apart(ctx, func(conn *link) error {
		change, err = loading(ctx, conn, func(ctx context.Context, progress func()) (*index.Change, error) {
			var staged *shape
			var batch pgx.Batch
			readShape(&batch, refit, &staged)
			if err := conn.SendBatch(ctx, &batch).Close(); err != nil || staged == nil {
				return nil, cmp.Or(err, ledger.ErrAbandoned)
			}
			whole, err := readWhole(ctx, conn, true, progress)
			if err == nil {
				staged.impose(whole)
			}
			return whole, err
		})
		return err
	})
	return change, err
}

// readShape leaves it nil unless the refit is staged.
func readShape(batch *pgx.Batch, refit int64, into **shape) {
	batch.Queue("SELECT shape FROM thaw.refit WHERE id = $1 AND phase = $2", refit, staged).
		Query(eachRow(func(row pgx.Rows) error { return json.Unmarshal(row.RawValues()[0], into) }))
}

func (s *shape) impose(change *index.Change) {
	change.Head.Model, change.Head.Scale, change.Head.Calibration = s.Model, s.Scale, s.Calibration
	change.Filters, change.History = nil, nil
}

const (
	selectStagedItems = "SELECT key, id, title, categories, hidden, description, attributes::text, embedding FROM thaw.staged_items"
	selectStagedUsers = "SELECT key, patch FROM thaw.staged_users"
)

// overlayWhole lays all the staged rows over a change from the same snapshot.
func overlayWhole(ctx context.Context, conn *link, whole *index.Change, progress func()) error {
	var items []index.ItemRecord
	var batch pgx.Batch
	batch.Queue(selectStagedItems).Query(scanItems(&items))
	if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
		return err
	}
	overlay := stagedOverlay{Overlay: ledger.NewOverlay(whole)}
	rows := 0
	err := copyOut(ctx, conn, selectStagedUsers, func(f [][]byte) {
		if rows++; rows%progressRows == 1 {
			progress()
		}
		overlay.addUser(f)
	})
	overlay.Finish(items)
	return cmp.Or(err, overlay.err)
}

// overlayTouched is overlayWhole for some keys.
func overlayTouched(ctx context.Context, conn *link, change *index.Change, touched touchedKeys) error {
	var items []index.ItemRecord
	overlay := stagedOverlay{Overlay: ledger.NewOverlay(change)}
	var batch pgx.Batch
	batch.Queue(selectStagedItems+" WHERE key = ANY($1)", array(touched.items)).Query(scanItems(&items))
	batch.Queue(selectStagedUsers+" WHERE key = ANY($1)", array(touched.users)).Query(eachRawRow(overlay.addUser))
	err := send(ctx, conn, &batch, len(touched.items)+len(touched.users))
	overlay.Finish(items)
	change.RemovedUsers, change.RemovedItems = missing(touched.users, change.Users, userKey), missing(touched.items, change.Items, itemKey)
	return cmp.Or(err, overlay.err)
}

type stagedOverlay struct {
	*ledger.Overlay
	err error
}

func (o *stagedOverlay) addUser(f [][]byte) {
	if u, err := decodePatch(f); err != nil {
		o.err = err
	} else {
		o.User(u)
	}
}
