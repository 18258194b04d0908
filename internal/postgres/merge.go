package postgres

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

const (
	// noKey stands for a user or an item of a dataset that is not stored, and is not to be, in the partition in hand.
	noKey = -1
	// Finding a row by its key costs about as much as reading this many in order.
	scanRatio = 10
)

// merger works out what one dataset changes in a space. It writes nothing.
type merger struct {
	*refit
	// Its Users are those of the partition in hand, and its outcome is the whole space's.
	pairs      ledger.Reconciliation
	data       *domain.Dataset
	hasRatings bool
	wrote      bool // some pair differs
}

// merge settles the heads and makes the patch, and reports whether that changes anything.
func (r *refit) merge(ctx context.Context) (changed bool, err error) {
	err = r.store.snapshot(ctx, func(conn *link) error {
		heads, hasRatings, err := r.readHeads(ctx, conn)
		if err == nil && r.plan.Read != nil {
			r.plan.Data, err = r.plan.Read()
		}
		if err == nil {
			err = r.settle(heads, hasRatings)
		}
		data := r.plan.Data
		if err != nil || data == nil || len(data.Users)+len(data.Items) == 0 {
			return err
		}
		m := &merger{refit: r, data: data, hasRatings: hasRatings, pairs: ledger.Reconciliation{Data: data, Now: time.Now()}}
		return m.run(ctx, conn)
	})
	return len(r.patch.Items) > 0 || slices.ContainsFunc(r.patch.Parts, func(p *ledger.PartPatch) bool { return len(p.Users) > 0 }), err
}

func (m *merger) run(ctx context.Context, conn *link) error {
	first := conn.to(m.parts[0].store)
	if err := m.recall(ctx, first); err != nil {
		return err
	}
	if err := m.mergeItems(ctx, first); err != nil {
		return fmt.Errorf("store the items: %w", err)
	}
	for i, part := range m.parts {
		if err := m.mergeUsers(ctx, conn.to(part.store), i); err != nil {
			return fmt.Errorf("store the users: %w", err)
		}
		if err := m.mergePairs(ctx, conn.to(part.store), part); err != nil {
			return err
		}
	}
	m.conclude()
	return nil
}

// storedItems reads those that the dataset names, or all if that is as cheap or its embeddings must be checked.
func (m *merger) storedItems(ctx context.Context, conn *link) (stored []index.ItemRecord, err error) {
	embedded := slices.ContainsFunc(m.data.Items, func(item domain.DatasetItem) bool { return item.Embedding != nil })
	if embedded || len(m.data.Items)*scanRatio > int(m.patch.NewItems.First) {
		rows, _ := conn.Query(ctx, selectItems)
		defer rows.Close()
		err = scanItems(&stored)(rows)
		return stored, err
	}
	err = inBatches(ctx, conn, m.data.Items, keysAtOnce, func(batch *pgx.Batch, items []domain.DatasetItem) {
		ids := make([]string, len(items))
		for i := range items {
			ids[i] = items[i].ID
		}
		batch.Queue(selectItems+" WHERE id = ANY($1)", ids).Query(scanItems(&stored))
	})
	return stored, err
}

func (m *merger) mergeItems(ctx context.Context, conn *link) error {
	stored, err := m.storedItems(ctx, conn)
	if err != nil {
		return err
	}
	byID := make(map[string]*index.ItemRecord, len(stored))
	for i := range stored {
		byID[stored[i].ID] = &stored[i]
	}
	p := &m.patch
	for _, item := range m.data.Items {
		patch, old := ledger.ItemPatch{ItemRecord: index.ItemRecord{Key: p.NewItems.End(), Item: item.Item}}, byID[item.ID]
		switch {
		case old != nil:
			patch.Key, patch.Item, patch.Was = old.Key, m.data.Omitted.Revise(old.Item, item), old.Item
		case m.pairs.Outcome.Repeated && !item.Described:
			patch.Key = noKey
		default:
			p.NewItems.Count++
		}
		if m.pairs.Items = append(m.pairs.Items, patch.Key); patch.Key == noKey || old != nil && old.Equal(patch.Item) {
			continue
		}
		if err := patch.Check(); err != nil {
			return fmt.Errorf("the item %q: %w", item.ID, err)
		}
		if p.Items = append(p.Items, patch); old != nil {
			*old = patch.ItemRecord
		}
	}
	defer p.SortItems()
	return checkEmbeddings(stored, p.Items)
}

// checkEmbeddings refuses to leave the catalogue with two lengths. A file that replaces them all may change it.
func checkEmbeddings(catalogue []index.ItemRecord, written []ledger.ItemPatch) error {
	first := slices.IndexFunc(written, func(item ledger.ItemPatch) bool { return item.Embedding != nil })
	if first < 0 {
		return nil
	}
	length := len(written[first].Embedding)
	check := func(item *domain.Item) error {
		if item.CheckEmbeddingLength(length) == nil {
			return nil
		}
		return fmt.Errorf("the embedding of %q has %d numbers, and that of %q has %d: to change the length, "+
			"give every item that has an embedding a new or an empty one, in one file", written[first].ID, length, item.ID, len(item.Embedding))
	}
	var err error
	for i := 0; i < len(written) && err == nil; i++ {
		err = check(&written[i].Item)
	}
	for i := 0; i < len(catalogue) && err == nil; i++ {
		err = check(&catalogue[i].Item)
	}
	return err
}

// IDs returns the ids of the space's users and items.
func (s *Store) IDs(ctx context.Context) (users, items map[string]bool, err error) {
	users, items = map[string]bool{}, map[string]bool{}
	for i := 0; i < len(s.partitions) && err == nil; i++ {
		err = s.partitions[i].snapshot(ctx, func(conn *link) error {
			if err := copyOut(ctx, conn, "SELECT id FROM thaw.users", func(f [][]byte) { users[string(f[0])] = true }); err != nil || i > 0 {
				return err
			}
			return copyOut(ctx, conn, "SELECT id FROM thaw.items", func(f [][]byte) { items[string(f[0])] = true })
		})
	}
	return users, items, err
}

// EventWeights returns the weights that were set.
func (s *Store) EventWeights(ctx context.Context) (domain.EventWeights, error) {
	head, err := s.Head(ctx)
	return head.EventWeights, err
}
