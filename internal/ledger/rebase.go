package ledger

import (
	"fmt"
	"slices"

	"thaw/internal/index"
)

// A Patch is rebased on the writes that were committed after its snapshot, as often as need be. Each time, it
// is first made to MakeRoom, and is then shown the present form of what they touched.

// MakeRoom moves the new keys above those that a partition's head has given out.
func (p *Patch) MakeRoom(part *PartPatch, head index.Head) {
	if p.Reserved {
		return
	}
	if first, by := p.NewItems.First, head.NextItem-p.NewItems.First; by > 0 {
		p.NewItems.First += by
		for i := range p.Items {
			shift(&p.Items[i].Key, first, by)
		}
		for i := 0; i < len(p.Parts) && p.NewItems.Count > 0; i++ {
			for _, u := range p.Parts[i].Users {
				u.eachItem(func(item *int32) { shift(item, first, by) })
			}
		}
	}
	if first, by := part.NewUsers.First, head.NextUser-part.NewUsers.First; by > 0 {
		part.NewUsers.First += by
		for i := 0; i < len(part.Users) && part.NewUsers.Count > 0; i++ {
			u := part.Users[i]
			shift(&u.Key, first, by)
			for e := range u.Edges {
				shift(&u.Edges[e].Node, first, by)
			}
		}
	}
}

func shift(key *int32, first, by int32) {
	if *key >= first {
		*key += by
	}
}

// eachItem visits the keys of the pairs to be written. Those that were stored name no new item.
func (u *UserPatch) eachItem(visit func(item *int32)) {
	for i := range u.Ratings {
		visit(&u.Ratings[i].Item)
	}
	for i := range u.Marks {
		visit(&u.Marks[i].Item)
	}
}

// moves says where keys have gone: to another, or to NoKey. Most have not, and the sieve spares them the map.
type moves struct {
	to    map[int32]int32
	sieve [1 << 16]bool
}

func (m *moves) add(from, to int32) {
	if m.to == nil {
		m.to = map[int32]int32{}
	}
	m.to[from], m.sieve[uint16(from)] = to, true
}

// follow changes a key that has moved, and reports whether it had.
func (m *moves) follow(key *int32) bool {
	if !m.sieve[uint16(*key)] {
		return false
	}
	to, moved := m.to[*key]
	if moved {
		*key = to
	}
	return moved
}

// RebaseItems takes in the items that were written or removed. A new item whose id another writer has created
// takes their key. One that was removed stays so, and its pairs are left out.
func (p *Patch) RebaseItems(written []index.ItemRecord, removed []int32) error {
	if len(written)+len(removed) == 0 {
		return nil
	}
	if at := slices.IndexFunc(p.Items, func(it ItemPatch) bool { return it.Embedding != nil }); at >= 0 {
		for _, other := range written {
			if other.CheckEmbeddingLength(len(p.Items[at].Embedding)) != nil && p.FindItem(other.Key) == nil {
				return fmt.Errorf("the item %q was given an embedding of %d numbers meanwhile, and that of %q has %d",
					other.ID, len(other.Embedding), p.Items[at].ID, len(p.Items[at].Embedding))
			}
		}
	}
	var moved moves
	var revised []int32
	for _, key := range removed {
		moved.add(key, index.NoKey)
	}
	byID := make(map[string]*index.ItemRecord, len(written))
	for i := range written {
		byID[written[i].ID] = &written[i]
	}
	for i := range p.Items {
		it := &p.Items[i]
		if from := it.Key; moved.follow(&it.Key) {
			revised = append(revised, from)
		} else if theirs := byID[it.ID]; theirs != nil {
			if theirs.Key != from {
				moved.add(from, theirs.Key)
			}
			it.Key, it.Item, it.Was = theirs.Key, rebaseItem(it.Was, it.Item, theirs.Item), theirs.Item
			revised = append(revised, from, it.Key)
		}
	}
	p.Items = slices.DeleteFunc(p.Items, func(it ItemPatch) bool { return it.Key == index.NoKey })
	p.SortItems()
	for _, part := range p.Parts {
		if part.RevisedItems = append(part.RevisedItems, revised...); moved.to != nil {
			part.moveItems(&moved)
		}
	}
	return nil
}

func (p *PartPatch) moveItems(moved *moves) {
	for _, u := range p.Users {
		var changed bool
		if u.eachItem(func(item *int32) { changed = moved.follow(item) || changed }); !changed {
			continue
		}
		u.Ratings = slices.DeleteFunc(u.Ratings, func(r PatchedRating) bool { return r.Item == index.NoKey })
		u.Marks = slices.DeleteFunc(u.Marks, func(m PatchedMark) bool { return m.Item == index.NoKey })
		u.Sort()
		if p.RevisedUsers = append(p.RevisedUsers, u.Key); u.ID == "" {
			p.unsure = append(p.unsure, u.Key) // They may have met the item under its other key.
		}
	}
}
