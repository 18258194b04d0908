package ledger

import (
	"cmp"
	"slices"
)

// lookAhead reads what all of a commit's events need in one round trip. An error lasts for the transaction, so each
// job then meets it in its own turn.
func (b *Batch) lookAhead(jobs []*job) {
	var all []*Events
	for _, j := range jobs {
		if j.events != nil {
			all = append(all, j.events)
		}
	}
	_ = b.lookUp(all...)
}

// lookUp loads the stored pairs of some requests' events, and notes which of their ids were seen before.
func (b *Batch) lookUp(all ...*Events) error {
	if all = slices.DeleteFunc(all, func(events *Events) bool { return slices.Contains(b.lookedUp, events) }); len(all) == 0 {
		return nil
	}
	var q Query
	for _, events := range all {
		q.EventIDs = append(q.EventIDs, events.ids...)
		for _, v := range events.Visits {
			user := b.ix.FindUser(v.user)
			for _, e := range v.events {
				b.ask(&q, user, b.ix.FindItem(e.ItemID))
			}
		}
	}
	slices.SortFunc(q.Ratings, comparePairs)
	found, err := b.load(q)
	if err != nil {
		return err
	}
	for _, id := range found.EventIDs {
		b.seen[id] = true
	}
	b.lookedUp = append(b.lookedUp, all...)
	return nil
}

// comparePairs is the order of the store's keys. Rows that are sent in it share the pages that they touch.
func comparePairs(x, y PairKey) int {
	return cmp.Compare(int64(x.User)<<32|int64(x.Item), int64(y.User)<<32|int64(y.Item))
}
