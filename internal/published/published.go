// Package published reads the splits that papers report on, and scores lists as those papers do.
//
// A split is a folder of text files, plain or gzipped, with one user or session a line. Spaces separate item
// ids, and a bar separates the parts of a line. The names of the files give the protocol:
//
//	sequences.txt        a b c        The last item is hidden. NDCG@10
//	train.txt, test.txt  a b c        A test line is a visit, and then its next click. MRR@20
//	baskets.txt          a b | a | c  The last basket is hidden. Recall@10
//	split.txt            a b | c d    The items after the bar are hidden, and none has a time. Recall@20
package published

import (
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/seed"
)

// Split is what a recommender may learn from, and what it is then asked.
type Split struct {
	Name     string
	Protocol Protocol
	Rows     []Row
	Cases    []Case
}

// Row is one event of the training log.
type Row struct {
	User int
	Item string
	At   time.Time // zero unless the protocol is Dated
}

// Case is one list to ask for: that of a stored User or, if there is a Visit, of a stranger who made it.
type Case struct {
	User   int
	Visit  []domain.Rating
	Hidden []string // each once, and never empty
}

// Sample returns at most n cases, or all for 0. With one seed, a smaller sample is part of a larger one.
func (s Split) Sample(n int, from uint64) []Case {
	if n == 0 || n >= len(s.Cases) {
		return s.Cases
	}
	cases := slices.Clone(s.Cases)
	seed.Shuffle(cases, from)
	return cases[:n]
}
