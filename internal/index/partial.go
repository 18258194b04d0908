package index

import "slices"

// PartialUser is User with no item touched, and so costs the same however many ratings they have.
func (ix *Index) PartialUser(key int32) UserRecord {
	u := &ix.users[key]
	return UserRecord{Key: key, ID: u.id, Onboarded: u.onboarded, Answered: u.answered, Deleted: u.deleted, Bias: ix.userStats[key].Bias,
		Attached: u.attached, Edges: ix.graph.Row(key), Attributes: ix.UserAttributes(key), Partial: true}
}

// Complete gives a Partial record the ratings and marks of the items that it did not touch.
func (ix *Index) Complete(r UserRecord) UserRecord {
	if r.Partial {
		r.Ratings = overlay(ix.Cells(r.Key), r.Ratings, r.Touched, func(c Cell) int32 { return c.Key })
		r.Marks = overlay(ix.personal.marks[r.Key], r.Marks, r.Touched, func(m Mark) int32 { return m.Key })
		r.Partial, r.Touched = false, nil
	}
	return r
}

// overlay returns a new row with the old entries of the items that were not touched, and the given ones of those
// that were. All are in key order.
func overlay[T any](old, given []T, touched []int32, keyOf func(T) int32) []T {
	row := slices.Grow([]T(nil), len(old)+len(given))
	for _, item := range touched {
		end, found := slices.BinarySearchFunc(old, item, func(entry T, item int32) int { return int(keyOf(entry) - item) })
		if row, old = append(row, old[:end]...), old[end:]; found {
			old = old[1:]
		}
		if len(given) > 0 && keyOf(given[0]) == item {
			row, given = append(row, given[0]), given[1:]
		}
	}
	return append(row, old...)
}

// Cell returns entry i of a user's row.
func (ix *Index) Cell(user int32, i int) Cell {
	u := &ix.users[user]
	return Cell{u.row.keys[i], ix.value(u, i), u.timeAt(i)}
}

// RevisedQuery is Query for a stored user's row without some items, and with some cells put in. Both are in key order,
// and any item of the cells that the user has is among those left out.
func (ix *Index) RevisedQuery(user int32, without []int32, cells []Cell) Query {
	q, old := ix.Query(user, nil), ix.users[user].row
	n := old.Len() + len(cells)
	row := Vector{make([]int32, 0, n), make([]Level, 0, n)}
	for i, item := range old.keys {
		for ; len(cells) > 0 && cells[0].Key <= item; cells = cells[1:] {
			row.push(cells[0].Key, levelOf(ix.head.Scale, cells[0].Value))
		}
		for len(without) > 0 && without[0] < item {
			without = without[1:]
		}
		if len(without) == 0 || without[0] != item {
			row.push(item, old.levels[i])
		}
	}
	for _, c := range cells {
		row.push(c.Key, levelOf(ix.head.Scale, c.Value))
	}
	q.Profile = row
	return q
}
