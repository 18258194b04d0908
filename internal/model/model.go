// Package model is what the write path and the lists know of a recommender. The packages bank and paper
// implement it. Its methods are called a few times a request, and never from an inner loop.
package model

import (
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
)

// Model is a graph filter, which predicts ratings. It holds no state: its coefficients are in the index.
type Model interface {
	// Priors are the model's filters before any learning. The rating filters come first, and then any other records.
	Priors() []index.FilterRecord
	// Layout says which filters are which.
	Layout() Layout
	// Radius is what Calibration.Radius should be for an index.
	Radius(ix *index.Index) float64
	// KeepsHalf says that a newcomer's stored edges are those chosen from half of their ratings, and that
	// predictions read the stored edges.
	KeepsHalf() bool
	// Cuts are the profile lengths at which to replay a user with n ratings.
	Cuts(n int, seed uint64) []int

	// Learn updates one rating filter from samples, and returns what it had predicted for each.
	Learn(f *index.FilterRecord, u *index.Units, samples []Sample) (predicted []float64, loss float64)
	// Batch is the closed-form solution over all that a rating filter has learned from, with its loss.
	Batch(f index.FilterRecord, u *index.Units) (h graphfilter.Filter, loss float64)

	// Ranked says that lists come from the ranker, whose records are the last of the Priors. Otherwise they are in
	// order of the predicted rating, and the Scorer is a CatalogueScorer.
	Ranked() bool

	// NewScorer returns the memory to answer queries with, one at a time. It may use the neighbours, which the caller
	// resets for each.
	NewScorer(neighbors *knn.Neighbors) Scorer
}

// Scorer answers one query at a time. It reuses its memory, so that a list allocates nothing for each item
// or neighbour.
type Scorer interface {
	// Reset starts on a new query.
	Reset(q *index.Query)
	// Attach picks the profile's nearest neighbours, in key order.
	Attach() graphfilter.Attachment
	// Samples works out the rating filter's inputs for each item, which may be NoKey.
	Samples(items []int32) []Sample
	// WKNN is the nearest neighbours' weighted mean rating of an item, after Samples.
	WKNN(item int32) float64
	// Neighborhood holds the users whose ratings the Samples are made from.
	Neighborhood() *knn.Neighborhood
}

// CatalogueScorer predicts every item's rating at once.
type CatalogueScorer interface {
	// Score reports whether the graph had anything to say. If not, the scores are of popularity.
	Score(scores *index.Scores) bool
}

// Layout describes a model's filters for reports.
type Layout struct {
	RatingFilters int    // how many there are
	Hops          [2]int // the range of their inputs that are shifts over the 15-NN graph
}

// Registry holds every model by its name.
type Registry map[domain.Model]Model

// Of returns the model that an index uses.
func (r Registry) Of(ix *index.Index) Model { return r[ix.Head().Model] }

// NewIndex builds an index from a Whole change, with the filters of the model that it names.
func (r Registry) NewIndex(whole *index.Change) index.Editor {
	return index.New(whole, r[whole.Head.Model].Priors())
}

// AttachingHalf is how many of n ratings a newcomer attaches from. The others are learned from.
func AttachingHalf(n int) int { return (n + 1) / 2 }
