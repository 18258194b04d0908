package postgres

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// dataTables are always locked in this order, so that a long read and a bulk load cannot deadlock.
const dataTables = "thaw.users, thaw.items, thaw.ratings, thaw.edges, thaw.marks"

// beginSnapshot opens a transaction for reading everything. The locks come before the snapshot, so a
// read that had to wait for a bulk load sees its result.
func beginSnapshot(conn *link) string {
	return "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; " + noTimeouts(conn) + "SET LOCAL jit = off; " + shareTables(conn)
}

// shareTables keeps a bulk load out. On Citus a LOCK goes to every worker, and fails if any is down. A query takes
// the same locks on the coordinator, before the worker's snapshot.
func shareTables(conn *link) string {
	if conn.citus {
		return "SELECT FROM " + dataTables + " LIMIT 0"
	}
	return "LOCK TABLE " + dataTables + " IN ACCESS SHARE MODE"
}

const (
	selectUsers   = "SELECT key, bias, attached, digest IS NOT NULL, id, attributes::text, cardinality(predicted) > 0 IS TRUE, deleted FROM thaw.users"
	selectRatings = "SELECT user_key, item_key, value, rated_at, received_at FROM thaw.ratings"
	selectEdges   = "SELECT user_key, neighbor_key, weight FROM thaw.edges"

	// rowsPerKey is a generous guess at the ratings and edges that come with a user, for timeouts.
	rowsPerKey = 20

	progressRows = 4096
)

// readWhole reads everything, and calls progress now and then. Sorting here is far cheaper than asking
// Postgres to. The staged rows count if their refit has committed, and for a preview.
func readWhole(ctx context.Context, conn *link, preview bool, progress func()) (*index.Change, error) {
	change := &index.Change{Whole: true}
	var packed bool
	var batch pgx.Batch
	readPacked(&batch, &packed)
	readHead(&batch, &change.Head)
	readLearning(&batch, -1, change)
	batch.Queue(selectItems + " ORDER BY key").Query(scanItems(&change.Items))
	if err := conn.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, err
	}
	users := newUserRows(int(change.Head.NextUser))
	for _, table := range []struct {
		query string
		add   func(fields [][]byte)
	}{{selectUsers, users.addUser}, {selectRatings, users.addRating}, {selectEdges, users.addEdge}, {selectMarks, users.addMark}} {
		rows := 0
		err := copyOut(ctx, conn, table.query, func(fields [][]byte) {
			if rows++; rows%progressRows == 1 {
				progress()
			}
			table.add(fields)
		})
		if err != nil {
			return nil, err
		}
	}
	if change.Users = users.assemble(); packed || preview {
		if err := overlayWhole(ctx, conn, change, progress); err != nil {
			return nil, err
		}
	}
	dropOrphans(change)
	return change, users.err
}

// dropOrphans passes over the ratings and marks of items, and the edges to users, that were deleted by hand or
// since a patch was made.
func dropOrphans(whole *index.Change) {
	if len(whole.Items) == int(whole.Head.NextItem) && len(whole.Users) == int(whole.Head.NextUser) {
		return
	}
	items, users := make([]bool, whole.Head.NextItem), make([]bool, whole.Head.NextUser)
	for i := range whole.Items {
		items[whole.Items[i].Key] = true
	}
	for i := range whole.Users {
		users[whole.Users[i].Key] = true
	}
	for i := range whole.Users {
		u := &whole.Users[i]
		u.Ratings = slices.DeleteFunc(u.Ratings, func(c index.Cell) bool { return !items[c.Key] })
		u.Marks = slices.DeleteFunc(u.Marks, func(m index.Mark) bool { return !items[m.Key] })
		u.Edges = slices.DeleteFunc(u.Edges, func(e graphfilter.Edge) bool { return !users[e.Node] })
	}
}

