package knn

import (
	"slices"

	"thaw/internal/index"
	"thaw/internal/scratch"
)

// Search finds the users who share items with a profile, through the items' columns. Only numbers is as
// long as there are users, since on a large graph each such array costs a cache miss for every user found.
type Search struct {
	Windows  []index.Vector // the part of each profile item's column that is read
	Users    []int32        // those in the windows
	numbers  []int32        // by user key: 1 + the position in Users, or 0
	everyone bool           // is in Users, in key order
	lengths  []int
}

// Number is 1 + a user's position in Users, or 0 for one who was not found, or for NoKey.
func (s *Search) Number(user int32) int32 {
	if user == index.NoKey {
		return 0
	}
	return s.numbers[user]
}

// Open chooses the windows, and finds the users in them.
func (s *Search) Open(q *index.Query) {
	s.numbers = scratch.Extend(s.numbers, int(q.UserKeys()))
	q.FetchProfile()
	width, total, items := s.width(q), 0, q.Profile.Keys()
	s.Windows = s.Windows[:0]
	for i := range items.Len() {
		w := q.Column(items.At(i)).Window(width, q.UpTo)
		s.Windows, total = append(s.Windows, w), total+w.Len()
	}
	everyone := total > int(q.UserKeys()) // numbering everyone is then quicker than finding out who is there
	if !everyone || !s.everyone || len(s.Users) > int(q.UserKeys()) {
		for _, key := range s.Users {
			s.numbers[key] = 0
		}
		s.Users = s.Users[:0]
	}
	if s.everyone = everyone; everyone {
		for key := int32(len(s.Users)); key < q.UserKeys(); key++ {
			s.Users, s.numbers[key] = append(s.Users, key), key+1
		}
	} else {
		s.Users = slices.Grow(s.Users, total+1)
		for _, w := range s.Windows {
			s.number(w.Keys())
		}
	}
}

// width shares the budget among the profile's items. Short columns are read whole and the long ones split
// what is left, so the cost does not grow with the number of users, and rare items, which say the most,
// lose nothing.
func (s *Search) width(q *index.Query) int {
	s.lengths = s.lengths[:0]
	total, items := 0, q.Profile.Keys()
	for i := range items.Len() {
		n := q.Column(items.At(i)).Len()
		s.lengths, total = append(s.lengths, n), total+n
	}
	width := q.Budget
	if total > q.Budget {
		slices.Sort(s.lengths)
		left := q.Budget
		for i, n := range s.lengths {
			if width = left / (len(s.lengths) - i); n > width {
				break
			}
			left -= n
		}
	}
	return min(max(width, 2), q.Width)
}

// number gives a number to each user who has none yet.
func (s *Search) number(keys index.View[int32]) {
	n, users, numbers := int32(len(s.Users)), s.Users[:cap(s.Users)], s.numbers
	for i := range keys.Len() {
		key := keys.At(i)
		users[n] = key
		number := numbers[key]
		if number == 0 {
			n++
			number = n
		}
		numbers[key] = number
	}
	s.Users = users[:n]
}

// include returns a user's Number, and first gives them one if they have none.
func (s *Search) include(user int32) int32 {
	if s.numbers[user] == 0 {
		s.Users = append(s.Users, user)
		s.numbers[user] = int32(len(s.Users))
	}
	return s.numbers[user]
}

// AddDots adds weight × signal, for each rating of a window, to the element of dots at its user's Number.
func (s *Search) AddDots(dots []float32, w index.Vector, signal *index.Signal, weight float32) {
	keys, levels := w.Entries()
	numbers := s.numbers
	for i := range keys.Len() {
		dots[numbers[keys.At(i)]] += weight * signal.At(levels.At(i))
	}
}
