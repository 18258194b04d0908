package postgres

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

// shape is the part of a head that an index is built on, and that a preview must therefore know.
type shape struct {
	Model       domain.Model
	Scale       domain.Scale
	Calibration index.Calibration
}

// stage stores the patch where it does not count yet, and returns once the followers have loaded it.
func (r *refit) stage(ctx context.Context) error {
	if err := r.reserveKeys(ctx); err != nil {
		return err
	}
	for _, part := range r.parts {
		part.patch.RevisedUsers, part.patch.RevisedItems = nil, nil
	}
	for _, part := range r.parts {
		if err := r.stagePart(ctx, part); err != nil {
			return err
		}
	}
	r.staged = true
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	for _, part := range r.parts {
		head := r.headOf(part)
		encoded, _ := json.Marshal(shape{head.Model, head.Scale, head.Calibration})
		err := part.store.transact(ctx, func(conn *link) error {
			if err := r.advance(ctx, conn, staged); err != nil {
				return err
			}
			_, err := conn.Exec(ctx, "UPDATE thaw.refit SET shape = $1", string(encoded))
			return err
		})
		if err != nil {
			return err
		}
	}
	for {
		all, ready, err := r.followers(ctx)
		if err != nil || ready == all {
			return err
		}
		r.plan.Progress("servers that are ready", ready, all)
		if err := pause(ctx); err != nil {
			return err
		}
		if err := r.catchUp(ctx); err != nil {
			return err
		}
	}
}

// reserveKeys takes the keys of the new users and items, in a commit that changes nothing else.
func (r *refit) reserveKeys(ctx context.Context) error {
	heads := make([]index.Head, len(r.parts))
	err := r.store.transact(ctx, func(conn *link) error {
		var lock, commit pgx.Batch
		lockHeads(conn, &lock, r.store.partitions)
		for i, part := range r.parts {
			readHead(&lock, &heads[i])
			part.store.claim(&lock)
		}
		if err := conn.SendBatch(ctx, &lock).Close(); err != nil {
			return err
		}
		for i, part := range r.parts {
			head := heads[i]
			head.Position, head.NextUser, head.NextItem = head.Position+1, head.NextUser+part.patch.NewUsers.Count, head.NextItem+r.patch.NewItems.Count
			writeHead(&commit, head, touchedKeys{})
			part.store.claim(&commit)
		}
		return conn.SendBatch(ctx, &commit).Close()
	})
	if err != nil {
		return err
	}
	for i, part := range r.parts {
		r.patch.MakeRoom(part.patch, heads[i])
	}
	r.patch.Reserved = true
	return r.catchUp(ctx)
}

// stagePart commits a little at a time, since a long transaction would keep the head's old versions from being pruned.
func (r *refit) stagePart(ctx context.Context, part *refitPart) error {
	for items := range slices.Chunk(r.patch.Items, keysAtOnce) {
		if err := r.write(ctx, part, func(conn *link) error { return putItems(ctx, conn, "thaw.staged_items", items) }); err != nil {
			return err
		}
	}
	done := 0
	for users := range slices.Chunk(part.patch.Users, keysAtOnce) {
		r.plan.Progress("staging", done, len(part.patch.Users))
		if err := r.write(ctx, part, func(conn *link) error { return stageUsers(ctx, conn, users) }); err != nil {
			return err
		}
		done += len(users)
	}
	return nil
}

// write commits what f stages, unless the refit has been abandoned. It cannot be abandoned meanwhile.
func (r *refit) write(ctx context.Context, part *refitPart, f func(conn *link) error) error {
	return part.store.transact(ctx, func(conn *link) error {
		if err := r.advance(ctx, conn, ""); err != nil {
			return err
		}
		return f(conn)
	})
}

// publish stages afresh what a rebase has changed, and tells the previews by an entry in the log.
func (r *refit) publish(ctx context.Context, part *refitPart) error {
	if !r.staged || len(part.patch.RevisedUsers)+len(part.patch.RevisedItems) == 0 {
		return nil
	}
	return r.write(ctx, part, func(conn *link) error {
		entry, err := r.restage(ctx, conn, part)
		if err != nil {
			return err
		}
		var head index.Head
		var lock, commit pgx.Batch
		lockHeads(conn, &lock, []*Store{part.store})
		readHead(&lock, &head)
		if err := conn.SendBatch(ctx, &lock).Close(); err != nil {
			return err
		}
		head.Position++
		r.writeHead(&commit, head, entry)
		return conn.SendBatch(ctx, &commit).Close()
	})
}

// restage replaces the staged rows that a rebase has changed, and returns their keys.
func (r *refit) restage(ctx context.Context, conn *link, part *refitPart) (touchedKeys, error) {
	revised := touchedKeys{users: part.patch.RevisedUsers, items: part.patch.RevisedItems}
	part.patch.RevisedUsers, part.patch.RevisedItems = nil, nil
	revised.sort()
	var users []*ledger.UserPatch
	var items []ledger.ItemPatch
	for _, key := range revised.users {
		if u := part.patch.Find(key); u != nil {
			users = append(users, u)
		}
	}
	for _, key := range revised.items {
		if it := r.patch.FindItem(key); it != nil {
			items = append(items, *it)
		}
	}
	var batch pgx.Batch
	batch.Queue("DELETE FROM thaw.staged_users WHERE key = ANY($1)", array(revised.users))
	batch.Queue("DELETE FROM thaw.staged_items WHERE key = ANY($1)", array(revised.items))
	if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
		return revised, err
	}
	if err := putItems(ctx, conn, "thaw.staged_items", items); err != nil {
		return revised, err
	}
	return revised, stageUsers(ctx, conn, users)
}

func stageUsers(ctx context.Context, conn *link, users []*ledger.UserPatch) error {
	var encoded []byte
	return copyIn(ctx, conn, "thaw.staged_users (key, item_keys, patch)", len(users), func(i int, row *copyRow) {
		encoded = appendPatch(encoded[:0], users[i])
		row.int4(users[i].Key).int4s(users[i].Items()).bytea(encoded)
	})
}
