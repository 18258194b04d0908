package ledger

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/model"
)

// ChangeUser changes some attributes of a user who exists, and returns them as they then are.
func (b *Batch) ChangeUser(id string, change domain.AttributeChange) (domain.User, error) {
	if b.drafted(id) {
		return domain.User{}, errStale
	}
	user, err := b.user(id)
	if err != nil {
		return user, err
	}
	revised := change.Revise(user.Attributes)
	if err := revised.Check(); err != nil || revised.Equal(user.Attributes) {
		return user, err
	}
	u := b.edit(id)
	u.Attributes, u.described = revised, true
	return b.user(id)
}

// user sums up a user as the batch's edits leave them.
func (b *Batch) user(id string) (domain.User, error) {
	if u := b.edits[id]; u != nil {
		return domain.User{ID: id, Ratings: u.ratings(), Neighbors: len(u.Edges), Attributes: u.Attributes}, nil
	}
	key, err := b.ix.UserKey(id)
	if err != nil {
		return domain.User{}, err
	}
	return b.ix.UserInfo(key), nil
}

// Merge moves all of one user to another, who is created if need be, and erases them. With no one to move, it
// changes nothing. It learns nothing either, as each rating has taught already. It must have the batch to itself.
func (b *Batch) Merge(id, from string) (domain.User, error) {
	ix := b.ix
	leaving := ix.FindUser(from)
	if leaving == index.NoKey {
		return b.user(id)
	}
	q, key := Query{Users: []int32{leaving}, EdgesTo: []int32{leaving}}, ix.FindUser(id)
	items := ix.Row(leaving).Keys().AppendTo(nil)
	for _, mark := range ix.Marks(leaving).All() {
		items = append(items, mark.Key)
	}
	slices.Sort(items)
	items = slices.Compact(items)
	for _, item := range items {
		b.ask(&q, key, item)
	}
	found, err := b.load(q)
	if err != nil {
		return domain.User{}, err
	}

	u := b.edit(id)
	for _, item := range items {
		b.touch(u, item).Merge(b.pair(leaving, item).Pair, ix.Scale())
	}
	for _, attribute := range ix.UserAttributes(leaving) {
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
	p, profile := model.NewPredictor(b.models), ix.Query(key, ix.Complete(u.UserRecord).Ratings)
	profile.Leaving = leaving
	u.renew(p.Load(profile).Query.Bias(nil), p.Attach())
	b.erase(p, leaving, slices.DeleteFunc(found.Listeners, func(listener int32) bool { return listener == key }))
	return b.user(id)
}

// Erase removes a user, and finds new neighbours for those who pointed to them. It must have the batch
// to itself.
func (b *Batch) Erase(id string) error {
	leaving, err := b.ix.UserKey(id)
	if err != nil {
		return err
	}
	var listeners []int32
	for key := range b.ix.UserKeys() {
		if b.ix.HasEdge(key, leaving) {
			listeners = append(listeners, key)
		}
	}
	b.erase(model.NewPredictor(b.models), leaving, listeners)
	return nil
}

func (b *Batch) erase(p *model.Predictor, leaving int32, listeners []int32) {
	b.write.RemovedUsers = []int32{leaving}
	for _, key := range listeners {
		r, q := b.ix.PartialUser(key), b.ix.BulkQuery(key)
		q.Leaving = leaving
		b.reattach(&r, p.Load(q).Attach(), q.Profile.Len())
		b.write.Users = append(b.write.Users, r)
	}
}
