// Package model is what the write path and the lists know of a recommender. The packages bank and paper
// implement it. Its methods are called a few times a request, and never from an inner loop.
package model

import (
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
)

// Candidates is the least number of the first stage's best items that go on to the second.
const Candidates = 50

// Model is a way to predict and to rank. It holds no state: its coefficients are in the index.
type Model interface {
	// Priors are the model's filters before any learning. The rating filters come first.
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

	// NextFilter is the filter that learns, in a situation, from what the user likes next, if the model has one.
	NextFilter(s index.Situation) (filter int, learns bool)

	// NewScorer returns the memory to answer queries with, one at a time.
	NewScorer() Scorer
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

	// Score is the first ranking stage. It starts the scores from popularity, adds the graph's support, and
	// reports whether there was any.
	Score(scores *index.Scores) bool
	// Candidates is how many of the best by that Score go on to the second stage.
	Candidates() int
	// InOrder reports whether that Score was for the filters that learn what comes next.
	InOrder() bool
	// Reranks reports whether that Score has a second stage.
	Reranks() bool
	// Rerank is the second stage. It gives the candidates their final scores.
	Rerank(candidates []graphfilter.Edge)
	// Neighborhood holds the users whose ratings the last Score was summed from.
	Neighborhood() *knn.Neighborhood
	// Choice is the ranking lesson in ratings that were hidden from the query, or nil if there is none.
	Choice(hidden index.Vector) *Choice
	// Next is the lesson in the items that the query's owner liked next, or nil. With try, it counts whether the
	// first of them was in the top ten.
	Next(liked []int32, try bool) *Choice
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
