package ledger

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// A draft replaces a user, and goes stale if they change. Events, merges and changes of attributes edit them
// instead, under the write lock, so any number can share a commit. One batch never does both to one user.

// userEdit is a user as a batch's edits leave them.
type userEdit struct {
	index.UserRecord
	touched   []int32 // the items whose pairs may differ from Ratings and Marks
	described bool
	renewed   bool // Edges are new

	otherRatings, otherMarks int // those that the record leaves out, being Partial
}

func (u *userEdit) ratings() int { return len(u.Ratings) + u.otherRatings }
func (u *userEdit) marks() int   { return len(u.Marks) + u.otherMarks }

// pairEdit is a pair as it is stored, and as the batch leaves it.
type pairEdit struct {
	PairKey
	domain.Pair
	stored domain.Pair
	place  int // in the order that the batch met them
}

// rewritten reports whether the pair has a rating that is not the stored one.
func (p *pairEdit) rewritten() bool {
	return p.Rated && (!p.stored.Rated || p.Value != p.stored.Value || p.RatedAt != p.stored.RatedAt)
}

// drafted reports whether a draft has written a user, who therefore cannot be edited in this batch.
func (b *Batch) drafted(id string) bool { return b.users[id] && b.edits[id] == nil }

// edit creates the user if they are unknown.
func (b *Batch) edit(id string) *userEdit {
	if u := b.edits[id]; u != nil {
		return u
	}
	w, u := &b.write, &userEdit{}
	if key := b.ix.FindUser(id); key != index.NoKey {
		u.UserRecord, u.otherRatings, u.otherMarks = b.ix.PartialUser(key), b.ix.Row(key).Len(), b.ix.Marks(key).Len()
	} else {
		u.UserRecord = index.UserRecord{Key: w.Head.NextUser, ID: id, Onboarded: true}
		w.Head.NextUser++
		w.Receipts[u.Key] = Receipt{}
	}
	b.users[id], b.edits[id] = true, u
	return u
}

// ask adds a pair to a query, if it is stored and the batch does not have it yet.
func (b *Batch) ask(q *Query, user, item int32) {
	key := PairKey{user, item}
	if user == index.NoKey || user >= b.ix.UserKeys() || b.pairs[key] != nil {
		return
	}
	if _, rated := b.ix.Row(user).Find(item); rated {
		q.Ratings = append(q.Ratings, key)
	}
	if _, marked := b.ix.Mark(user, item); marked {
		q.Marks = append(q.Marks, key)
	}
}

// load runs a query, and keeps the pairs that the batch did not have.
func (b *Batch) load(q Query) (*Found, error) {
	found, err := b.look(q)
	if err != nil {
		return nil, err
	}
	had := len(b.pairOrder)
	for _, r := range found.Ratings {
		if p := b.pair(r.User, r.Item); p.place >= had {
			p.Rated, p.Value, p.RatedAt = true, r.Value, r.RatedAt
		}
	}
	for _, m := range found.Marks {
		if p := b.pair(m.User, m.Item); p.place >= had {
			p.Mark = m.Mark
		}
	}
	for _, p := range b.pairOrder[had:] {
		p.stored = p.Pair
	}
	return found, nil
}

// pair takes one that has not been loaded for one that is not stored.
func (b *Batch) pair(user, item int32) *pairEdit {
	key := PairKey{user, item}
	p := b.pairs[key]
	if p == nil {
		p = &pairEdit{PairKey: key, Pair: domain.NoPair, stored: domain.NoPair, place: len(b.pairOrder)}
		b.pairs[key], b.pairOrder = p, append(b.pairOrder, p)
	}
	return p
}

// touch returns a pair for changing.
func (b *Batch) touch(u *userEdit, item int32) *domain.Pair {
	u.touched = append(u.touched, item)
	return &b.pair(u.Key, item).Pair
}

func (u *userEdit) renew(bias float32, edges graphfilter.Attachment) {
	u.Bias, u.Edges, u.renewed = bias, edges, true
}

// writeEdits puts into the commit what the edits changed.
func (b *Batch) writeEdits() {
	w := &b.write
	for _, u := range b.edits {
		if u.Key >= b.ix.UserKeys() {
			u.Deleted = 0 // as every new user is stored
		} else if !u.renewed && u.Bias == b.ix.UserStats(u.Key).Bias && int(u.Deleted) == b.ix.Deleted(u.Key) {
			w.Steady = append(w.Steady, u.Key)
		}
		if u.renewed {
			b.reattach(&u.UserRecord, u.Edges, u.ratings())
		}
		if u.described {
			w.Described = append(w.Described, u.Key)
		}
		w.Users = append(w.Users, u.UserRecord)
	}
	slices.SortFunc(b.pairOrder, func(x, y *pairEdit) int { return comparePairs(x.PairKey, y.PairKey) })
	for _, p := range b.pairOrder {
		rating := StoredRating{User: p.User, Item: p.Item, Value: p.Value, RatedAt: p.RatedAt, New: !p.stored.Rated}
		mark := StoredMark{p.User, p.Item, p.Mark}
		switch {
		case p.rewritten():
			w.Rated = append(w.Rated, rating)
		case !p.Rated && p.stored.Rated:
			w.Unrated = append(w.Unrated, rating)
		}
		switch p.Mark {
		case p.stored.Mark:
		case domain.NoMark:
			w.Unmarked = append(w.Unmarked, mark)
		default:
			w.Marked = append(w.Marked, mark)
		}
	}
}
