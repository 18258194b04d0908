package ledger

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
)

// Belongings are all that a merge moves from one user to another.
type Belongings struct {
	Exist      bool // there was such a user
	Items      []int32
	Pairs      []domain.Pair // beside Items
	Attributes domain.Attributes
}

// Merge moves all of one user to another, who is created if need be, and erases them. With no one to move, it
// changes nothing. It learns nothing either, as each rating has taught already. It must have the batch to itself.
func (b *Batch) Merge(id, from string) (domain.User, error) {
	leaving, staying := b.ix.FindUser(from), b.ix.FindUser(id)
	moved, listeners, err := b.belongings(leaving)
	if err != nil {
		return domain.User{}, err
	}
	user, err := b.receive(id, moved, leaving)
	if err == nil && moved.Exist {
		b.erase(model.NewPredictor(b.models), leaving, slices.DeleteFunc(listeners, func(listener int32) bool { return listener == staying }))
	}
	return user, err
}

// Leave is the half of a Merge that erases, for when the other user is in another partition.
func (b *Batch) Leave(id string) (Belongings, error) {
	leaving := b.ix.FindUser(id)
	moved, listeners, err := b.belongings(leaving)
	if err == nil && moved.Exist {
		b.erase(model.NewPredictor(b.models), leaving, listeners)
	}
	return moved, err
}

// Receive is the other half.
func (b *Batch) Receive(id string, moved Belongings) (domain.User, error) {
	return b.receive(id, moved, index.NoKey)
}

// belongings also returns the users who have an edge to this one.
func (b *Batch) belongings(user int32) (moved Belongings, listeners []int32, err error) {
	if user == index.NoKey {
		return moved, nil, nil
	}
	items := b.ix.Row(user).Keys().AppendTo(nil)
	for _, mark := range b.ix.Marks(user).All() {
		items = append(items, mark.Key)
	}
	slices.Sort(items)
	found, err := b.load(Query{Users: []int32{user}, EdgesTo: []int32{user}})
	if err != nil {
		return moved, nil, err
	}
	moved = Belongings{Exist: true, Items: slices.Compact(items), Attributes: b.ix.UserAttributes(user)}
	for _, item := range moved.Items {
		moved.Pairs = append(moved.Pairs, b.pair(user, item).Pair)
	}
	if found.Unsure {
		return moved, b.listeners(user), nil
	}
	return moved, found.Listeners, nil
}

// receive keeps the user who is leaving, if they are in this partition, from being chosen as a neighbour.
func (b *Batch) receive(id string, moved Belongings, leaving int32) (domain.User, error) {
	if !moved.Exist {
		return b.user(id)
	}
	var q Query
	key := b.ix.FindUser(id)
	for _, item := range moved.Items {
		b.ask(&q, key, item)
	}
	if _, err := b.load(q); err != nil {
		return domain.User{}, err
	}
	u := b.edit(id)
	for i, item := range moved.Items {
		b.touch(u, item).Merge(moved.Pairs[i], b.ix.Scale())
	}
	for _, attribute := range moved.Attributes {
		if u.Attributes.Get(attribute.Name).Kind != domain.Null {
			continue
		}
		if more := u.Attributes.With(attribute); more.Check() == nil {
			u.Attributes, u.described = more, true
		}
	}
	if err := b.bound(u, domain.NoTime); err != nil {
		return domain.User{}, err
	}
	p, profile := model.NewPredictor(b.models), b.ix.Query(key, u.Ratings)
	profile.Leaving = leaving
	u.renew(p.Load(profile).Query.Bias(nil), p.Attach())
	return b.user(id)
}
