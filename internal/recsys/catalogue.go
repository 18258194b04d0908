package recsys

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const defaultPage = 50

func (it Item) check() error {
	if err := CheckID(it.ID); err != nil {
		return invalid("id", err.Error())
	}
	if err := CheckTitle(it.Title); err != nil {
		return invalid("title", err.Error())
	}
	if len(it.Categories) > MaxCategories {
		return invalid("categories", fmt.Sprintf("has %d entries, over the limit of %d", len(it.Categories), MaxCategories))
	}
	for i, name := range it.Categories {
		if err := CheckID(name); err != nil {
			return invalid(fmt.Sprintf("categories[%d]", i), err.Error())
		}
	}
	return nil
}

func (ix *index) info(key int32) ItemInfo {
	return ItemInfo{Item: ix.items[key].Item, Ratings: ix.items[key].column.len()}
}

func (ix *index) infos(entries []entry) []ItemInfo {
	infos := make([]ItemInfo, len(entries))
	for i, e := range entries {
		infos[i] = ix.info(e.Node)
		infos[i].Score = float64(e.Weight)
	}
	return infos
}

// parseCursor reads the place that a page ended at. The first page has none, and starts from 0.
func parseCursor(cursor string) (int32, error) {
	if cursor == "" {
		return 0, nil
	}
	place, err := strconv.ParseUint(cursor, 10, 31)
	if err != nil {
		return 0, invalid("cursor", "is not the next_cursor of an earlier page")
	}
	return int32(place), nil
}

// page returns the part of the scored items that a query asks for, best first.
func (s *scene) page(scores []float32, q ItemQuery, fallbackLimit int) (ItemPage, error) {
	o := ListOptions{Limit: q.Limit, Categories: q.Categories}
	if q.Limit == 0 {
		o.Limit = fallbackLimit
	}
	if err := o.settle(); err != nil {
		return ItemPage{}, err
	}
	if err := CheckTitle(q.Text); err != nil {
		return ItemPage{}, invalid("q", err.Error())
	}
	start, err := parseCursor(q.Cursor)
	if err != nil {
		return ItemPage{}, err
	}
	s.restrict(scores, q.Categories)
	if words := strings.Fields(fold(q.Text)); len(words) > 0 {
		for key := range scores {
			it := &s.items[key]
			if it.ID != q.Text && slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(it.folded, w) }) {
				scores[key] = unlisted
			}
		}
	}
	end := int(start) + o.Limit
	best := s.pick(scores, min(end, len(scores))+1)
	page := ItemPage{Items: s.infos(best[min(int(start), len(best)):min(end, len(best))])}
	if len(best) > end {
		page.NextCursor = strconv.Itoa(end)
	}
	return page, nil
}

// browse searches the catalogue, hidden items included. A search puts the most rated first. With no text
// the order is that of arrival, and the cursor is a key, so that no write between two pages disturbs them.
func (s *scene) browse(q ItemQuery) (ItemPage, error) {
	var from int32
	if q.Text == "" {
		var err error
		if from, err = parseCursor(q.Cursor); err != nil {
			return ItemPage{}, err
		}
		q.Cursor = ""
	}
	s.scores = zeroed(s.scores, len(s.items))
	for key := range s.items {
		if it := &s.items[key]; it.ID == "" || key < int(from) {
			s.scores[key] = unlisted
		} else if q.Text != "" {
			s.scores[key] = float32(it.column.len())
		}
	}
	page, err := s.page(s.scores, q, defaultPage)
	if q.Text == "" && page.NextCursor != "" {
		page.NextCursor = strconv.Itoa(int(s.itemKey(page.Items[len(page.Items)-1].ID)) + 1)
	}
	for i := range page.Items {
		page.Items[i].Score = 0
	}
	return page, err
}

// similar ranks items by the cosine of their column with the item's, over its latest raters, damped for
// items with few. Shared categories count a little, which is all there is to go on for an unrated item.
func (s *scene) similar(key int32, q ItemQuery) (ItemPage, error) {
	const raters, damping, categoryWeight = 1000, 10, 0.02
	it, regard := &s.items[key], &s.units.regard
	scores := zeroed(s.scores, len(s.items))
	s.scores = scores
	window := it.column.window(raters, s.upTo)
	for i, rater := range window.keys {
		scatter(scores, s.users[rater].row, regard, regard[window.levels[i]])
	}
	sampled := float32(it.column.len()) / float32(max(1, window.len()))
	own := unfix(it.sums.regard) + damping
	for other := range scores {
		scores[other] *= sampled / sqrt(own*(unfix(s.items[other].sums.regard)+damping))
		if s.popularity[other] == unlisted {
			scores[other] = unlisted
		}
	}
	for _, name := range it.Categories {
		for _, other := range s.categories[fold(name)].items {
			scores[other] += categoryWeight / float32(max(len(it.Categories), len(s.items[other].Categories)))
		}
	}
	scores[key] = unlisted
	return s.page(scores, q, defaultLimit)
}
