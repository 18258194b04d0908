package ledger

import (
	"cmp"
	"slices"

	"thaw/internal/index"
)

// Overlay lays patches over what a Store has read.
type Overlay struct {
	change *index.Change
	stored int // how many of the change's users were read, and so are in order
}

// NewOverlay returns one that changes a change in place.
func NewOverlay(change *index.Change) *Overlay { return &Overlay{change, len(change.Users)} }

// User takes a patch, in any order. That of a user who has been erased changes nothing.
func (o *Overlay) User(u *UserPatch) {
	c := o.change
	at, found := slices.BinarySearchFunc(c.Users[:o.stored], u.Key, func(r index.UserRecord, key int32) int { return cmp.Compare(r.Key, key) })
	if !found {
		if u.ID == "" {
			return
		}
		at, c.Users = len(c.Users), append(c.Users, index.UserRecord{})
	}
	u.Revise(&c.Users[at])
}

// Finish takes the items, in any order, and puts the change back in key order.
func (o *Overlay) Finish(items []index.ItemRecord) {
	c, stored := o.change, len(o.change.Items)
	for _, item := range items {
		if at, found := slices.BinarySearchFunc(c.Items[:stored], item.Key, func(r index.ItemRecord, key int32) int { return cmp.Compare(r.Key, key) }); found {
			c.Items[at] = item
		} else {
			c.Items = append(c.Items, item)
		}
	}
	slices.SortFunc(c.Items, func(a, b index.ItemRecord) int { return cmp.Compare(a.Key, b.Key) })
	slices.SortFunc(c.Users, func(a, b index.UserRecord) int { return cmp.Compare(a.Key, b.Key) })
}

// Overlay makes a Whole change of one partition what the patch will leave.
func (p *Patch) Overlay(whole *index.Change, part *PartPatch) {
	whole.Users = slices.Grow(whole.Users, int(part.NewUsers.Count))
	o, items := NewOverlay(whole), make([]index.ItemRecord, len(p.Items))
	for _, u := range part.Users {
		o.User(u)
	}
	for i := range items {
		items[i] = p.Items[i].ItemRecord
	}
	o.Finish(items)
}
