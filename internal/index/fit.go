package index

import (
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
)

// These are the changes that an import or a rebuild makes to an index of its own, before storing them.

// biasSweeps is the number of alternations between the users' biases and the items'.
const biasSweeps = 4

// Recalibrate changes the units.
func (e Editor) Recalibrate(c Calibration) {
	e.head.Calibration = c
	e.recount()
	e.settleRanks()
}

// SetRadius changes Calibration.Radius, on which nothing in the index depends.
func (e Editor) SetRadius(radius float64) { e.head.Calibration.Radius = radius }

// FitBiases alternates between the biases of some users and those of the items.
func (e Editor) FitBiases(users []int32) {
	itemBiases := make([]float32, len(e.items))
	for range biasSweeps {
		for key := range e.items {
			itemBiases[key] = e.items[key].totals.Bias()
		}
		for _, key := range users {
			row := e.users[key].row
			var sum float32
			for i, item := range row.keys {
				sum += e.units.z.At(row.levels[i]) - itemBiases[item]
			}
			e.userStats[key].Bias = shrunkBias(sum, row.Len())
		}
		e.recount()
	}
	e.settleRanks()
}

// Attach gives a user the edges chosen from all of their ratings. It returns their record, less the ratings.
func (e Editor) Attach(key int32, edges graphfilter.Attachment) UserRecord {
	u := &e.users[key]
	u.attached = int32(u.row.Len())
	e.graph.Attach(key, edges)
	return UserRecord{Key: key, ID: u.id, Onboarded: u.onboarded, Deleted: u.deleted, Bias: e.userStats[key].Bias, Attached: u.attached, Edges: edges}
}

// Learned takes in filters that have learned, with the new tally and the new points of the learning curve.
func (e Editor) Learned(filters []FilterRecord, tally Tally, points []domain.Checkpoint) {
	head := e.head
	head.Tally = tally
	e.Apply(&Change{Head: head, Filters: filters, History: points})
}
