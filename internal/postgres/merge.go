package postgres

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// noKey stands for a user or an item of a dataset that is not stored, and is not to be.
const noKey = -1

// merger adds one dataset to what is stored.
type merger struct {
	*refit
	data               *domain.Dataset
	userKeys, itemKeys []int32
	outcome            domain.ImportOutcome
	seen               bool    // the same file has been imported before
	touched            []int32 // the users who are new or had a value changed
	changed            bool    // anything at all
}

// merge returns the users who are new or had a value changed, in key order, and whether anything at all changed.
func (r *refit) merge(ctx context.Context, data *domain.Dataset, hasRatings bool, report func(domain.ImportOutcome)) ([]int32, bool, error) {
	if len(data.Users) == 0 && len(data.Items) == 0 {
		return nil, false, nil
	}
	m := &merger{refit: r, data: data}
	mergePairs := m.mergePairs
	if !hasRatings && data.Events == nil && data.Marks == nil && !data.Add {
		mergePairs = m.loadRatings
	}
	for _, step := range []func(context.Context) error{m.recall, m.mergeItems, m.mergeUsers, mergePairs, m.remember} {
		if err := step(ctx); err != nil {
			return nil, false, err
		}
	}
	if report != nil {
		report(m.outcome)
	}
	slices.Sort(m.touched)
	return slices.Compact(m.touched), m.changed || len(m.touched) > 0, nil
}

func (m *merger) mergeItems(ctx context.Context) error {
	var stored []index.ItemRecord
	rows, _ := m.conn.Query(ctx, selectItems)
	defer rows.Close()
	if err := scanItems(&stored)(rows); err != nil {
		return err
	}
	byID := make(map[string]*index.ItemRecord, len(stored))
	for i := range stored {
		byID[stored[i].ID] = &stored[i]
	}
	var differing []index.ItemRecord
	for _, item := range m.data.Items {
		record, old := index.ItemRecord{Key: m.head.NextItem, Item: item.Item}, byID[item.ID]
		switch {
		case old != nil:
			record = index.ItemRecord{Key: old.Key, Item: m.data.Omitted.Revise(old.Item, item)}
		case m.outcome.Repeated && !item.Described:
			record.Key = noKey
		default:
			m.head.NextItem++
		}
		if m.itemKeys = append(m.itemKeys, record.Key); record.Key == noKey || old != nil && old.Equal(record.Item) {
			continue
		}
		if err := record.Check(); err != nil {
			return fmt.Errorf("the item %q: %w", item.ID, err)
		}
		if differing = append(differing, record); old != nil {
			*old = record
		}
	}
	if err := checkEmbeddings(stored, differing); err != nil {
		return err
	}
	m.changed = m.changed || len(differing) > 0
	const itemsPerBatch = 2000 // whose descriptions come to 40 MB at most
	return inBatches(ctx, m.conn, differing, itemsPerBatch, writeItems)
}

// checkEmbeddings refuses to leave the catalogue with two lengths. A file that replaces them all may change it.
func checkEmbeddings(catalogue, written []index.ItemRecord) error {
	first := slices.IndexFunc(written, func(item index.ItemRecord) bool { return item.Embedding != nil })
	if first < 0 {
		return nil
	}
	length := len(written[first].Embedding)
	for _, items := range [][]index.ItemRecord{written, catalogue} {
		if at := slices.IndexFunc(items, func(item index.ItemRecord) bool { return item.CheckEmbeddingLength(length) != nil }); at >= 0 {
			return fmt.Errorf("the embedding of %q has %d numbers, and that of %q has %d: to change the length, "+
				"give every item that has an embedding a new or an empty one, in one file", written[first].ID, length, items[at].ID, len(items[at].Embedding))
		}
	}
	return nil
}

// profile is a user's row, as far as an import changes it.
type profile struct {
	key        int32
	id         string
	attributes *string
}

// mergeUsers creates the users who are new, and revises the attributes of the others.
func (m *merger) mergeUsers(ctx context.Context) error {
	type storedUser struct {
		key        int32
		attributes []byte
	}
	stored := map[string]storedUser{}
	query := "SELECT key, id, NULL FROM thaw.users"
	if m.data.UserAttributes != nil {
		query = "SELECT key, id, attributes::text FROM thaw.users"
	}
	if err := copyOut(ctx, m.conn, query, func(f [][]byte) { stored[string(f[1])] = storedUser{int4(f[0]), slices.Clone(f[2])} }); err != nil {
		return err
	}
	var created, revised []profile
	for user, id := range m.data.Users {
		old, found := stored[id]
		before, err := decodeAttributes(old.attributes)
		if err != nil {
			return err
		}
		after := m.data.ReviseUser(user, before)
		if err := after.Check(); err != nil {
			return fmt.Errorf("the user %q: %w", id, err)
		}
		switch {
		case !found && m.outcome.Repeated && after == nil: // They were erased or merged since, and must stay so.
			old.key = noKey
		case !found:
			old.key = m.head.NextUser
			m.head.NextUser++
			created, m.touched = append(created, profile{old.key, id, encodeAttributes(after)}), append(m.touched, old.key)
		case !after.Equal(before):
			revised, m.changed = append(revised, profile{old.key, id, encodeAttributes(after)}), true
		}
		m.userKeys = append(m.userKeys, old.key)
	}
	if err := inBatches(ctx, m.conn, revised, bulkRows, reviseProfiles); err != nil {
		return err
	}
	return m.copyIn(ctx, "thaw.users (key, id, attributes)", len(created), func(i int, row *copyRow) {
		row.int4(created[i].key).text(created[i].id)
		if attributes := created[i].attributes; attributes == nil {
			row.bytes = row.field(-1)
		} else {
			row.text("\x01" + *attributes) // the version of jsonb's binary form
		}
	})
}

func reviseProfiles(batch *pgx.Batch, profiles []profile) {
	var keys []int32
	var attributes []*string
	for _, p := range profiles {
		keys, attributes = append(keys, p.key), append(attributes, p.attributes)
	}
	putUserAttributes(batch, keys, attributes)
}

func inBatches[Row any](ctx context.Context, conn *link, rows []Row, size int, queue func(*pgx.Batch, []Row)) error {
	for some := range slices.Chunk(rows, size) {
		var batch pgx.Batch
		queue(&batch, some)
		if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
			return err
		}
	}
	return nil
}

// IDs returns the ids of the stored users and items.
func (s *Store) IDs(ctx context.Context) (users, items map[string]bool, err error) {
	users, items = map[string]bool{}, map[string]bool{}
	return users, items, s.session(ctx, func(conn *link) error {
		if err := copyOut(ctx, conn, "SELECT id FROM thaw.users", func(f [][]byte) { users[string(f[0])] = true }); err != nil {
			return err
		}
		return copyOut(ctx, conn, "SELECT id FROM thaw.items", func(f [][]byte) { items[string(f[0])] = true })
	})
}

// EventWeights returns the weights that were set.
func (s *Store) EventWeights(ctx context.Context) (domain.EventWeights, error) {
	var head index.Head
	err := s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		readHead(&batch, &head)
		return conn.SendBatch(ctx, &batch).Close()
	})
	return head.EventWeights, err
}
