package ledger

import (
	"cmp"
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// Patch is all that a Refit will change in a space's users and items, with what it found in their place. It
// reads and writes nothing itself.
type Patch struct {
	Items    []ItemPatch // in key order
	NewItems KeyRange
	Parts    []*PartPatch // one for each partition
	// Reserved says that no other writer can take the new keys. Until then they move up as others are taken.
	Reserved bool
}

// KeyRange is the keys of new users or items.
type KeyRange struct{ First, Count int32 }

// End is the first key after them.
func (r KeyRange) End() int32 { return r.First + r.Count }

// ItemPatch is an item as a Refit leaves it.
type ItemPatch struct {
	index.ItemRecord
	Was domain.Item // with no ID if the item is new
}

// PartPatch is the users of one partition.
type PartPatch struct {
	Users    []*UserPatch // in key order
	NewUsers KeyRange
	// Revised are the keys, in no order, whose patches have changed or gone since the caller last emptied these.
	RevisedUsers, RevisedItems []int32
	// Erased are the users who have gone since the patch was made, whether or not they were in it.
	Erased []int32
	// LeftOut counts those of them whose ratings, marks or attributes it was to change.
	LeftOut int

	newcomers map[string]*UserPatch
	unsure    []int32 // users whose pairs are to be set against the stored ones again
}

// UserPatch is what a Refit changes of one user.
type UserPatch struct {
	Key        int32
	ID         string // set only if they are new
	Described  bool
	Attributes domain.Attributes // if Described
	Fitted     bool
	Bias       float32 // these three, if Fitted
	Attached   int32
	Edges      graphfilter.Attachment
	Ratings    []PatchedRating // in key order
	Marks      []PatchedMark   // in key order; NoMark deletes
	Received   int64           // when the ratings came, in Unix microseconds

	Revalued bool // they are new or had a value changed, and so are to be fitted
	// What was stored in the place of the above. Ratings and marks that were not stored have no entry.
	WasAttributes domain.Attributes
	wasRatings    []PatchedRating
	wasMarks      []PatchedMark
}

// PatchedRating is a rating to store or, if it is not Rated, to delete.
type PatchedRating struct {
	Item    int32
	Rated   bool
	Stored  bool // the pair has a rating already
	Value   float64
	RatedAt int64
}

// PatchedMark is a mark to store.
type PatchedMark struct {
	Item int32
	domain.Mark
}

func (r PatchedRating) item() int32 { return r.Item }
func (m PatchedMark) item() int32   { return m.Item }

type ofItem interface{ item() int32 }

func findItem[T ofItem](row []T, item int32) (int, bool) {
	return slices.BinarySearchFunc(row, item, func(entry T, item int32) int { return cmp.Compare(entry.item(), item) })
}

func itemsOf[T ofItem](items []int32, row []T) []int32 {
	for _, entry := range row {
		items = append(items, entry.item())
	}
	return items
}

// Change notes how a pair is to change. Sort must follow, unless they came in key order.
func (u *UserPatch) Change(item int32, was, now domain.Pair) {
	revalued := was.Rated != now.Rated || was.Value != now.Value
	if u.Revalued = u.Revalued || revalued; revalued || was.Rated && was.RatedAt != now.RatedAt {
		if u.Ratings = append(u.Ratings, PatchedRating{item, now.Rated, was.Rated, now.Value, now.RatedAt}); was.Rated {
			u.wasRatings = append(u.wasRatings, PatchedRating{item, true, true, was.Value, was.RatedAt})
		}
	}
	if was.Mark != now.Mark {
		if u.Marks = append(u.Marks, PatchedMark{item, now.Mark}); was.Mark != domain.NoMark {
			u.wasMarks = append(u.wasMarks, PatchedMark{item, was.Mark})
		}
	}
}

// Sort puts the pairs in key order.
func (u *UserPatch) Sort() {
	for _, row := range [][]PatchedRating{u.Ratings, u.wasRatings} {
		slices.SortFunc(row, func(a, b PatchedRating) int { return cmp.Compare(a.Item, b.Item) })
	}
	for _, row := range [][]PatchedMark{u.Marks, u.wasMarks} {
		slices.SortFunc(row, func(a, b PatchedMark) int { return cmp.Compare(a.Item, b.Item) })
	}
}

// Items returns the keys of the items whose pairs it changes, in order.
func (u *UserPatch) Items() []int32 {
	items := itemsOf(itemsOf(make([]int32, 0, len(u.Ratings)+len(u.Marks)), u.Ratings), u.Marks)
	slices.Sort(items)
	return slices.Compact(items)
}

// Revise changes a stored user's record, or for a new user an empty one. Doing so twice changes nothing more.
func (u *UserPatch) Revise(r *index.UserRecord) {
	if u.ID != "" {
		r.Key, r.ID = u.Key, u.ID
	}
	if u.Described {
		r.Attributes = u.Attributes
	}
	if u.Fitted {
		r.Bias, r.Attached, r.Edges = u.Bias, u.Attached, u.Edges
	}
	received := time.UnixMicro(u.Received)
	r.Ratings = overlay(r.Ratings, u.Ratings, index.FindCell, func(p PatchedRating) (index.Cell, bool) {
		return index.Cell{Key: p.Item, Value: float32(p.Value), Time: index.TimeOf(index.CountedAt(p.RatedAt, received))}, p.Rated
	})
	r.Marks = overlay(r.Marks, u.Marks, index.FindMark, func(p PatchedMark) (index.Mark, bool) {
		return index.MarkOf(p.Item, p.Mark), p.Mark != domain.NoMark
	})
}

// overlay returns a row with some entries replaced, added or removed. It leaves the row itself as it was.
func overlay[Entry any, Patched ofItem](row []Entry, patched []Patched, find func([]Entry, int32) (int, bool), entryOf func(Patched) (Entry, bool)) []Entry {
	if len(patched) == 0 {
		return row
	}
	revised := make([]Entry, 0, len(row)+len(patched))
	for _, p := range patched {
		at, found := find(row, p.item())
		if revised, row = append(revised, row[:at]...), row[at:]; found {
			row = row[1:]
		}
		if entry, stays := entryOf(p); stays {
			revised = append(revised, entry)
		}
	}
	return append(revised, row...)
}

// Find returns a user's patch, or nil.
func (p *PartPatch) Find(key int32) *UserPatch {
	if at, found := slices.BinarySearchFunc(p.Users, key, func(u *UserPatch, key int32) int { return cmp.Compare(u.Key, key) }); found {
		return p.Users[at]
	}
	return nil
}

// Sort puts the users in key order.
func (p *PartPatch) Sort() {
	slices.SortFunc(p.Users, func(a, b *UserPatch) int { return cmp.Compare(a.Key, b.Key) })
}

// Revalued returns the users who are to be fitted, in key order.
func (p *PartPatch) Revalued() (keys []int32) {
	for _, u := range p.Users {
		if u.Revalued {
			keys = append(keys, u.Key)
		}
	}
	return keys
}

// TakeFitted takes in users' biases and edges.
func (p *PartPatch) TakeFitted(users []index.UserRecord) {
	var others []*UserPatch
	for _, r := range users {
		u := p.Find(r.Key)
		if u == nil {
			u = &UserPatch{Key: r.Key}
			others = append(others, u)
		}
		u.Fitted, u.Bias, u.Attached, u.Edges = true, r.Bias, r.Attached, r.Edges
	}
	p.Users = append(p.Users, others...)
	p.Sort()
}

// FindItem returns an item's patch, or nil.
func (p *Patch) FindItem(key int32) *ItemPatch {
	if at, found := slices.BinarySearchFunc(p.Items, key, func(it ItemPatch, key int32) int { return cmp.Compare(it.Key, key) }); found {
		return &p.Items[at]
	}
	return nil
}

// SortItems puts the items in key order.
func (p *Patch) SortItems() {
	slices.SortFunc(p.Items, func(a, b ItemPatch) int { return cmp.Compare(a.Key, b.Key) })
}
