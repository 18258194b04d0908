package learn

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/seed"
)

const (
	replayedRatings  = 100_000 // the latest so many, less the first quarter of a short history
	lessonsPerFilter = 2000
	ratingsPerLesson = 30   // a short history gives each filter fewer
	longestReplayed  = 5000 // a longer row stays as it is, since each step would rewrite all of it
	longestSignUp    = 10   // a user's first so many ratings stand in for answers at sign-up
)

// replay takes an index back in time, and forward again rating by rating.
type replay struct {
	ix      index.Editor
	steps   []replayStep
	users   map[int32]*replayedUser
	changed map[int32]int // the users for whom the index is behind, with how many ratings they now have
}

type replayedUser struct {
	cells   []index.Cell // in time order, the undated first
	undated int
}

// replayStep is one rating, with the lessons to make just before it.
type replayStep struct {
	time index.Time
	user int32
	at   int32 // among their cells
	cuts []plannedCut
}

// plannedCut is a cut with the filter that it teaches.
type plannedCut struct {
	cut
	filter int
}

// Replay teaches the filters of time by replaying the end of the history in order. Only the touched users give
// lessons. It leaves the ratings as they were, and may leave the index unusable if it fails.
func Replay(ctx context.Context, ix index.Editor, models model.Registry, touched []int32, progress Progress) error {
	m := models.Of(ix.Index)
	if _, learns := m.NextFilter(index.Situation{}); !learns {
		return nil
	}
	r := newReplay(ix)
	r.plan(m, touched)
	for _, s := range slices.Backward(r.steps) {
		r.changed[s.user] = int(s.at)
	}
	r.catchUp()

	// Lessons are learned from on a second core, in order. None depends on what an earlier one taught.
	l, p := NewLearner(ix.Index, m), model.NewPredictor(models)
	choices := make(chan *model.Choice, 64)
	var learning sync.WaitGroup
	learning.Go(func() {
		for c := range choices {
			l.Learn(model.Lesson{Next: c})
		}
	})
	for i := 0; i < len(r.steps) && ctx.Err() == nil; i++ {
		s := r.steps[i]
		for _, c := range s.cuts {
			r.catchUp()
			known := r.users[s.user].cells
			if c.Timing == index.Ordered { // as much as a live lesson would know
				known = known[:s.at+1]
			}
			choices <- c.choice(p, ix.Index, s.user, known, false)
			progress("replay", i, len(r.steps))
		}
		r.changed[s.user] = int(s.at) + 1
	}
	close(choices)
	learning.Wait()
	r.catchUp()
	ix.Learned(l.Result())
	return ctx.Err()
}

func newReplay(ix index.Editor) *replay {
	r := &replay{ix: ix, users: map[int32]*replayedUser{}, changed: map[int32]int{}}
	starts := ix.WindowStarts()
	since := max(1, starts[len(starts)-1])
	dropped := 0
	keepLatest := func() {
		slices.SortFunc(r.steps, func(a, b replayStep) int {
			return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.user, b.user), cmp.Compare(a.at, b.at))
		})
		over := max(0, len(r.steps)-replayedRatings)
		r.steps, dropped = slices.Delete(r.steps, 0, over), dropped+over
	}
	for key := range ix.UserKeys() {
		length := ix.Row(key).Len()
		if length > longestReplayed {
			continue
		}
		h := ix.History(key)
		undated := length - h.Len()
		for place := h.Len() - 1; place >= 0 && h.At(place).Time >= since; place-- {
			r.steps = append(r.steps, replayStep{time: h.At(place).Time, user: key, at: int32(undated + place)})
		}
		if len(r.steps) > 3*replayedRatings { // as when a whole file has one time
			keepLatest()
		}
	}
	keepLatest()
	r.steps = r.steps[max(0, (len(r.steps)+dropped)/4-dropped):]
	for _, s := range r.steps {
		if r.users[s.user] == nil {
			u := &replayedUser{ix.Cells(s.user), ix.Row(s.user).Len() - ix.History(s.user).Len()}
			inTimeOrder(u.cells, seed.Of(ix.UserID(s.user)))
			r.users[s.user] = u
		}
	}
	return r
}

// plan gives each filter its quota of cuts, spread evenly over the steps, and drops the steps before the first.
func (r *replay) plan(m model.Model, touched []int32) {
	offered := map[int]int{}
	offer := func(s *replayStep, c cut) {
		filter, _ := m.NextFilter(c.Situation)
		s.cuts = append(s.cuts, plannedCut{c, filter})
		offered[filter]++
	}
	for i := range r.steps {
		s, salt := &r.steps[i], uint64(i)<<2
		if _, found := slices.BinarySearch(touched, s.user); !found {
			continue
		}
		u := r.users[s.user]
		at := func(place int) index.Time { return u.cells[u.undated+place].Time }
		offer(s, cutAt(r.ix.Index, s.user, at, u.undated, int(s.at)-u.undated, seed.Mix(salt)%lookBack))
		if s.at > 1 && s.at <= longestSignUp && seed.Mix(salt+1)%3 == 0 {
			offer(s, cut{index.Situation{Timing: index.Unordered, Length: int(s.at)}})
		}
	}
	quota := float64(min(lessonsPerFilter, len(r.steps)/ratingsPerLesson))
	for i := range r.steps {
		r.steps[i].cuts = slices.DeleteFunc(r.steps[i].cuts, func(c plannedCut) bool {
			return seed.Uniform(uint64(i)<<2+2)*float64(offered[c.filter]) >= quota
		})
	}
	for len(r.steps) > 0 && len(r.steps[0].cuts) == 0 {
		r.steps = r.steps[1:]
	}
}

// catchUp brings the index to the present of the replay.
func (r *replay) catchUp() {
	change := index.Change{Head: r.ix.Head()}
	for _, key := range slices.Sorted(maps.Keys(r.changed)) {
		user := r.ix.User(key)
		user.Ratings = index.SortCells(append(user.Ratings[:0], r.users[key].cells[:r.changed[key]]...))
		change.Users = append(change.Users, user)
	}
	r.ix.Apply(&change)
	r.changed = map[int32]int{}
}
