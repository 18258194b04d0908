package policy

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// spread fills pages that hold only so many items of one category. An item that a page has no room for is first
// in line for the next, so pages of one length neither repeat nor skip. Policy.rest holds the sources' scores of
// the items that are neither waiting nor taken.
type spread struct {
	*Policy
	scores  *index.Scores
	most    int
	waiting []index.Scored // the ranking's head, less what earlier pages took
	floor   float32        // the lowest score in the head

	page   []index.Scored
	counts map[string]int // by folded category
	full   []string       // categories that have filled, and are still to be unlisted
}

// spreadPage returns the page that the options ask for, which may be short, given the head of the ranking.
func (p *Policy) spreadPage(head []index.Scored, scores *index.Scores, o domain.ListOptions) []index.Scored {
	p.rest.Copy(scores)
	s := spread{Policy: p, scores: scores, most: o.MaxPerCategory, waiting: slices.Clone(head)}
	for _, e := range s.waiting {
		s.rest.Set(e.Node, index.Unlisted)
		s.floor = e.Weight
	}
	for skipped := 0; skipped < o.Offset; skipped += o.Limit {
		s.fill(min(o.Limit, o.Offset-skipped))
	}
	s.fill(o.Limit)
	return s.page
}

// fill makes the next page.
func (s *spread) fill(length int) {
	s.page, s.counts, s.full = nil, map[string]int{}, nil
	s.waiting = slices.DeleteFunc(s.waiting, func(e index.Scored) bool { return len(s.page) < length && s.take(e) })
	if len(s.page) == length {
		return
	}
	// With the full categories unlisted the best of the rest must fit, so each round adds to the page.
	s.scores.Copy(&s.rest)
	for len(s.page) < length {
		open := s.inCategories(&s.admitted, s.full)
		open.Invert(int(s.q.ItemKeys()))
		s.scores.Restrict(open)
		s.full = nil
		best := s.scores.Pick(length + discoveryPlaces)
		if len(best) == 0 {
			return
		}
		for _, e := range best {
			s.scores.Set(e.Node, index.Unlisted)
			if len(s.page) < length && s.take(index.Scored{Node: e.Node, Weight: min(e.Weight, s.floor)}) {
				s.rest.Set(e.Node, index.Unlisted)
			}
		}
	}
}

// take adds an item to the page, if all of its categories have room.
func (s *spread) take(e index.Scored) bool {
	var names []string
	for _, name := range s.q.Item(e.Node).Categories {
		if name = domain.Fold(name); s.counts[name] == s.most {
			return false
		} else if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		if s.counts[name]++; s.counts[name] == s.most {
			s.full = append(s.full, name)
		}
	}
	s.page = append(s.page, e)
	return true
}
