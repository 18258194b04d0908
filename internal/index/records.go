package index

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
)

// Head is the one row that every commit locks and rewrites.
type Head struct {
	Position     int64
	Model        domain.Model
	Scale        domain.Scale
	ScaleGiven   bool  // and not the default, or inferred from a file
	NextUser     int32 // keys count up from 0 and are never used twice
	NextItem     int32
	Calibration  Calibration
	Tally        Tally
	EventWeights domain.EventWeights
	Hits         Hits
	// ReplayDue says that the ratings were stored by a release whose ranker was another.
	ReplayDue bool
}

// Calibration fixes the units that the filters work in. Its zero value means none has been made yet.
type Calibration struct {
	Mean      float64
	Deviation float64
	Radius    float64 // what the paper model divides the graph by
	Ratings   int64   // how many there were when it was made
}

// Tally sums the squared errors of every rating learned from, each as predicted before learning.
type Tally struct {
	Samples int64
	WarmUp  int64   // of those, replayed by an import or a rebuild
	Energy  float64 // Σ rating²
	Online  float64
	WKNN    float64
	Mean    float64
	Loss    float64 // the online side of the regret
}

// Hits count the incoming likes that were tried against a top ten, just before they were stored.
type Hits struct {
	Tried            int64
	Online, Trending int64 // how many were in the ranker's, and in that of trends alone
}

// Scored is an item with its score: Node is the key, and Weight the score. It is an edge so that graphfilter.Top can
// pick the best.
type Scored = graphfilter.Edge

// Cell is one rating in a user's row. Key is the item's.
type Cell struct {
	Key   int32
	Value float32
	Time  Time
}

// UserRecord is a user as the index needs them.
type UserRecord struct {
	Key        int32
	ID         string
	Onboarded  bool    // came through Onboard, and so has a Receipt
	Answered   bool    // and sent several ratings with it, which have no order if they have one time
	Deleted    int32   // ratings that they deleted, less those that they have added since
	Bias       float32 // in standard units, as of their last write
	Attached   int32   // the most ratings they had whenever Edges were chosen
	Attributes domain.Attributes
	Ratings    []Cell // all of them, by key
	Marks      []Mark // all of them, by key
	Edges      graphfilter.Attachment

	// Partial says that Ratings and Marks are only those of the Touched items, which are in key order. The user
	// exists, and keeps all others. Only the write path makes such a record, for an index that is level with it.
	Partial bool
	Touched []int32
}

// ItemRecord is an item with its key.
type ItemRecord struct {
	Key int32
	domain.Item
}

// Change brings an index up to Head.Position. The index keeps its slices. Users and Items are in key
// order, and so are each user's Edges.
type Change struct {
	Whole        bool
	Head         Head
	Filters      []FilterRecord      // at least those that changed
	History      []domain.Checkpoint // at least the new ones, in order
	Items        []ItemRecord
	Users        []UserRecord
	RemovedItems []int32 // every user who had rated one is among Users
	RemovedUsers []int32 // every user who had an edge to one is among Users
}

// SortCells puts cells in key order.
func SortCells(cells []Cell) []Cell {
	slices.SortFunc(cells, func(a, b Cell) int { return int(a.Key - b.Key) })
	return cells
}

// FindCell searches cells that are in key order.
func FindCell(cells []Cell, key int32) (int, bool) {
	return slices.BinarySearchFunc(cells, key, func(c Cell, key int32) int { return int(c.Key - key) })
}

// WithoutKey deletes the cells of one key, in place.
func WithoutKey(cells []Cell, key int32) []Cell {
	return slices.DeleteFunc(cells, func(c Cell) bool { return c.Key == key })
}
