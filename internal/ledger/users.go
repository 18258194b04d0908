package ledger

import (
	"thaw/internal/domain"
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

// Erase removes a user, and finds new neighbours for those who pointed to them. It must have the batch
// to itself.
func (b *Batch) Erase(id string) error {
	leaving, err := b.ix.UserKey(id)
	if err != nil {
		return err
	}
	b.erase(model.NewPredictor(b.models), leaving, b.listeners(leaving))
	return nil
}

// listeners returns the users who have an edge to one.
func (b *Batch) listeners(user int32) (keys []int32) {
	for key := range b.ix.UserKeys() {
		if b.ix.HasEdge(key, user) {
			keys = append(keys, key)
		}
	}
	return keys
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
