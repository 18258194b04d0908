package knn

import (
	"math"

	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

const lastItems = 20

// sessionBounds are what a Session reads.
type sessionBounds struct {
	items      int // of the profile's last
	users      int // who are kept
	reach      int // places either side of the shared item, in their histories
	stepRaters int // of each of the last few items
}

// LongProfile is the length from which a Session reads less. The rest of such a profile then says much, and
// its own search costs more.
const LongProfile = 20

func boundsFor(length int) sessionBounds {
	if length >= LongProfile {
		return sessionBounds{items: 12, users: 30, reach: 25, stepRaters: 28}
	}
	return sessionBounds{items: lastItems, users: 60, reach: voteReach, stepRaters: 96}
}

const (
	sessionDamping = 5    // added to a neighbour's count
	halfFresh      = 4000 // the age, in ratings, at which a shared rating is half as fresh as a new one
	ownDislike     = 0.6  // the weight of one of the last items that was not liked
)

// fades are the weights of a profile's ratings, by how many places they are from its end.
var fades = func() (table [lastItems]LastItem) {
	for back := range table {
		fade := func(places float64) float32 { return float32(math.Exp(-float64(back) / places)) }
		table[back] = LastItem{Fast: fade(2), Slow: fade(10)}
	}
	return table
}()

// LastItem is one of a profile's latest ratings, with a weight that fades fast and one that fades slowly.
type LastItem struct {
	index.Step
	Fast, Slow float32
}

// sessionUser is someone who lately rated one of the profile's last items.
type sessionUser struct {
	key        int32
	item, hint int32   // the shared item that is latest in the profile, and its index.Event.Hint
	fast, slow float32 // their overlap under each fade
	fresh      float32 // 1 if they have only just rated that item, and falling with its age
}

// Session finds a profile's neighbours in time: those who lately rated what it rated last. With n for a count
// of ratings, the overlap of user v under each fade is
//
//	Σ fade(i)·confidence(v, i)/⁴√(n_i + 2)  ·  1/√(n_v + 5)
//
// It reads the latest raters of 20 items at most, whatever the size of the graph. The zero value is ready.
type Session struct {
	Last []LastItem // the latest first

	users     []sessionUser
	nearest   graphfilter.Attachment // by position in users
	positions Positions
	top       graphfilter.Top
	ballots
}

// Search starts on a query.
func (s *Session) Search(q *index.Query) {
	s.bounds = boundsFor(q.Length)
	s.takeLast(q)
	s.overlap(q)
	var fast, slow, fresh float32 = 1e-20, 1e-20, 1e-20
	for i := range s.users {
		u := &s.users[i]
		s.positions.Unset(u.key)
		var norm float32
		if count := q.UserStats(u.key).Count; u.key != q.Self && count > 1 {
			norm = 1 / f32.Sqrt(count+sessionDamping)
		}
		u.fast, u.slow = u.fast*norm, u.slow*norm
		fast, slow, fresh = fast+u.fast, slow+u.slow, fresh+u.slow*u.fresh
	}
	s.nearest, fast, slow, fresh = s.nearest[:0], 1/fast, 1/slow, 1/fresh
	for i, u := range s.users {
		if u.slow > 0 {
			s.nearest = append(s.nearest, graphfilter.Edge{Node: int32(i), Weight: u.fast*fast + u.slow*(slow+u.fresh*fresh)})
		}
	}
	s.nearest = s.top.Keep(s.nearest, s.bounds.users)
}

// takeLast weights the profile's last items. Those of one time, such as an order's lines, share their weights.
func (s *Session) takeLast(q *index.Query) {
	h := &q.Order
	s.Last = s.Last[:0]
	for place := h.Len() - 1; place >= max(0, h.Len()-s.bounds.items); place-- {
		s.Last = append(s.Last, LastItem{Step: h.At(place)})
	}
	for from, to := 0, 0; from < len(s.Last); from = to {
		var fast, slow float32
		for ; to < len(s.Last) && s.Last[to].Time == s.Last[from].Time; to++ {
			fast, slow = fast+fades[to].Fast, slow+fades[to].Slow
		}
		for i := from; i < to; i++ {
			w := (ownDislike + (1-ownDislike)*q.Units().Liked().At(s.Last[i].Level)) / float32(to-from)
			s.Last[i].Fast, s.Last[i].Slow = w*fast, w*slow
		}
	}
}

func (s *Session) overlap(q *index.Query) {
	s.positions.Grow(q.UserKeys())
	users, confidence, starts := s.users[:0], q.Units().Confidence(), q.WindowStarts()
	var places [index.LatestRaters]int32 // in users, beside the raters
	var firsts [index.LatestRaters + 1]uint8
	for _, last := range s.Last {
		raters, window := q.Raters(last.Item), 0
		for _, i := range firsts[:s.positions.place(raters, len(users), &places, &firsts)] {
			e := raters.At(int(i))
			for window < len(starts) && e.Time() < starts[window] {
				window++
			}
			users = append(users, sessionUser{key: e.User, item: last.Item, hint: int32(e.Hint()), fresh: freshness[window]})
		}
		rarity := 1 / f32.Sqrt(f32.Sqrt(float32(q.Column(last.Item).Len()+2)))
		fast, slow := rarity*last.Fast, rarity*last.Slow
		for i, at := range places[:raters.Len()] {
			u, c := &users[at], confidence.At(raters.At(i).Level())
			u.fast, u.slow = u.fast+c*fast, u.slow+c*slow
		}
	}
	s.users = users
}

// freshness is that of a rating by the shortest window of trends that holds it.
var freshness = func() (table [index.Windows]float32) {
	for window := range table {
		age := 0.75 * float32(int(index.ShortestWindow)<<window) // the middle of what that window adds
		table[window] = halfFresh / (halfFresh + age)
	}
	return table
}()
