package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
	"thaw/internal/ledger"
)

const (
	// shortRows is the most that is written while writers wait, by the count of rowsOf.
	shortRows = 100_000
	// itemBytesPerRow is how much of an item's text and embedding costs as much as a row.
	itemBytesPerRow = 500
	// readsPerRow is how many of a user's stored ratings a follower reads in the time that one is written.
	readsPerRow = 5
	// fewKeys is the most users and items of a space that is written and reloaded before a writer would give up.
	fewKeys = 2000
)

// way is how a refit is committed.
type way int

const (
	// ordinary writes the rows under the lock, and names them in the log like any commit.
	ordinary way = iota
	// direct writes the rows under the lock, however many, and has followers reload.
	direct
	// byStaging only makes the staged rows count. Followers have loaded them beforehand.
	byStaging
)

var errTooMuchChanged = errors.New("too much has changed to write under the lock")

func (r *refit) commit(ctx context.Context) error {
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	way, err := r.chooseWay(ctx)
	if err == nil && way == byStaging {
		err = r.stage(ctx)
	}
	for try := 1; err == nil; try++ {
		if err = r.catchUp(ctx); err != nil {
			break
		}
		err = r.store.transact(ctx, func(conn *link) error { return r.commitLocked(ctx, conn, way, try < maxRounds) })
		if !errors.Is(err, errTooMuchChanged) {
			break
		}
		err = nil
	}
	if err == nil && way == direct {
		for _, part := range r.parts {
			part.store.analyze(ctx)
		}
	}
	return err
}

func (r *refit) chooseWay(ctx context.Context) (way, error) {
	rows, users, created := 0, 0, 0
	for _, part := range r.parts {
		rows += rowsOf(part.patch.Users, r.patch.Items)
		users, created = users+int(part.head.NextUser), created+int(part.patch.NewUsers.Count)
	}
	first := r.parts[0]
	short, reshaped := rows <= shortRows, r.afresh() || first.fitted.Head.Scale != first.was.Scale
	switch {
	case short && !reshaped && (users > 0 || created == 0):
		return ordinary, nil
	case users == 0, short && users+int(first.head.NextItem) <= fewKeys:
		return direct, nil
	}
	if followed, err := r.followed(ctx); err != nil || !followed {
		return direct, err
	}
	rule, err := r.foreignRule(ctx)
	if err != nil || rule == "" {
		return byStaging, err
	}
	r.plan.Say(fmt.Sprintf("the rule %s, which is not Thaw's, must see all of this in one transaction, so the servers' writes will wait for that, and may fail", rule))
	return direct, nil
}

// rowsOf is about how many rows it takes to write some patches, and for a follower to read them.
func rowsOf(users []*ledger.UserPatch, items []ledger.ItemPatch) int {
	rows, bytes := len(users)*rowsPerKey+len(items), 0
	for _, u := range users {
		rows += len(u.Ratings) + len(u.Marks) + len(u.Edges) + int(u.Attached)/readsPerRow
	}
	for i := range items {
		bytes += len(items[i].Title) + len(items[i].Description) + 4*len(items[i].Embedding) + 32*len(items[i].Attributes)
	}
	return rows + bytes/itemBytesPerRow
}

// commitLocked takes the locks, catches up for the last time, and writes. If it may yield, it
// gives the locks up rather than stage much again under them.
func (r *refit) commitLocked(ctx context.Context, conn *link, way way, mayYield bool) error {
	var lock pgx.Batch
	lockHeads(conn, &lock, r.store.partitions)
	if err := conn.SendBatch(ctx, &lock).Close(); err != nil {
		return err
	}
	revised := 0
	for _, part := range r.parts {
		if err := r.rebase(ctx, conn.to(part.store), part); err != nil {
			return err
		}
		revised += len(part.patch.RevisedUsers) + len(part.patch.RevisedItems)
	}
	if way == byStaging && mayYield && revised*rowsPerKey > shortRows {
		return errTooMuchChanged
	}
	for _, part := range r.parts {
		if err := r.commitPart(ctx, conn.to(part.store), part, way); err != nil {
			return err
		}
	}
	return nil
}

func (r *refit) commitPart(ctx context.Context, conn *link, part *refitPart, way way) error {
	phase := ended
	if way == byStaging {
		phase = committed
	}
	if err := r.advance(ctx, conn, phase); err != nil {
		return err
	}
	head := r.headOf(part)
	if err := checkScale(ctx, conn, part.head, head); err != nil {
		return err
	}
	entry, err := r.writeRows(ctx, conn, part, way)
	if err != nil {
		return fmt.Errorf("store the ratings: %w", err)
	}
	var batch pgx.Batch
	if r.afresh() {
		batch.Queue("DELETE FROM thaw.filters")
		batch.Queue("DELETE FROM thaw.history")
	} else {
		var read pgx.Batch
		theirs := index.Change{Head: part.head}
		readLearning(&read, -1, &theirs)
		if err := conn.SendBatch(ctx, &read).Close(); err != nil {
			return err
		}
		part.fitted.Rebase(&theirs)
	}
	head.Position, head.Tally, head.Hits = head.Position+1, part.fitted.Head.Tally, part.fitted.Head.Hits
	r.remember(&batch, part)
	writeLearning(&batch, head.Position, part.fitted.Filters, part.fitted.History)
	r.writeHead(&batch, head, entry)
	if way == byStaging {
		batch.Queue("UPDATE thaw.head SET packed = true WHERE singleton")
	}
	batch.Queue("SELECT pg_notify($1, $2)", channel, " "+conn.name) // unsigned, since this process may hold it
	return conn.SendBatch(ctx, &batch).Close()
}

// writeRows stores a partition's users and items, and returns its log entry.
func (r *refit) writeRows(ctx context.Context, conn *link, part *refitPart, way way) (entry touchedKeys, err error) {
	if way == byStaging {
		entry, err = r.restage(ctx, conn, part)
		entry.whole = true
		return entry, err
	}
	if err := putItems(ctx, conn, "thaw.items", r.patch.Items); err != nil {
		return entry, err
	}
	if way == direct {
		return touchedKeys{whole: true}, loadUsers(ctx, conn, part.patch.Users, int(part.head.NextUser))
	}
	for _, u := range part.patch.Users {
		entry.users = append(entry.users, u.Key)
	}
	for i := range r.patch.Items {
		entry.items = append(entry.items, r.patch.Items[i].Key)
	}
	return entry, putUsers(ctx, conn, part.patch.Users)
}

// writeHead also marks the entries of a staged refit, whose keys are for its previews only.
func (r *refit) writeHead(batch *pgx.Batch, head index.Head, entry touchedKeys) {
	if writeHead(batch, head, entry); r.staged {
		batch.Queue("UPDATE thaw.changes SET refit = $1 WHERE position = $2", r.id, head.Position)
	}
}

// checkScale refuses a scale that does not hold the ratings which came while it was being chosen. Only a space that
// had none can be given a narrower one, so there are few to read.
func checkScale(ctx context.Context, conn *link, stored, head index.Head) error {
	if head.Scale.Holds(stored.Scale.Min) && head.Scale.Holds(stored.Scale.Max) {
		return nil
	}
	var off bool
	err := conn.QueryRow(ctx, "SELECT EXISTS (SELECT FROM thaw.ratings WHERE value NOT BETWEEN $1 AND $2)", head.Scale.Min, head.Scale.Max).Scan(&off)
	if err == nil && off {
		return fmt.Errorf("ratings have arrived meanwhile that are off the scale of %s, so nothing was changed; give a --scale that holds both", head.Scale)
	}
	return err
}
