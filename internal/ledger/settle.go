package ledger

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// settle brings a user's Ratings and Marks level with their pairs.
func (b *Batch) settle(u *userEdit) {
	slices.Sort(u.touched)
	items := slices.Compact(u.touched)
	for _, item := range items {
		if _, again := slices.BinarySearch(u.Touched, item); u.Partial && !again {
			u.takeOver(&b.pair(u.Key, item).stored)
		}
	}
	u.Ratings = revise(u.Ratings, items, index.FindCell, func(item int32) (index.Cell, bool) {
		return b.cell(b.pair(u.Key, item))
	})
	u.Marks = revise(u.Marks, items, index.FindMark, func(item int32) (index.Mark, bool) {
		p := b.pair(u.Key, item)
		return index.MarkOf(item, p.Mark), p.Mark != domain.NoMark
	})
	if u.Partial {
		u.Touched = revise(u.Touched, items, slices.BinarySearch, func(item int32) (int32, bool) { return item, true })
	}
	u.touched = u.touched[:0]
}

// takeOver notes that the record no longer leaves a stored pair out.
func (u *userEdit) takeOver(stored *domain.Pair) {
	if stored.Rated {
		u.otherRatings--
	}
	if stored.Mark != domain.NoMark {
		u.otherMarks--
	}
}

// cell returns a pair's entry in its user's row, if it has one.
func (b *Batch) cell(p *pairEdit) (index.Cell, bool) {
	cell := index.Cell{Key: p.Item, Value: float32(p.Value), Time: index.TimeOf(index.CountedAt(p.RatedAt, b.now))}
	if p.Rated && !p.rewritten() { // It counts as it did when it came.
		history := b.ix.History(p.User)
		cell.Time = index.Undated
		if place, dated := history.Find(p.Item); dated {
			cell.Time = history.At(place).Time
		}
	}
	return cell, p.Rated
}

// revise replaces, adds or removes the entries of some items in a row. Both are in key order.
func revise[T any](row []T, items []int32, find func([]T, int32) (int, bool), entryOf func(item int32) (T, bool)) []T {
	const few = 8 // up to this many, moving the row for each costs less than copying it once
	if len(items) > few {
		revised := make([]T, 0, len(row)+len(items))
		for i, item := range items {
			end, _ := find(row, item+1)
			revised, row = append(revised, row[:end]...), row[end:]
			revised = revise(revised, items[i:i+1], find, entryOf)
		}
		return append(revised, row...)
	}
	for _, item := range items {
		at, found := find(row, item)
		switch entry, stays := entryOf(item); {
		case found && stays:
			row[at] = entry
		case found:
			row = slices.Delete(row, at, at+1)
		case stays:
			row = slices.Insert(row, at, entry)
		}
	}
	return row
}
