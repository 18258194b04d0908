package index

import (
	"math"

	"thaw/internal/domain"
)

// The bounds on a neighbour search, which keep a request's cost from growing with the graph.
const (
	searchBudget = 60_000
	searchWidth  = 2000
	bulkBudget   = 4000 // for an import's edges, which only the later hops read
	bulkWidth    = 400
)

// Query is one profile to be answered from an index.
type Query struct {
	*Index
	// Filters are the index's, unless a comparison puts others here.
	Filters []FilterRecord

	// Self is the stored user whose profile this is, or NoKey. They are left out of the graph and of every
	// item's totals, so that no rating takes part in its own prediction.
	Self    int32
	Leaving int32 // a user about to be erased, whom no search may find
	Profile Vector
	Situation
	Order History // of the profile, unless it is Timeless
	// Stored says that the profile stands for all of Self, whose stored edges therefore apply.
	Stored bool
	// Later are the events that a replay has taken out of Self's row. Their marks stay, and so still count them.
	Later []Cell
	// Basket says that the profile is a visitor's, and came with no times.
	Basket bool
	// Attributes describe a visitor. A stored user's own are used in their place.
	Attributes domain.Attributes
	audience   *Audience
	// lacks has a bit for each remainder of the keys that neither the profile nor Self has, once Sieve has been called.
	lacks [64]uint64

	Budget int   // how many column entries a search may read
	Width  int   // and how many of any one column
	UpTo   int32 // the search prefers the users just before this key
}

// Query asks, with no regard to time, about some ratings in key order that are those of self or of no stored user.
func (ix *Index) Query(self int32, cells []Cell) Query {
	return Query{Index: ix, Filters: ix.filters, Self: self, Leaving: NoKey, Profile: NewRow(ix.head.Scale, cells),
		Budget: searchBudget, Width: searchWidth, UpTo: math.MaxInt32}
}

// UserQuery asks about a stored user.
func (ix *Index) UserQuery(key int32) Query {
	q := ix.Query(key, nil)
	u := &ix.users[key]
	q.Profile, q.Order, q.Situation, q.Stored = u.row, u.History, u.situation(u.answered, ix.Now()), true
	return q
}

// BulkQuery asks about one of many users who need edges. Each searches among those who joined about when
// they did, so that a large graph's edges do not all lead to its newest users.
func (ix *Index) BulkQuery(key int32) Query {
	q := ix.UserQuery(key)
	q.UpTo, q.Budget, q.Width = key, bulkBudget, bulkWidth
	return q
}

// Sieve spares most later searches for an item among the user's own. The profile must not change afterwards.
func (q *Query) Sieve() {
	for i := range q.lacks {
		q.lacks[i] = math.MaxUint64
	}
	rows := [2][]int32{q.Profile.keys}
	if q.Self != NoKey {
		rows[1] = q.users[q.Self].row.keys
	}
	for _, row := range rows {
		for _, key := range row {
			q.lacks[key>>6&63] &^= 1 << (key & 63)
		}
	}
}

func (q *Query) mayOwn(key int32) bool { return q.lacks[key>>6&63]>>(key&63)&1 == 0 }

// Own returns an item's position in the profile, if it is there.
func (q *Query) Own(key int32) (at int, own bool) {
	if !q.mayOwn(key) {
		return 0, false
	}
	return q.Profile.Find(key)
}

// Totals returns an item's totals without the query's own user.
func (q *Query) Totals(key int32) Totals {
	totals := q.items[key].totals
	if q.Self != NoKey && q.mayOwn(key) {
		own := &q.users[q.Self].row
		if i, found := own.Find(key); found {
			totals.add(q.units, own.levels[i], q.rater(q.Self), -1)
		}
	}
	return totals
}

// Others is the number of users but the query's own, and at least 1.
func (q *Query) Others() float32 {
	n := len(q.userKeys)
	if q.Self != NoKey {
		n--
	}
	return float32(max(1, n))
}

// Bias is how far above the items' own biases the profile rates, in standard units, shrunk toward 0. If
// each is not nil, it receives the Totals of each of the profile's items.
func (q *Query) Bias(each []Totals) float32 {
	var own Vector
	if q.Self != NoKey {
		own = q.users[q.Self].row
	}
	var sum float32
	at := 0 // this is Totals, with one walk along both rows in place of a search for each item
	for i, key := range q.Profile.keys {
		totals := q.items[key].totals
		for at < own.Len() && own.keys[at] < key {
			at++
		}
		if at < own.Len() && own.keys[at] == key {
			totals.add(q.units, own.levels[at], q.rater(q.Self), -1)
		}
		if each != nil {
			each[i] = totals
		}
		sum += q.units.z.At(q.Profile.levels[i]) - totals.Bias()
	}
	return shrunkBias(sum, q.Profile.Len())
}
