package postgres

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
	"thaw/internal/ledger"
)

// refit is one import or rebuild. It plans a patch from a snapshot (merge.go), fits it, keeps it level with live
// writes (rebase.go), and commits it (refit_commit.go). A large one that servers follow is first staged
// (stage.go), and after its commit is unpacked (unpack.go).
type refit struct {
	plan  ledger.Refit
	store *Store
	id    int64
	began time.Time // when it was announced
	patch ledger.Patch
	parts []*refitPart
	file  fileRecord
	// staged says that the staged tables hold the patch, and so must be told when it changes.
	staged bool
}

// refitPart is a refit's work in one partition.
type refitPart struct {
	store      *Store
	patch      *ledger.PartPatch
	head       index.Head // as of which the patch is level
	was        index.Head // from which fitted.Head was made
	fitted     ledger.Fitted
	shortfalls []ledger.Shortfall
}

// Refit implements ledger.Store.
func (s *Store) Refit(ctx context.Context, plan ledger.Refit) error {
	r := &refit{plan: plan, store: s, id: 1 + rand.Int64N(1<<62)}
	if plan.Progress == nil {
		r.plan.Progress = func(string, int, int) {}
	}
	if plan.Say == nil {
		r.plan.Say = func(string) {}
	}
	for _, store := range s.partitions {
		r.parts = append(r.parts, &refitPart{store: store, patch: &ledger.PartPatch{}})
		r.patch.Parts = append(r.patch.Parts, r.parts[len(r.parts)-1].patch)
	}
	idle, err := r.idle(ctx)
	if err == nil && !idle {
		err = s.aloneInSpace(ctx, r.plan.Say, func() error { return r.announced(ctx, r.run) })
	}
	if hasState(err, readOnlyTransaction) {
		return fmt.Errorf("%w, and nothing was changed; name the primary server in the URL", ledger.ErrReadOnly)
	}
	return err
}

// idle reports whether there are only settings to store, and those are stored. A server that is starting so does
// not wait for an import to end.
func (r *refit) idle(ctx context.Context) (bool, error) {
	if data := r.plan.Data; data == nil || len(data.Users)+len(data.Items) > 0 {
		return false, nil
	}
	err := r.store.snapshot(ctx, func(conn *link) error {
		heads, hasRatings, err := r.readHeads(ctx, conn)
		if err != nil {
			return err
		}
		return r.settle(heads, hasRatings)
	})
	return !r.resettled(), err
}

// readHeads also takes the transaction's snapshot on each of Citus's workers.
func (r *refit) readHeads(ctx context.Context, conn *link) (heads []index.Head, hasRatings bool, err error) {
	heads = make([]index.Head, len(r.parts))
	var batch pgx.Batch
	for i, part := range r.parts {
		readHead(&batch, &heads[i])
		batch.Queue("SELECT user_key FROM thaw.ratings LIMIT 1").Query(eachRawRow(func([][]byte) { hasRatings = true }))
		part.store.claim(&batch)
	}
	err = conn.SendBatch(ctx, &batch).Close()
	return heads, hasRatings, err
}

// settle starts each partition from its head, and gives it the plan's settings.
func (r *refit) settle(heads []index.Head, hasRatings bool) error {
	r.patch.NewItems.First = heads[0].NextItem
	for i, part := range r.parts {
		part.head, part.was, part.fitted.Head, part.patch.NewUsers.First = heads[i], heads[i], heads[i], heads[i].NextUser
		if r.plan.Settle == nil {
			continue
		}
		if err := r.plan.Settle(&part.fitted.Head, hasRatings); err != nil {
			return err
		}
	}
	return nil
}

func (r *refit) resettled() bool {
	for _, part := range r.parts {
		if part.fitted.Head != part.was {
			return true
		}
	}
	return false
}

// afresh reports whether all that was learned is to be replaced.
func (r *refit) afresh() bool {
	return r.plan.Data == nil || r.plan.Afresh || r.parts[0].fitted.Head.Model != r.parts[0].was.Model
}

func (r *refit) run(ctx context.Context) error {
	changed, err := r.merge(ctx)
	if err != nil {
		return err
	}
	if !changed && r.plan.Data != nil && !r.resettled() {
		r.report()
		return nil
	}
	for _, part := range r.parts {
		if err := r.fit(ctx, part); err != nil {
			return err
		}
	}
	if err := r.keepShortfalls(ctx); err != nil {
		return err
	}
	if err := r.commit(ctx); err != nil {
		return err
	}
	r.report()
	return nil
}

// fit reads a partition as the patch would leave it, and learns from that.
func (r *refit) fit(ctx context.Context, part *refitPart) error {
	if needed, err := r.fitting(ctx, part); err != nil || !needed {
		return err
	}
	if first := r.parts[0]; part != first { // which speaks for the catalogue
		if err := first.store.snapshot(ctx, func(conn *link) error { return r.rebase(ctx, conn, first) }); err != nil {
			return err
		}
	}
	var whole *index.Change
	err := part.store.snapshot(ctx, func(conn *link) (err error) {
		if err = r.rebase(ctx, conn, part); err == nil {
			whole, err = readWhole(ctx, conn, false, func() {})
		}
		return err
	})
	if err != nil {
		return err
	}
	part.was, whole.Head = whole.Head, r.headOf(part)
	r.patch.Overlay(whole, part.patch)
	dropOrphans(whole)
	fitted, err := r.plan.Fit(whole, part.patch.Revalued())
	if err != nil {
		return err
	}
	part.patch.TakeFitted(fitted.Users)
	part.fitted, part.fitted.Users = *fitted, nil
	return nil
}

// fitting reports whether a partition needs a fit.
func (r *refit) fitting(ctx context.Context, part *refitPart) (bool, error) {
	if r.plan.Fitting == nil || part.fitted.Head != part.was || len(part.patch.Revalued()) > 0 {
		return true, nil
	}
	var learned index.Change
	var ratings int64
	err := part.store.snapshot(ctx, func(conn *link) error {
		var batch pgx.Batch
		readHead(&batch, &learned.Head)
		readLearning(&batch, -1, &learned)
		batch.Queue("SELECT count(*) FROM thaw.ratings").QueryRow(func(row pgx.Row) error { return row.Scan(&ratings) })
		return conn.SendBatch(ctx, &batch).Close()
	})
	learned.Head.NextUser, learned.Head.NextItem = 0, 0
	return err == nil && r.plan.Fitting(&learned, ratings), err
}

// headOf returns a partition's present head, with the refit's settings and keys.
func (r *refit) headOf(part *refitPart) index.Head {
	head := ledger.RebaseHead(part.was, part.fitted.Head, part.head)
	head.NextUser, head.NextItem = max(head.NextUser, part.patch.NewUsers.End()), max(head.NextItem, r.patch.NewItems.End())
	return head
}

func (r *refit) report() {
	for _, part := range r.parts {
		r.file.outcome.LeftOut += part.patch.LeftOut
	}
	if r.plan.Merged != nil {
		r.plan.Merged(r.file.outcome)
	}
}
