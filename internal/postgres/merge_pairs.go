package postgres

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
	"thaw/internal/ledger"
)

// storedUser is a user's row, as far as an import changes it.
type storedUser struct {
	key        int32
	attributes []byte
}

// storedUsers reads at least those with the ids given, among so many keys.
func (m *merger) storedUsers(ctx context.Context, conn *link, ids []string, keys int32) (map[string]storedUser, error) {
	stored, query := map[string]storedUser{}, "SELECT key, id, NULL FROM thaw.users"
	if m.data.UserAttributes != nil || m.data.UserEmptied != nil {
		query = "SELECT key, id, attributes::text FROM thaw.users"
	}
	add := func(f [][]byte) { stored[string(f[1])] = storedUser{int4(f[0]), slices.Clone(f[2])} }
	if len(ids)*scanRatio > int(keys) {
		return stored, copyOut(ctx, conn, query, add)
	}
	return stored, inBatches(ctx, conn, ids, keysAtOnce, func(batch *pgx.Batch, some []string) {
		batch.Queue(query+" WHERE id = ANY($1)", some).Query(eachRawRow(add))
	})
}

// mergeUsers gives each of a partition's users in the dataset a key and a patch, which so far may change nothing.
func (m *merger) mergeUsers(ctx context.Context, conn *link, partition int) error {
	var own []int
	var ids []string
	for user, id := range m.data.Users {
		if domain.PartitionOf(id, len(m.parts)) == partition {
			own, ids = append(own, user), append(ids, id)
		}
	}
	p := m.parts[partition].patch
	stored, err := m.storedUsers(ctx, conn, ids, p.NewUsers.First)
	if err != nil {
		return err
	}
	m.pairs.Users = slices.Repeat([]int32{noKey}, len(m.data.Users))
	for i, user := range own {
		old, found := stored[ids[i]]
		before, err := decodeAttributes(old.attributes)
		if err != nil {
			return err
		}
		after := m.data.ReviseUser(user, before)
		if err := after.Check(); err != nil {
			return fmt.Errorf("the user %q: %w", ids[i], err)
		}
		u := &ledger.UserPatch{Key: old.key, Received: m.pairs.Now.UnixMicro()}
		if u.Described = !after.Equal(before); u.Described {
			u.Attributes, u.WasAttributes = after, before
		}
		if !found {
			if m.pairs.Outcome.Repeated && after == nil { // They were erased or merged since, and must stay so.
				continue
			}
			u.Key, u.ID, u.Revalued = p.NewUsers.End(), ids[i], true
			p.NewUsers.Count++
		}
		m.pairs.Users[user], p.Users = u.Key, append(p.Users, u)
	}
	p.Sort()
	return nil
}

// mergePairs puts into the users' patches what a ledger.Reconciliation changes, and drops those that change nothing.
func (m *merger) mergePairs(ctx context.Context, conn *link, part *refitPart) (err error) {
	p, data := part.patch, m.data
	switch {
	case len(data.Ratings)+len(data.Marks) == 0 && data.Events == nil:
	case !m.hasRatings && data.Events == nil && data.Marks == nil && !data.Add && part.head.NextUser == 0:
		m.takeRatings(p)
	default:
		err = m.reconcile(ctx, conn, part)
	}
	p.Users = slices.DeleteFunc(p.Users, func(u *ledger.UserPatch) bool {
		u.Sort()
		return u.ID == "" && !u.Described && len(u.Ratings)+len(u.Marks) == 0
	})
	return err
}

// takeRatings is reconcile where nothing is stored.
func (m *merger) takeRatings(p *ledger.PartPatch) {
	for ratings := m.data.Ratings; len(ratings) > 0; {
		end := 1
		for end < len(ratings) && ratings[end].User == ratings[0].User {
			end++
		}
		if u := p.Find(m.pairs.Users[ratings[0].User]); u != nil {
			u.Ratings = slices.Grow(u.Ratings, end)
			for _, r := range ratings[:end] {
				u.Ratings = append(u.Ratings, ledger.PatchedRating{Item: m.pairs.Items[r.Item], Rated: true, Value: r.Value, RatedAt: r.RatedAt})
			}
		}
		ratings = ratings[end:]
	}
}

func (m *merger) reconcile(ctx context.Context, conn *link, part *refitPart) error {
	stored, err := m.readPairs(ctx, conn, part.patch)
	if err != nil {
		return err
	}
	r := &m.pairs
	r.Head, r.Ratings, r.Marks, m.file.reconciled = part.fitted.Head, stored.ratings, stored.marks, true
	var u *ledger.UserPatch
	change := func(c ledger.PairChange) {
		if u == nil || u.Key != c.User {
			u = part.patch.Find(c.User)
		}
		if m.wrote = true; u != nil {
			u.Change(c.Item, c.Was, c.Now)
		}
	}
	if r.Outcome.Repeated {
		shortfalls, err := m.readShortfalls(ctx, conn)
		r.Mend(shortfalls, change)
		return err
	}
	before := len(r.Shortfalls)
	r.Run(change)
	part.shortfalls = slices.Clone(r.Shortfalls[before:])
	return nil
}

// readPairs reads what is stored of the users who have a patch. Citus's workers have a snapshot each, so it leaves
// out any item newer than the catalogue that was read, whose key the patch may have taken. A rebase comes to those.
func (m *merger) readPairs(ctx context.Context, conn *link, p *ledger.PartPatch) (stored storedPairs, err error) {
	stored = newStoredPairs()
	var keys []int32
	wanted := make([]bool, p.NewUsers.First)
	for _, u := range p.Users {
		if u.ID == "" {
			keys, wanted[u.Key] = append(keys, u.Key), true
		}
	}
	ifWanted := func(add func([][]byte)) func([][]byte) {
		return func(f [][]byte) {
			if wanted[int4(f[0])] {
				add(f)
			}
		}
	}
	if len(keys)*scanRatio <= len(wanted) {
		err = stored.read(ctx, conn, keys)
	} else if err = copyOut(ctx, conn, selectTimedRatings, ifWanted(stored.addRating)); err == nil {
		err = copyOut(ctx, conn, selectMarks, ifWanted(stored.addMark))
	}
	for user, ratings := range stored.ratings {
		stored.ratings[user] = slices.DeleteFunc(ratings, func(r ledger.StoredRating) bool { return r.Item >= m.patch.NewItems.First })
	}
	for user, marks := range stored.marks {
		stored.marks[user] = slices.DeleteFunc(marks, func(mark ledger.StoredMark) bool { return mark.Item >= m.patch.NewItems.First })
	}
	return stored, err
}
