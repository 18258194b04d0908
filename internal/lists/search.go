package lists

import (
	"math"
	"slices"
	"strings"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// An item matches a search if its id is the text, or if its title contains every word of the text. There are two
// ways to find the most rated that do. Reading titles from the most rated down is quick if many match, and the
// index of titles is quick if few do. Both give the same answer.

const (
	luckyHits   = 3 // that reading titles is credited with, so that it is given a fair try
	ratingsCost = 4 // marks that can be tested in the time of looking up one item's ratings
)

// search holds one text, and the memory to find it with.
type search struct {
	ix       *index.Index
	words    []string
	named    int32      // the item whose id is the text, or NoKey
	admitted filter.Set // or nil for all

	best   graphfilter.Best
	finder content.Finder
}

func (s *search) start(ix *index.Index, text string, admitted filter.Set) {
	s.ix, s.named, s.admitted = ix, ix.FindItem(text), admitted
	s.words = slices.Compact(slices.Sorted(strings.FieldsSeq(domain.Fold(text))))
}

// finish lets go of the index, which may be replaced.
func (s *search) finish() { s.ix, s.admitted = nil, nil }

func (s *search) matches(key int32) bool {
	if s.admitted != nil && !s.admitted.Has(key) {
		return false
	}
	title := s.ix.FoldedTitle(key)
	for _, word := range s.words {
		if !strings.Contains(title, word) {
			return key == s.named
		}
	}
	return s.ix.ItemID(key) != ""
}

// mostRated returns the first n matches, by their numbers of ratings and then by key.
func (s *search) mostRated(n int) []graphfilter.Edge {
	if s.best.Reset(n); s.readTitles(n) {
		return s.best.Sorted()
	}
	if s.best.Reset(n); len(s.words) == 1 {
		s.readMarked()
		return s.best.Sorted()
	}
	suspects, sure := s.suspects()
	for _, key := range suspects {
		if e := (graphfilter.Edge{Node: key, Weight: s.ix.Ratings(key)}); s.best.Wants(e) && (sure || s.matches(key)) {
			s.best.Offer(e)
		}
	}
	return s.best.Sorted()
}

// readMarked finds the best matches of a single word, which may be tens of thousands. It marks them all, and looks for
// marks from the most rated down, for as long as that is quicker than looking up the ratings of each.
func (s *search) readMarked() {
	bits, most := s.finder.Mark(s.ix.Titles(), s.words[0], s.ix.ItemKeys())
	marks, budget := filter.Set(bits), ratingsCost*most
	if s.named != index.NoKey {
		marks.Put(s.named, true)
	}
	if s.admitted != nil {
		marks.Intersect(s.admitted)
	}
	var rest float32 // the most ratings of any item that has not been looked at
	for ratings, items := range s.ix.MostRated() {
		if ratings < s.best.Bar() {
			return
		}
		if budget -= items.Len(); budget < 0 {
			rest = ratings
			break
		}
		for block := range items.Blocks() {
			for _, key := range block {
				if marks.Has(key) {
					s.best.Offer(graphfilter.Edge{Node: key, Weight: s.ix.Ratings(key)})
				}
			}
		}
	}
	for key := range marks.All() {
		if !s.best.Wants(graphfilter.Edge{Node: key, Weight: rest}) {
			return
		}
		if ratings := s.ix.Ratings(key); ratings <= rest {
			s.best.Offer(graphfilter.Edge{Node: key, Weight: ratings})
		}
	}
}

// all adds every match to a set, for a text with a word in it.
func (s *search) all(to filter.Set) filter.Set {
	suspects, sure := s.suspects()
	for _, key := range suspects {
		to.Put(key, sure || s.matches(key))
	}
	return to
}

// suspects returns items among which are all that match, for a text with a word in it, and whether all of them do.
func (s *search) suspects() (keys []int32, sure bool) {
	keys, sure = s.finder.Find(s.ix.Titles(), s.words, s.ix.ItemKeys())
	if s.named != index.NoKey && !slices.Contains(keys, s.named) {
		keys = append(keys, s.named)
	}
	if s.admitted != nil {
		keys = slices.DeleteFunc(keys, func(key int32) bool { return !s.admitted.Has(key) })
	}
	return keys, sure
}

// readTitles goes from the most rated down. It gives up, and reports false, once so few match that the index is
// quicker. With a share p of N items matching, it costs content.TitleCost·n/p and the index p·N.
func (s *search) readTitles(n int) bool {
	patience := math.MaxInt32
	if len(s.words) > 0 {
		patience = int(math.Sqrt(float64(s.ix.ItemKeys()) / float64(content.TitleCost*n)))
	}
	credit := luckyHits * patience
	read := func(e graphfilter.Edge) {
		if credit--; s.matches(e.Node) {
			s.best.Offer(e)
			s.best.Bar() // raises it
			credit += patience
		}
	}
	for most, items := range s.ix.MostRated() {
		if most < s.best.Bar() {
			return true
		}
		for _, key := range items.All() {
			if !s.best.Wants(graphfilter.Edge{Node: key, Weight: most}) {
				break
			}
			if read(graphfilter.Edge{Node: key, Weight: s.ix.Ratings(key)}); credit < 0 {
				return false
			}
		}
	}
	for key := int32(0); key < s.ix.ItemKeys() && credit >= 0 && s.best.Wants(graphfilter.Edge{Node: key}); key++ {
		if s.ix.Ratings(key) == 0 {
			read(graphfilter.Edge{Node: key})
		}
	}
	return credit >= 0
}
