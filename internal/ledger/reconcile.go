package ledger

import (
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// Reconciliation decides what an import does to each pair. It reads and writes nothing itself.
type Reconciliation struct {
	Data         *domain.Dataset
	Head         index.Head
	Now          time.Time
	Seen         bool    // the same file has been imported before, so the stored totals hold it
	Users, Items []int32 // the keys of the dataset's; a user with a negative one is passed over
	// The stored ratings and marks of the dataset's users, by user key.
	Ratings map[int32][]StoredRating
	Marks   map[int32][]StoredMark

	Outcome domain.ImportOutcome
	// Shortfalls are what each total would gain, had the file been added and not put in its place.
	Shortfalls []Shortfall
}

// Shortfall is the difference between two states of a pair.
type Shortfall struct {
	User, Item                                          int32
	Value, Carts, CartsAdded, Purchases, PurchasesAdded float64
}

// PairChange is a pair before and after an import.
type PairChange struct {
	User, Item int32
	Was, Now   domain.Pair
}

// Run calls change for each pair that differs, user by user.
func (r *Reconciliation) Run(change func(PairChange)) {
	user, was, now := int32(-1), map[int32]domain.Pair{}, map[int32]domain.Pair{}
	var order []int32
	finish := func() {
		for _, item := range append(order, r.trim(was, now)...) {
			if before := pairIn(was, item); before != now[item] {
				change(PairChange{user, item, before, now[item]})
			}
		}
	}
	for in := range r.incoming() {
		if r.Users[in.user] != user {
			finish()
			user, order = r.Users[in.user], order[:0]
			clear(now)
			r.stored(user, was)
		}
		item := r.Items[in.item]
		order, now[item] = append(order, item), r.settle(user, item, pairIn(was, item), in)
	}
	finish()
	o := &r.Outcome
	// A file of totals repeats most of what is stored. One of new events seldom does.
	o.Mendable = len(r.Shortfalls) > 0 && (o.Lowered+o.Unmatched > 0 || o.Replaced+o.Stale > o.Unchanged)
}

// Mend is Run for a file that was put in the place of totals, and is now to be added to them.
func (r *Reconciliation) Mend(shortfalls []Shortfall, change func(PairChange)) {
	user, pairs := int32(-1), map[int32]domain.Pair{}
	for _, s := range shortfalls {
		if s.User != user {
			user = s.User
			r.stored(user, pairs)
		}
		was := pairIn(pairs, s.Item)
		now := was
		now.Value = min(max(now.Value+s.Value, 0), domain.ImplicitScale.Max)
		if now.Rated = now.Value > 0; !now.Rated {
			now.RatedAt = domain.NoTime
		}
		now.Carts.Count, now.Carts.Added = now.Carts.Count+s.Carts, now.Carts.Added+s.CartsAdded
		now.Purchases.Count, now.Purchases.Added = now.Purchases.Count+s.Purchases, now.Purchases.Added+s.PurchasesAdded
		r.Outcome.Mended++
		change(PairChange{user, s.Item, was, now})
	}
}

// stored fills pairs with those of a user, by item key.
func (r *Reconciliation) stored(user int32, pairs map[int32]domain.Pair) {
	storedPairs(r.Ratings[user], r.Marks[user], pairs)
}

func storedPairs(ratings []StoredRating, marks []StoredMark, pairs map[int32]domain.Pair) {
	clear(pairs)
	for _, rating := range ratings {
		pairs[rating.Item] = domain.Pair{Rated: true, Value: rating.Value, RatedAt: rating.RatedAt, Mark: domain.NoMark}
	}
	for _, mark := range marks {
		pair := pairIn(pairs, mark.Item)
		pair.Mark = mark.Mark
		pairs[mark.Item] = pair
	}
}

func pairIn(pairs map[int32]domain.Pair, item int32) domain.Pair {
	if pair, found := pairs[item]; found {
		return pair
	}
	return domain.NoPair
}
