package ledger

import (
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/pipeline"
)

// overdue is the growth of a profile at which it gets new edges, however busy the server is.
const overdue = 4

// Allowance rations the graph work of events, which costs as much as storing dozens of them.
type Allowance struct {
	Lesson, Edges func() bool // each reports whether there is time for one more
}

// Draft does a visit's graph work, as if the totals that it starts were ratings. A lesson that is not allowed is
// lost, and the filters learn from the rest. Edges that are not allowed stay due, for the user's next visit.
//
// The events never depend on this draft. If it no longer fits when they are committed, they go in without it.
func (v *Visit) Draft(p *pipeline.Pipeline, ix *index.Index, now time.Time, allow Allowance) (err error) {
	key := ix.FindUser(v.user)
	fresh, adds := v.freshTotals(ix, key)
	count, attached, alone := len(fresh), 0, true
	if key != index.NoKey {
		count, attached, alone = count+ix.Row(key).Len(), ix.Attached(key), ix.Edges(key).Len() == 0
	}
	due := adds && (alone || 2*count >= 3*attached)
	teach := adds && count <= domain.MaxRatingsPerUser && allow.Lesson()
	if teach && (key == index.NoKey || ix.Deleted(key) == 0) {
		v.next = learn.Next(p, ix, v.user, key, v.choices(ix, key))
	}
	switch teach = teach && len(fresh) > 0; {
	case teach && key == index.NoKey:
		v.draft, err = draftOnboarding(p, ix, v.user, fresh, nil, now)
	case teach:
		v.draft, err = draftRatings(p, ix, v.user, fresh, StoredTimes{}, now)
	case due && (count >= overdue*max(1, attached) || allow.Edges()):
		v.draft, err = draftEdges(p, ix, v.user, key, fresh)
	}
	return err
}

// choices returns the visit's events that add to a total, each with about what that then comes to.
func (v *Visit) choices(ix *index.Index, user int32) (cells []index.Cell) {
	totals := map[int32]float32{}
	for _, e := range v.events {
		item, added := ix.FindItem(e.ItemID), float32(weightOf(ix.Head(), e.Type)*e.Count)
		if added <= 0 {
			continue
		}
		if _, met := totals[item]; !met && user != index.NoKey {
			if at, rated := ix.Row(user).Find(item); rated {
				totals[item] = ix.Cell(user, at).Value
			}
		}
		totals[item] += added
		cells = append(cells, index.Cell{Key: item, Value: totals[item], Time: index.TimeOf(e.at)})
	}
	return cells
}

// freshTotals returns what the visit makes of the items that the user has no total for, and whether it adds to any.
func (v *Visit) freshTotals(ix *index.Index, user int32) (fresh []domain.Rating, adds bool) {
	var pairs map[string]*domain.Pair
	var items []string
	for _, e := range v.events {
		weight := weightOf(ix.Head(), e.Type)
		adds = adds || weight > 0
		if user != index.NoKey {
			if _, rated := ix.Row(user).Find(ix.FindItem(e.ItemID)); rated {
				continue
			}
		}
		if pairs == nil {
			pairs = map[string]*domain.Pair{}
		}
		if pairs[e.ItemID] == nil {
			pairs[e.ItemID], items = new(domain.NoPair), append(items, e.ItemID)
		}
		pairs[e.ItemID].Apply(e.Type, e.Count, weight, e.at)
	}
	for _, id := range items {
		if p := pairs[id]; p.Rated {
			fresh = append(fresh, domain.Rating{ItemID: id, Value: p.Value, RatedAt: time.UnixMicro(p.RatedAt)})
		}
	}
	return fresh, adds
}

// draftEdges finds a user's neighbours, and learns nothing.
func draftEdges(p *pipeline.Pipeline, ix *index.Index, id string, key int32, fresh []domain.Rating) (*Draft, error) {
	ratings, err := CheckRatings(ix, fresh)
	if err != nil {
		return nil, err
	}
	d, cells := newDraft(ix, id, key, time.Time{}), KnownCells(ratings)
	if key == index.NoKey {
		d.finish(p, ix.Query(key, cells), true)
	} else {
		d.finish(p, ix.RevisedQuery(key, nil, cells), true)
	}
	return d, nil
}

// takeDraft uses what still holds of a visit's draft. firsts are the items that the visit did start totals for:
// after a repeat or a race they are not the draft's, and its lesson has been learned already.
func (b *Batch) takeDraft(u *userEdit, d *Draft, firsts []string) {
	head := b.ix.Head()
	if d.scale != head.Scale || d.model != head.Model || d.basis > head.Position || d.key != index.NoKey && d.key != u.Key {
		return
	}
	slices.Sort(firsts)
	if len(d.rated) > 0 && !slices.ContainsFunc(d.rated, func(r Posted) bool {
		_, first := slices.BinarySearch(firsts, r.ItemID)
		return !first
	}) {
		b.learn(d)
	}
	// A newcomer's draft knows nothing of what came for them meanwhile.
	if d.key == index.NoKey && len(u.Edges) > 0 {
		return
	}
	u.Bias = d.bias
	if d.renewed && !slices.ContainsFunc(d.edges, func(e graphfilter.Edge) bool { return b.ix.UserID(e.Node) == "" }) {
		u.renew(d.bias, d.edges)
	}
}
