package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"thaw/internal/domain"
	"thaw/internal/table"
)

// chunkSize ratings are allocated at a time, so that growing never copies them.
const chunkSize = 1 << 14

// numbering gives ids their positions, in order of first appearance.
type numbering struct {
	ids       []string
	positions map[string]int32
	last      int32 // files tend to repeat an id for many rows
}

func (n *numbering) add(id string) int32 {
	if len(n.ids) > 0 && n.ids[n.last] == id {
		return n.last
	}
	position, known := n.positions[id]
	if !known {
		if n.positions == nil {
			n.positions = map[string]int32{}
		}
		id, position = strings.Clone(id), int32(len(n.ids))
		n.positions[id], n.ids = position, append(n.ids, id)
	}
	n.last = position
	return position
}

// among returns a test for the ids that are numbered or stored.
func (n *numbering) among(stored map[string]bool) func(string) bool {
	return func(id string) bool {
		_, numbered := n.positions[id]
		return numbered || stored[id]
	}
}

// collection gathers ratings in the order of their file, and the items that a catalogue describes.
type collection struct {
	users, items numbering
	chunks       []*[chunkSize]domain.DatasetRating
	count        int
	described    map[int32]domain.DatasetItem
	profiles     map[int32]profile
}

func (c *collection) add(user, item string, value float64, ratedAt int64) {
	if c.count%chunkSize == 0 {
		c.chunks = append(c.chunks, new([chunkSize]domain.DatasetRating))
	}
	*c.at(c.count) = domain.DatasetRating{User: c.users.add(user), Item: c.items.add(item), Value: value, RatedAt: ratedAt}
	c.count++
}

func (c *collection) at(n int) *domain.DatasetRating { return &c.chunks[n/chunkSize][n%chunkSize] }

// dataset has the users and the items, and no ratings yet.
func (c *collection) dataset() *domain.Dataset {
	data := &domain.Dataset{Users: c.users.ids, Items: make([]domain.DatasetItem, len(c.items.ids))}
	for position, id := range c.items.ids {
		data.Items[position] = c.described[int32(position)]
		data.Items[position].ID = id
	}
	if c.profiles != nil {
		data.UserAttributes, data.UserEmptied = make([]domain.Attributes, len(data.Users)), make([][]string, len(data.Users))
	}
	for user, p := range c.profiles {
		data.UserAttributes[user], data.UserEmptied[user] = p.attributes, p.emptied
	}
	return data
}

// events sorts the rows, given the type of each. It uses the collection up.
func (c *collection) events(types []uint16) []domain.DatasetEvent {
	all, ends := byUser(c, func(n int) domain.DatasetEvent { return domain.DatasetEvent{DatasetRating: *c.at(n), Type: types[n]} })
	start := 0
	for _, end := range ends {
		slices.SortStableFunc(all[start:end], func(a, b domain.DatasetEvent) int {
			return cmp.Or(cmp.Compare(a.Item, b.Item), cmp.Compare(a.RatedAt, b.RatedAt))
		})
		start = end
	}
	return all
}

// settle sorts the ratings and keeps each pair once. It uses the collection up.
func (c *collection) settle(data *domain.Dataset, implicit bool) (repeats int, err error) {
	all, ends := byUser(c, func(n int) domain.DatasetRating { return *c.at(n) })
	data.Ratings = all[:0]
	start := 0
	for user, end := range ends {
		own, before := all[start:end], len(data.Ratings)
		slices.SortStableFunc(own, func(a, b domain.DatasetRating) int { return cmp.Compare(a.Item, b.Item) })
		if implicit {
			data.Earlier = appendEarlier(data.Earlier, own)
		}
		for _, rating := range own {
			if last := len(data.Ratings) - 1; last >= before && data.Ratings[last].Item == rating.Item {
				data.Ratings[last] = merge(data.Ratings[last], rating, implicit)
			} else {
				data.Ratings = append(data.Ratings, rating)
			}
		}
		if count := len(data.Ratings) - before; count > domain.MaxRatingsPerUser && !implicit {
			return 0, fmt.Errorf("the user %s has %s ratings, over the limit of %s",
				table.Quote(data.Users[user]), grouped(count), grouped(domain.MaxRatingsPerUser))
		}
		start = end
	}
	if repeats = len(all) - len(data.Ratings); repeats > len(all)/8 {
		data.Ratings = slices.Clone(data.Ratings)
	}
	return repeats, nil
}

// appendEarlier takes one user's rows, in order of item.
func appendEarlier(dst, rows []domain.DatasetRating) []domain.DatasetRating {
	for from, to := 0, 0; from < len(rows); from = to {
		for to < len(rows) && rows[to].Item == rows[from].Item {
			to++
		}
		if to-from > 1 {
			pair := slices.Clone(rows[from:to])
			slices.SortStableFunc(pair, func(a, b domain.DatasetRating) int { return cmp.Compare(a.RatedAt, b.RatedAt) })
			dst = domain.AppendEarlier(dst, pair)
		}
	}
	return dst
}

// byUser is a counting sort, which keeps the file's order within a user. Ends are where each stops.
func byUser[Row any](c *collection, row func(n int) Row) (all []Row, ends []int) {
	next := make([]int, len(c.users.ids)+1)
	for n := range c.count {
		next[c.at(n).User+1]++
	}
	for user := range c.users.ids {
		next[user+1] += next[user]
	}
	all = make([]Row, c.count)
	for n := range c.count {
		user := c.at(n).User
		all[next[user]] = row(n)
		next[user]++
	}
	c.chunks = nil
	return all, next[:len(c.users.ids)]
}

// merge settles a repeated pair. Events add up. Of two ratings the later wins: by time if both have
// one, and else by line.
func merge(earlier, later domain.DatasetRating, implicit bool) domain.DatasetRating {
	switch {
	case implicit:
		later.Value = min(earlier.Value+later.Value, domain.ImplicitScale.Max)
		later.RatedAt = max(earlier.RatedAt, later.RatedAt)
	case later.RatedAt != domain.NoTime && earlier.RatedAt > later.RatedAt:
		return earlier
	}
	return later
}
