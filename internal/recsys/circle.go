package recsys

import "slices"

// maxViews is the most ways in which a model weights the users of a circle.
const maxViews = 5

// circle is the few hundred users whose ratings a profile's predictions are made from. A view is one
// weighting of them, such as one hop over the graph, and a filter's input is a signal summed over a view.
type circle struct {
	gathered bool
	members  []member
	seats    []int32 // by user key: 1 + the place in members, or 0
	slots    []int32 // by item key: zero between uses
	raters   []rater
}

type member struct {
	key     int32
	support float32 // their weight in the first ranking stage
	views   [maxViews]float32
}

// rater is a member's rating of some item.
type rater struct {
	seat  int32
	level level
}

func (c *circle) reset(users, items int) {
	for _, m := range c.members {
		c.seats[m.key] = 0
	}
	c.gathered, c.members = false, c.members[:0]
	c.seats, c.slots = extend(c.seats, users), extend(c.slots, items)
}

// seat gives users their weights in one view, adding those who are not yet members.
func (c *circle) seat(view int, users []entry) {
	for _, e := range users {
		if c.seats[e.Node] == 0 {
			c.members = append(c.members, member{key: e.Node})
			c.seats[e.Node] = int32(len(c.members))
		}
		c.members[c.seats[e.Node]-1].views[view] = e.Weight
	}
}

// sieve appends the entries of a row or column whose key has a place from 1 to n, as that place less one.
func sieve(dst []rater, from sparse, places []int32, n int) []rater {
	kept, levels := len(dst), from.levels[:len(from.keys)]
	dst = slices.Grow(dst, len(levels))[:kept+len(levels)]
	for i, key := range from.keys {
		// Always written and only sometimes kept: a branch here would be a coin toss.
		place := places[key] - 1
		dst[kept] = rater{place, levels[i]}
		if uint32(place) < uint32(n) {
			kept++
		}
	}
	return dst[:kept]
}

// ratersOf returns the members' ratings of an item. It is valid until the next call.
func (s *scene) ratersOf(item int32) []rater {
	const searchCost = 16 // column entries that can be read in the time of one search of a row
	s.raters = s.raters[:0]
	if column := s.items[item].column; column.len() <= searchCost*len(s.members) {
		s.raters = sieve(s.raters, column, s.seats, len(s.members))
		return s.raters
	}
	for seat, m := range s.members {
		row := s.users[m.key].row
		if i, found := row.find(item); found {
			s.raters = append(s.raters, rater{int32(seat), row.levels[i]})
		}
	}
	return s.raters
}
