package index

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/scratch"
)

// Editor is the right to change an Index. Nothing may read the index while it does.
type Editor struct {
	*Index
}

// New builds an index from a Whole change. priors are the filters of the model that the change names.
func New(c *Change, priors []FilterRecord) Editor {
	ix := &Index{
		head:       c.Head,
		units:      newUnits(c.Head.Scale, c.Head.Calibration),
		plain:      newUnits(c.Head.Scale, Calibration{}),
		priors:     priors,
		filters:    priors,
		userKeys:   make(map[string]int32, len(c.Users)),
		itemKeys:   make(map[string]int32, len(c.Items)),
		categories: map[string]*content.Set{},
		ranks:      newRanks(),
	}
	ix.selections = ix.newSelections()
	ix.takeCatalogueAndFilters(c)
	sizes := make([]int, len(ix.items))
	for _, r := range c.Users {
		ix.setUser(r)
		for _, cell := range r.Ratings {
			sizes[cell.Key]++
		}
	}
	columns := make([]Vector, len(sizes))
	for key, n := range sizes {
		columns[key] = Vector{make([]int32, 0, n+n/16), make([]Level, 0, n+n/16)}
	}
	for key := range ix.users {
		row := ix.users[key].row
		for i, itemKey := range row.keys {
			columns[itemKey].push(int32(key), row.levels[i])
		}
	}
	for key, column := range columns {
		ix.items[key].column = column
	}
	ix.recount()
	ix.loadTimes(true)
	ix.segmentUsers()
	ix.settleRanks()
	return Editor{ix}
}

// Apply takes in a change that is not Whole. Parts of it that the index already holds do no harm.
func (e Editor) Apply(c *Change) {
	ix := e.Index
	recalibrated := c.Head.Calibration != ix.head.Calibration
	ix.head = c.Head
	// Removals free their ids first: the same change may bring them back under new keys.
	for _, key := range c.RemovedItems {
		if int(key) < len(ix.items) {
			ix.setItem(ItemRecord{Key: key})
			ix.items[key].column, ix.items[key].raters = Vector{}, latest{} // at once: rater by rater would be quadratic
		}
	}
	ix.takeCatalogueAndFilters(c)
	for _, key := range c.RemovedUsers {
		ix.replaceUser(UserRecord{Key: key})
	}
	for i := range c.Users {
		if r := &c.Users[i]; r.Partial {
			ix.amendUser(r)
		} else {
			ix.replaceUser(*r)
		}
	}
	ix.settleTimes()
	if recalibrated {
		ix.recount()
	}
	ix.settleRanks()
}

func (ix *Index) takeCatalogueAndFilters(c *Change) {
	users, items := int(c.Head.NextUser), int(c.Head.NextItem)
	ix.users, ix.userStats = scratch.Extend(ix.users, users), scratch.Extend(ix.userStats, users)
	if users > ix.graph.Nodes() {
		ix.graph.Attach(int32(users-1), nil)
	}
	for len(ix.items) < items {
		ix.items, ix.popularity = append(ix.items, item{}), append(ix.popularity, Unlisted)
	}
	ix.heat = scratch.Extend(ix.heat, items)
	ix.pairRows.grow(items)
	for _, r := range c.Items {
		ix.setItem(r)
	}
	ix.filters = slices.Clone(ix.filters)
	for _, stored := range c.Filters {
		for i, prior := range ix.priors {
			if prior.Name == stored.Name {
				ix.filters[i] = adopt(prior, stored)
			}
		}
	}
	for _, point := range c.History {
		if point.Samples > ix.LastCheckpoint() {
			ix.history = append(ix.history, point)
		}
	}
}

func (ix *Index) setItem(r ItemRecord) {
	it := &ix.items[r.Key]
	ix.selections.Replace(r.Key, it.Attributes, r.Attributes)
	ix.uncategorise(r.Key)
	delete(ix.itemKeys, it.ID)
	ix.embeddings.Replace(it.Embedding, r.Embedding)
	it.Item = r.Item
	ix.retitle(r.Key)
	if r.ID != "" {
		ix.itemKeys[r.ID] = r.Key
	}
	ix.categorise(r.Key)
	ix.publish(r.Key)
	ix.content.Describe(r.Key, r.Item)
	ix.noteRatings(r.Key)
}

// setUser writes a user's own entries, and leaves columns and totals to the caller.
func (ix *Index) setUser(r UserRecord) {
	delete(ix.userKeys, ix.users[r.Key].id)
	if r.ID != "" {
		ix.userKeys[r.ID] = r.Key
	}
	row := NewRow(ix.head.Scale, r.Ratings)
	ix.users[r.Key] = user{id: r.ID, History: newHistory(row, r.Ratings, &ix.users[r.Key].History), exact: ix.exactValues(row, r.Ratings),
		changed: ix.head.Position, attached: r.Attached, deleted: r.Deleted, onboarded: r.Onboarded, answered: r.Answered}
	ix.userStats[r.Key] = UserStats{Bias: r.Bias, Count: float32(row.Len()), Norm: row.Norm(&ix.units.strength)}
	ix.graph.Attach(r.Key, r.Edges)
	r.Marks = slices.Clone(r.Marks) // amendUser changes them in place
	ix.countMarks(ix.personal.marks[r.Key], -1)
	ix.countMarks(r.Marks, 1)
	ix.personal.set(&r)
}

// replaceUser touches only the items whose rating changed, unless the user's bias or depth did, which is in all their totals.
func (ix *Index) replaceUser(r UserRecord) {
	was, before := ix.users[r.Key], ix.rater(r.Key)
	defer ix.resegment(r.Key, ix.UserAttributes(r.Key), was.row)
	ix.setUser(r)
	now, by := &ix.users[r.Key], ix.rater(r.Key)
	ix.reweigh(was.row, before, by)
	for o, n := 0, 0; o < was.row.Len() || n < now.row.Len(); {
		switch {
		case n == now.row.Len() || o < was.row.Len() && was.row.keys[o] < now.row.keys[n]:
			ix.count(&was, o, by, -1)
			ix.items[was.row.keys[o]].column.remove(r.Key)
			o++
		case o == was.row.Len() || now.row.keys[n] < was.row.keys[o]:
			ix.count(now, n, by, 1)
			ix.items[now.row.keys[n]].column.set(r.Key, now.row.levels[n])
			n++
		default:
			if ix.value(&was, o) != ix.value(now, n) {
				ix.count(&was, o, by, -1)
				ix.count(now, n, by, 1)
			}
			if was.row.levels[o] != now.row.levels[n] {
				ix.items[now.row.keys[n]].column.set(r.Key, now.row.levels[n])
			}
			o, n = o+1, n+1
		}
	}
	ix.retime(r.Key, &was.History, &now.History)
	ix.noteChanged(was.row, now.row)
}
