package ledger

import (
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// RebaseUsers takes in the users who were written or removed, as far as their ids and attributes go. A new user
// whose id another writer has created takes their key. One who was removed stays so, and is no one's neighbour.
// It returns, in key order, those who need RebasePairs.
func (p *PartPatch) RebaseUsers(written []index.UserRecord, removed []int32) []int32 {
	if p.newcomers == nil && len(written) > 0 {
		p.newcomers = make(map[string]*UserPatch, p.NewUsers.Count)
		for _, u := range p.Users {
			if u.ID != "" {
				p.newcomers[u.ID] = u
			}
		}
	}
	var moved moves
	for _, key := range removed {
		moved.add(key, index.NoKey)
		if u := p.Find(key); u != nil && (u.Described || len(u.Ratings)+len(u.Marks) > 0) {
			p.LeftOut++
		}
	}
	p.Erased = append(p.Erased, removed...)
	for _, theirs := range written {
		u := p.newcomers[theirs.ID]
		if u != nil {
			delete(p.newcomers, u.ID)
			moved.add(u.Key, theirs.Key)
			u.ID = ""
		} else if u = p.Find(theirs.Key); u == nil {
			continue
		}
		if u.Described && !theirs.Attributes.Equal(u.WasAttributes) {
			u.Attributes, u.WasAttributes = rebaseAttributes(u.WasAttributes, u.Attributes, theirs.Attributes), theirs.Attributes
			p.RevisedUsers = append(p.RevisedUsers, theirs.Key)
		}
		if len(u.Ratings)+len(u.Marks) > 0 {
			p.unsure = append(p.unsure, theirs.Key)
		}
	}
	if moved.to != nil {
		p.moveUsers(&moved)
	}
	unsure := slices.DeleteFunc(p.unsure, func(key int32) bool { return p.Find(key) == nil })
	p.unsure = nil
	slices.Sort(unsure)
	return slices.Compact(unsure)
}

func (p *PartPatch) moveUsers(moved *moves) {
	for _, u := range p.Users {
		from := u.Key
		changed := moved.follow(&u.Key)
		for e := range u.Edges {
			changed = moved.follow(&u.Edges[e].Node) || changed
		}
		if !changed {
			continue
		}
		u.Edges = slices.DeleteFunc(u.Edges, func(e graphfilter.Edge) bool { return e.Node == index.NoKey })
		slices.SortFunc(u.Edges, func(a, b graphfilter.Edge) int { return int(a.Node - b.Node) })
		if p.RevisedUsers = append(p.RevisedUsers, from); u.Key != index.NoKey {
			p.RevisedUsers = append(p.RevisedUsers, u.Key)
		}
	}
	p.Users = slices.DeleteFunc(p.Users, func(u *UserPatch) bool { return u.Key == index.NoKey })
	p.Sort()
}

// RebasePairs takes in all the stored ratings and marks of a user.
func (p *PartPatch) RebasePairs(key int32, ratings []StoredRating, marks []StoredMark, scale domain.Scale, now time.Time) {
	u, stored := p.Find(key), map[int32]domain.Pair{}
	storedPairs(ratings, marks, stored)
	var revised UserPatch
	for _, item := range u.Items() {
		theirs := pairIn(stored, item)
		was, ours := u.pair(item, theirs)
		revised.Change(item, theirs, rebasePair(was, ours, theirs, scale))
	}
	if !slices.Equal(revised.Ratings, u.Ratings) || !slices.Equal(revised.Marks, u.Marks) {
		u.Received, p.RevisedUsers = now.UnixMicro(), append(p.RevisedUsers, key)
	}
	u.Ratings, u.Marks, u.wasRatings, u.wasMarks = revised.Ratings, revised.Marks, revised.wasRatings, revised.wasMarks
}

// pair returns a pair as the patch found it, and as it leaves it. A part that it leaves alone is taken from theirs.
func (u *UserPatch) pair(item int32, theirs domain.Pair) (was, ours domain.Pair) {
	was, ours = theirs, theirs
	if at, found := findItem(u.Ratings, item); found {
		ours.Rated, ours.Value, ours.RatedAt = u.Ratings[at].Rated, u.Ratings[at].Value, u.Ratings[at].RatedAt
		was.Rated, was.Value, was.RatedAt = false, 0, domain.NoTime
		if at, was.Rated = findItem(u.wasRatings, item); was.Rated {
			was.Value, was.RatedAt = u.wasRatings[at].Value, u.wasRatings[at].RatedAt
		}
	}
	if at, found := findItem(u.Marks, item); found {
		ours.Mark, was.Mark = u.Marks[at].Mark, domain.NoMark
		if at, found = findItem(u.wasMarks, item); found {
			was.Mark = u.wasMarks[at].Mark
		}
	}
	return was, ours
}