// readTouched reads the users and items with the given sorted keys. Those not found have been removed.
func readTouched(ctx context.Context, conn *link, after int64, userKeys, itemKeys []int32) (*index.Change, error) {
	change := &index.Change{}
	users := newUserRows(len(userKeys))
	var batch pgx.Batch
	readHead(&batch, &change.Head)
	readLearning(&batch, after, change)
	if len(itemKeys) > 0 {
		batch.Queue(selectItems+" WHERE key = ANY($1) ORDER BY key", itemKeys).Query(scanItems(&change.Items))
	}
	if len(userKeys) > 0 {
		batch.Queue(selectUsers+" WHERE key = ANY($1)", userKeys).Query(eachRawRow(users.addUser))
		batch.Queue(selectRatings+" WHERE user_key = ANY($1)", userKeys).Query(eachRawRow(users.addRating))
		batch.Queue(selectEdges+" WHERE user_key = ANY($1)", userKeys).Query(eachRawRow(users.addEdge))
		batch.Queue(selectMarks+" WHERE user_key = ANY($1)", userKeys).Query(eachRawRow(users.addMark))
	}
	if err := send(ctx, conn, &batch, len(itemKeys)+len(userKeys)*rowsPerKey); err != nil {
		return nil, err
	}
	change.Users = users.assemble()
	for i := range change.Users {
		// The index keeps these, and one user's row should not pin the memory of the others'.
		user := &change.Users[i]
		user.Ratings, user.Edges = slices.Clip(slices.Clone(user.Ratings)), slices.Clip(slices.Clone(user.Edges))
		user.Marks = slices.Clone(user.Marks)
	}
	change.RemovedUsers = missing(userKeys, change.Users, userKey)
	change.RemovedItems = missing(itemKeys, change.Items, itemKey)
	return change, users.err
}

func userKey(u index.UserRecord) int32 { return u.Key }
func itemKey(i index.ItemRecord) int32 { return i.Key }

// missing returns the keys that have no record. Both are in key order.
func missing[Record any](keys []int32, found []Record, keyOf func(Record) int32) (absent []int32) {
	for _, key := range keys {
		if len(found) > 0 && keyOf(found[0]) == key {
			found = found[1:]
		} else {
			absent = append(absent, key)
		}
	}
	return absent
}

// userRows gathers the rows of the tables that make up users, in any order.
type userRows struct {
	users   []index.UserRecord
	ratings pile[index.Cell]
	edges   pile[graphfilter.Edge]
	marks   pile[index.Mark]
	err     error
}

func newUserRows(expected int) *userRows {
	return &userRows{users: make([]index.UserRecord, 0, expected)}
}

func (r *userRows) addUser(f [][]byte) {
	attributes, err := decodeAttributes(f[5])
	r.err = cmp.Or(r.err, err)
	r.users = append(r.users, index.UserRecord{
		Key: int4(f[0]), Bias: float4(f[1]), Attached: int4(f[2]), Onboarded: f[3][0] != 0, ID: string(f[4]), Attributes: attributes,
		Answered: f[6][0] != 0, Deleted: int4(f[7]),
	})
}

func (r *userRows) addRating(f [][]byte) {
	at := unixMicros(f[3])
	if f[4] != nil {
		at = index.CountedAt(at, time.UnixMicro(unixMicros(f[4])))
	}
	r.ratings.add(int4(f[0]), index.Cell{Key: int4(f[1]), Value: float32(float8(f[2])), Time: index.TimeOf(at)})
}

func (r *userRows) addEdge(f [][]byte) {
	r.edges.add(int4(f[0]), graphfilter.Edge{Node: int4(f[1]), Weight: float4(f[2])})
}

func (r *userRows) addMark(f [][]byte) {
	stored := decodeMark(f)
	r.marks.add(stored.User, index.MarkOf(stored.Item, stored.Mark))
}

func (r *userRows) assemble() []index.UserRecord {
	slices.SortFunc(r.users, func(a, b index.UserRecord) int { return cmp.Compare(a.Key, b.Key) })
	keys := make([]int32, len(r.users))
	for i, user := range r.users {
		keys[i] = user.Key
	}
	for i, row := range r.ratings.rows(keys, func(a, b index.Cell) int { return cmp.Compare(a.Key, b.Key) }) {
		r.users[i].Ratings = row
	}
	for i, row := range r.edges.rows(keys, func(a, b graphfilter.Edge) int { return cmp.Compare(a.Node, b.Node) }) {
		r.users[i].Edges = row
	}
	for i, row := range r.marks.rows(keys, func(a, b index.Mark) int { return cmp.Compare(a.Key, b.Key) }) {
		r.users[i].Marks = row
	}
	return r.users
}
