package index

import (
	"math"
	"slices"

	"thaw/internal/content"
)

// mostAmended is how many items a record may touch before building the user afresh is the cheaper way.
const mostAmended = 12

// amendUser takes in a Partial record in place. Of the user's other ratings it only moves the bytes, unless their
// bias or their depth has changed. The result is that of replaceUser.
func (ix *Index) amendUser(r *UserRecord) {
	u, stats := &ix.users[r.Key], &ix.userStats[r.Key]
	traits, steady := ix.steadyTraits(r)
	if !steady || len(r.Touched) > mostAmended || u.row.Len()+len(r.Touched) > placeMask {
		ix.replaceUser(ix.Complete(*r))
		return
	}
	u.changed, u.attached, u.deleted = ix.head.Position, r.Attached, r.Deleted
	ix.graph.Attach(r.Key, r.Edges)
	before := raterOf(r.Bias, u.row.Len())
	ix.reweigh(u.row, ix.rater(r.Key), before)
	stats.Bias = r.Bias
	var room [2][firstRatings]Event
	firsts := ix.appendFirsts(room[0][:0], r.Key)
	for _, item := range r.Touched {
		var cell *Cell
		if at, rated := FindCell(r.Ratings, item); rated {
			cell = &r.Ratings[at]
		}
		liked := ix.liking(u.row, item)
		ix.amendRating(r.Key, item, cell)
		if traits != nil && ix.liking(u.row, item) != liked {
			ix.segments.Count(traits, item, 1-2*liked)
		}
	}
	if t, now := &ix.timelines[firstRating], ix.appendFirsts(room[1][:0], r.Key); !slices.Equal(firsts, now) {
		t.removed, t.added = append(t.removed, firsts...), append(t.added, now...)
	}
	stats.Count, stats.Norm = float32(u.row.Len()), u.row.Norm(&ix.units.strength)
	ix.reweigh(u.row, before, ix.rater(r.Key))
	ix.amendMarks(r)
}

// steadyTraits returns a user's traits, if a Partial record is sure to leave those and their attributes as they are.
func (ix *Index) steadyTraits(r *UserRecord) (traits []content.Trait, steady bool) {
	if same := r.Attributes.Equal(ix.UserAttributes(r.Key)); !same || len(r.Attributes) == 0 {
		return nil, same
	}
	for item := range ix.likesOf(r.Key) {
		if _, touched := slices.BinarySearch(r.Touched, item); !touched {
			return content.UserTraits(nil, r.Attributes), true
		}
	}
	return nil, false
}

// amendRating stores one cell of a user's row. With nil it deletes the item's, if there is one.
func (ix *Index) amendRating(key, item int32, cell *Cell) {
	u, by, column := &ix.users[key], ix.rater(key), &ix.items[item].column
	i, found := u.row.Find(item)
	switch {
	case !found && cell == nil:
		return
	case !found:
		u.insert(i, item)
	case cell != nil && cell.Time == u.timeAt(i) && math.Float32bits(cell.Value) == math.Float32bits(ix.value(u, i)):
		return
	default:
		ix.count(u, i, by, -1)
		ix.undate(key, i)
	}
	if cell == nil {
		u.remove(i)
		column.remove(key)
	} else {
		ix.setValue(u, i, cell.Value)
		ix.date(key, i, cell.Time)
		ix.count(u, i, by, 1)
		column.set(key, u.row.levels[i])
	}
	if ix.content.Whole().Items > 0 {
		ix.noteRatings(item)
	}
}

func (ix *Index) setValue(u *user, i int, value float32) {
	level := levelOf(ix.head.Scale, value)
	if u.exact == nil && math.Float32bits(value) != math.Float32bits(ix.plain.value.At(level)) {
		values := make([]float32, u.row.Len())
		for j := range values {
			values[j] = ix.value(u, j)
		}
		u.exact = &values
	}
	if u.row.levels[i] = level; u.exact != nil {
		(*u.exact)[i] = value
	}
}

// insert makes room for an undated rating as the row's entry i.
func (u *user) insert(i int, item int32) {
	u.insertEntry(i, item)
	if u.exact != nil {
		*u.exact = insertSnugly(*u.exact, i, 0)
	}
}

// remove deletes the row's entry i, which is undated.
func (u *user) remove(i int) {
	u.removeEntry(i)
	if u.exact != nil {
		*u.exact = slices.Delete(*u.exact, i, i+1)
	}
}

func (ix *Index) amendMarks(r *UserRecord) {
	marks := ix.personal.marks[r.Key]
	had := len(marks)
	for _, item := range r.Touched {
		at, found := FindMark(marks, item)
		if found {
			ix.countMarks(marks[at:at+1], -1)
		}
		switch given, stays := FindMark(r.Marks, item); {
		case found && stays:
			marks[at] = r.Marks[given]
		case found:
			marks = slices.Delete(marks, at, at+1)
		case stays:
			marks = insertSnugly(marks, at, r.Marks[given])
		}
	}
	ix.countMarks(r.Marks, 1)
	if had+len(marks) > 0 {
		ix.personal.marks = setOrDelete(ix.personal.marks, r.Key, marks)
	}
}

// insertSnugly is slices.Insert, but a full slice grows by a sixteenth. Doubling each row that ever changed would
// cost far more memory than the copies cost time.
func insertSnugly[T any](s []T, i int, element T) []T {
	if len(s) == cap(s) {
		s = append(slices.Grow([]T(nil), len(s)+len(s)/16+1), s...)
	}
	return slices.Insert(s, i, element)
}
