package index

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
)

type user struct {
	id                  string
	History                        // with the row
	exact               *[]float32 // beside the row; nil if every value is the one that its level stands for
	changed             int64      // the position at which the index last took in this user
	attached            int32
	deleted             int32
	onboarded, answered bool
}

// UserStats are what a neighbour search reads of each user it finds, kept apart so that they stay in cache.
type UserStats struct {
	Bias  float32
	Count float32
	Norm  float32 // of the row of strengths
}

// UserKeys is one more than the highest key that a user has had.
func (ix *Index) UserKeys() int32 { return int32(len(ix.users)) }

// UserKey returns a user's key, or the error that there is no such user.
func (ix *Index) UserKey(id string) (int32, error) {
	if key, ok := ix.userKeys[id]; ok {
		return key, nil
	}
	return NoKey, domain.Missing("user", id)
}

// FindUser returns a user's key, or NoKey.
func (ix *Index) FindUser(id string) int32 {
	if key, ok := ix.userKeys[id]; ok {
		return key
	}
	return NoKey
}

// UserID is empty for a user who has been erased.
func (ix *Index) UserID(key int32) string { return ix.users[key].id }

// Row returns a user's ratings.
func (ix *Index) Row(key int32) Vector { return ix.users[key].row }

// UserStats returns a user's bias and the size of their row.
func (ix *Index) UserStats(key int32) UserStats { return ix.userStats[key] }

// Changed is the position at which the index last took in a user.
func (ix *Index) Changed(key int32) int64 { return ix.users[key].changed }

// Attached is UserRecord.Attached.
func (ix *Index) Attached(key int32) int { return int(ix.users[key].attached) }

// Onboarded is UserRecord.Onboarded.
func (ix *Index) Onboarded(key int32) bool { return ix.users[key].onboarded }

// Deleted is UserRecord.Deleted.
func (ix *Index) Deleted(key int32) int { return int(ix.users[key].deleted) }

// History returns a user's dated ratings in time order. It is valid until the index changes.
func (ix *Index) History(key int32) *History { return &ix.users[key].History }

func (ix *Index) value(u *user, i int) float32 {
	if u.exact != nil {
		return (*u.exact)[i]
	}
	return ix.plain.value.At(u.row.levels[i])
}

// exactValues returns the cells' values, unless the row's levels already give them.
func (ix *Index) exactValues(row Vector, cells []Cell) *[]float32 {
	for i, c := range cells {
		if math.Float32bits(c.Value) != math.Float32bits(ix.plain.value.At(row.levels[i])) {
			values := make([]float32, len(cells))
			for j := range cells {
				values[j] = cells[j].Value
			}
			return &values
		}
	}
	return nil
}

// Cells returns a copy of a user's ratings with their exact values.
func (ix *Index) Cells(key int32) []Cell {
	u := &ix.users[key]
	cells := make([]Cell, u.row.Len(), u.row.Len()+1)
	for i, item := range u.row.keys {
		cells[i] = Cell{item, ix.value(u, i), u.timeAt(i)}
	}
	return cells
}

// User returns a user as they are stored.
func (ix *Index) User(key int32) UserRecord {
	r := ix.PartialUser(key)
	r.Ratings, r.Marks, r.Partial = ix.Cells(key), ix.Marks(key).AppendTo(nil), false
	return r
}

// Edges returns a user's stored edges.
func (ix *Index) Edges(key int32) View[graphfilter.Edge] {
	return View[graphfilter.Edge]{ix.graph.Row(key)}
}

// HasEdge reports whether one user is among another's stored neighbours.
func (ix *Index) HasEdge(from, to int32) bool {
	return slices.ContainsFunc(ix.graph.Row(from), func(e graphfilter.Edge) bool { return e.Node == to })
}

// Hops pushes an attachment through the graph.
func (ix *Index) Hops(s *graphfilter.Shifter, a graphfilter.Attachment, w graphfilter.Walk) []graphfilter.Attachment {
	return s.Hops(&ix.graph, a, w)
}

// Spectrum returns the graph's largest absolute eigenvalue, and the mean of its rows' total weights.
func (ix *Index) Spectrum() (radius, meanWeight float64) {
	for node := range ix.graph.Nodes() {
		meanWeight += ix.graph.Row(int32(node)).Sum()
	}
	return ix.graph.SpectralRadius(), meanWeight / float64(max(1, ix.graph.Nodes()))
}
