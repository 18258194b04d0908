package ledger

import (
	"cmp"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// What one user's events may leave behind. Their totals, and their marks, each stop at domain.MaxRatingsPerUser.
const (
	maxShownItems = 1000
	shownMinutes  = 30 * 24 * 60 // how long a showing counts, by the times of the user's own events
)

// bound settles a user, and drops the oldest of whatever they have too much of. latest is the time of their
// newest event.
func (b *Batch) bound(u *userEdit, latest int64) error {
	b.settle(u)
	err := b.forget(u, b.staleShowings(u, latest), forgetShown)
	if over := u.ratings() - domain.MaxRatingsPerUser; over > 0 && err == nil {
		err = b.forget(u, oldest(b.ix.Complete(u.UserRecord).Ratings, over, cellAge), forgetTotal)
	}
	if over := u.marks() - domain.MaxRatingsPerUser; over > 0 && err == nil {
		err = b.forget(u, oldest(b.ix.Complete(u.UserRecord).Marks, over, markAge), forgetMark)
	}
	return err
}

// staleShowings returns the items whose showings have expired, or are the oldest of too many.
func (b *Batch) staleShowings(u *userEdit, latest int64) []age {
	shown, expired := b.shown[:0], 0
	note := func(mark index.Mark) {
		if shown = append(shown, mark); int64(mark.Minute)+shownMinutes < latest/60e6 {
			expired++
		}
	}
	for _, mark := range u.Marks {
		if mark.Shown > 0 {
			note(mark)
		}
	}
	stored := b.ix.Marks(u.Key)
	for i := range stored.Len() {
		if mark := stored.At(i); mark.Shown > 0 {
			if _, touched := slices.BinarySearch(u.Touched, mark.Key); !touched {
				note(mark)
			}
		}
	}
	b.shown = shown
	return oldest(shown, max(expired, len(shown)-maxShownItems), markAge)
}

func forgetShown(p *domain.Pair) { p.Shown, p.ShownAt = 0, domain.NoTime }
func forgetMark(p *domain.Pair)  { p.Mark = domain.NoMark }

// forgetTotal leaves only a refusal.
func forgetTotal(p *domain.Pair) {
	refusal, at := p.Refusal, p.DecidedAt
	if *p = domain.NoPair; refusal != domain.NotRefused {
		p.Refusal, p.DecidedAt = refusal, at
	}
}

// forget clears part of a user's pair with each of some items.
func (b *Batch) forget(u *userEdit, items []age, part func(*domain.Pair)) error {
	if len(items) == 0 {
		return nil
	}
	var q Query
	for _, old := range items {
		b.ask(&q, u.Key, old.item)
	}
	if _, err := b.load(q); err != nil {
		return err
	}
	for _, old := range items {
		part(b.touch(u, old.item))
	}
	b.settle(u)
	return nil
}

// age is an item with the time of a user's latest event on it, in any unit.
type age struct {
	item int32
	time int64
}

func markAge(m index.Mark) age { return age{m.Key, int64(m.Minute)} }
func cellAge(c index.Cell) age { return age{c.Key, int64(c.Time)} }

// oldest returns the n entries with the earliest times. Among equals the older item goes first.
func oldest[T any](row []T, n int, ageOf func(T) age) []age {
	if n <= 0 {
		return nil
	}
	ages := make([]age, len(row))
	for i, entry := range row {
		ages[i] = ageOf(entry)
	}
	slices.SortFunc(ages, func(x, y age) int { return cmp.Or(cmp.Compare(x.time, y.time), cmp.Compare(x.item, y.item)) })
	return ages[:n]
}
