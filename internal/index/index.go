// Package index holds what is stored, arranged in memory for reading: the rating matrix by rows and by
// columns, the user graph, the catalogue and the learned filters.
//
// Everything in it is a function of what is stored and not of the order it arrived in, so a restart or
// another replica gives the same lists, to the bit. An Index can only be read. An Editor changes one, and
// only the write path holds an Editor.
package index

import (
	"math"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
)

// NoKey stands for a user or an item that the index does not hold.
const NoKey = graphfilter.NoNode

// Unlisted is the score of an item that may not be in a list. Adding to it leaves it unlisted.
var Unlisted = float32(math.Inf(-1))

// Index is the stored state. Users and items are known by keys, which count up from 0.
type Index struct {
	head    Head
	units   *Units
	priors  []FilterRecord
	filters []FilterRecord // beside priors; replaced, never changed in place
	history []domain.Checkpoint

	users     []user      // by key; an erased one has no id
	userStats []UserStats // by key
	userKeys  map[string]int32
	graph     graphfilter.Graph
	personal  personal

	items      []item    // by key; a removed one has no id
	popularity []float32 // by key: the item's likes, or Unlisted
	itemKeys   map[string]int32
	categories map[string]*content.Set // by folded name
	titles     content.Titles          // folded
	ranks      ranks
	pairRows   pairRows
	embeddings Embeddings
	selections *filter.Catalogue
	content    content.Index
	segments   content.Segments
	fewRatings [2]content.Set // see Unrated and LittleRated

	timelines            [timelines]timeline
	heat                 []float32 // by key
	plain                *Units    // with no calibration, so that the timelines outlast one
	shortOfRaters, moved []int32   // items that the change in hand has yet to settle
	hasMoved             []bool    // by key: it is among moved

	ratings, dated int
	depths         int64      // of the ratings' users
	levels         [256]int64 // how many ratings stand at each
	valueSum       float64    // for Stats only: it does depend on order
}

// Head returns the model's name, the scale and the position in the log.
func (ix *Index) Head() Head { return ix.head }

// Scale is that of every rating.
func (ix *Index) Scale() domain.Scale { return ix.head.Scale }

// Units returns what each level of rating means.
func (ix *Index) Units() *Units { return ix.units }

// Filters returns the learned filters, in the order of the model's priors.
func (ix *Index) Filters() View[FilterRecord] { return View[FilterRecord]{ix.filters} }

// Curve returns the learning curve.
func (ix *Index) Curve() View[domain.Checkpoint] { return View[domain.Checkpoint]{ix.history} }

// LastCheckpoint is the number of samples at the end of the learning curve.
func (ix *Index) LastCheckpoint() int64 {
	if len(ix.history) == 0 {
		return 0
	}
	return ix.history[len(ix.history)-1].Samples
}

// Stats count what is stored.
func (ix *Index) Stats() domain.Stats {
	return domain.Stats{
		Users: len(ix.userKeys), Items: len(ix.itemKeys), Ratings: ix.ratings, Edges: ix.graph.Edges(),
		Model: ix.head.Model, Scale: ix.head.Scale, Position: ix.head.Position, EventWeights: ix.head.EventWeights,
		MeanRating: ix.valueSum / float64(max(1, ix.ratings)),
	}
}

// Whole returns the change that would build this index afresh.
func (ix *Index) Whole() *Change {
	c := &Change{Whole: true, Head: ix.head, Filters: ix.Filters().AppendTo(nil), History: ix.Curve().AppendTo(nil)}
	for key := range ix.ItemKeys() {
		if it := ix.Item(key); it.ID != "" {
			c.Items = append(c.Items, ItemRecord{key, it})
		}
	}
	for key := range ix.UserKeys() {
		if ix.UserID(key) != "" {
			c.Users = append(c.Users, ix.User(key))
		}
	}
	return c
}
