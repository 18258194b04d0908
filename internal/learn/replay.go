package learn

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"thaw/internal/index"
	"thaw/internal/pipeline"
	"thaw/internal/ranker"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

const (
	longestReplayed = 5000 // a longer row stays as it is, since each step would rewrite all of it
	longestSignUp   = 10   // a user's first so many ratings stand in for answers at sign-up
	mostGuessed     = 8    // earlier events of one total
)

// Earlier gives the events of a user that later ones on the same item have since replaced in the index. Each has as its
// Value what those later ones added. It may be nil, or return none where they are not known.
type Earlier func(user int32) []index.Cell

// replay takes an index back in time, and forward again event by event, so that no lesson knows its future.
type replay struct {
	ix        index.Editor
	steps     []replayStep
	histories map[int32]*history
	changed   map[int32]int // the users for whom the index is behind, with how many events they now have
}

// replayStep is one event of a user's history.
type replayStep struct {
	time     index.Time
	user, at int32
}

// newReplay takes the latest events, less the first quarter of a short log.
func newReplay(ix index.Editor, earlier Earlier) *replay {
	r := &replay{ix: ix, histories: map[int32]*history{}, changed: map[int32]int{}}
	starts := ix.WindowStarts()
	since, dropped := max(1, starts[len(starts)-1]), 0
	keepLatest := func() {
		slices.SortFunc(r.steps, func(a, b replayStep) int {
			return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.user, b.user), cmp.Compare(a.at, b.at))
		})
		over := max(0, len(r.steps)-tuning.ReplayedRatings)
		r.steps, dropped = slices.Delete(r.steps, 0, over), dropped+over
	}
	for key := range ix.UserKeys() {
		if ix.Row(key).Len() > longestReplayed || ix.History(key).Latest() < since {
			continue
		}
		h := wholeHistory(ix.Index, key, earlier)
		for at := len(h.events) - 1; at >= 0 && h.events[at].Time >= since; at-- {
			r.steps = append(r.steps, replayStep{h.events[at].Time, key, int32(at)})
		}
		if len(r.steps) > 3*tuning.ReplayedRatings { // as when a whole file has one time
			keepLatest()
		}
	}
	keepLatest()
	r.steps = r.steps[max(0, (len(r.steps)+dropped)/4-dropped):]
	for _, s := range r.steps {
		if r.histories[s.user] == nil {
			r.histories[s.user] = wholeHistory(ix.Index, s.user, earlier)
		}
	}
	return r
}

// wholeHistory puts the earlier events of each total back. Where they are not known it guesses them: each a few
// events before the next, and more often fewer. That still teaches who returns, and to what.
func wholeHistory(ix *index.Index, user int32, earlier Earlier) *history {
	h := historyOf(ix, ix.UserID(user), user)
	if !ix.Scale().Implicit {
		return h
	}
	var known []index.Cell
	if earlier != nil {
		known = earlier(user)
	}
	row, events := ix.Row(user), make([]index.Cell, 0, len(h.events)+len(known))
	for _, e := range known {
		if at, found := row.Find(e.Key); found {
			if stored := ix.Cell(user, at); e.Time != index.Undated && e.Time < stored.Time && e.Value < stored.Value {
				events = append(events, index.Cell{Key: e.Key, Value: stored.Value - e.Value, Time: e.Time})
			}
		}
	}
	one := float32(ix.Scale().Value(float64(ix.Units().Strength().At(max(1, ix.UsualLevel())))))
	for at := 0; at < len(h.events) && earlier == nil; at++ {
		e, place := h.events[at], at
		for n := 0; n < mostGuessed && e.Value >= 1.9*one; n++ {
			place = max(0, place+1-int(math.Pow(1-seed.Uniform(h.salt+uint64(at*mostGuessed+n)), -1.5)+0.5)%longestReplayed)
			if e.Value, e.Time = e.Value-one, min(e.Time, h.events[min(place, at)].Time)-1; e.Time > index.Undated {
				events = append(events, e)
			}
		}
	}
	h.events = append(events, h.events...)
	h.sort(h.events)
	return h
}

// run makes about so many lessons, of the touched users alone. It leaves the ratings as they were, unless ctx ends.
func (r *replay) run(ctx context.Context, p *pipeline.Pipeline, touched []int32, lessons int, learn func(*ranker.Lesson), progress Progress) {
	weight := func(s replayStep) float64 {
		if _, found := slices.BinarySearch(touched, s.user); !found {
			return 0
		}
		var pause index.Time
		if s.at > 0 {
			pause = s.time - r.histories[s.user].events[s.at-1].Time
		}
		return lessonWeight(int(s.at), pause)
	}
	var total float64
	for _, s := range r.steps {
		total += weight(s)
	}
	if total == 0 || lessons == 0 {
		return
	}
	for _, s := range slices.Backward(r.steps) {
		r.changed[s.user] = int(s.at)
	}
	for i := 0; i < len(r.steps) && ctx.Err() == nil; i++ {
		s := r.steps[i]
		if salt := uint64(i) << 1; seed.Uniform(salt)*total < weight(s)*float64(lessons) {
			r.catchUp()
			h, cut := r.histories[s.user], int(s.at)
			h.replayed = true
			situation := h.situation(r.ix.Index, cut)
			if cut > 1 && cut <= longestSignUp && seed.Mix(salt+1)%uint64(tuning.SignUpOneIn) == 0 {
				situation = index.Situation{Timing: index.Unordered}
			}
			l, _ := h.lesson(p, r.ix.Index, cut, situation)
			learn(l)
			progress("replay", i, len(r.steps))
		}
		r.changed[s.user] = int(s.at) + 1
	}
	r.catchUp()
}

// catchUp brings the index to the present of the replay.
func (r *replay) catchUp() {
	change := index.Change{Head: r.ix.Head()}
	for _, key := range slices.Sorted(maps.Keys(r.changed)) {
		user := r.ix.PartialUser(key)
		user.Partial, user.Ratings, user.Marks = false, r.histories[key].profile(r.changed[key]), r.ix.Marks(key).AppendTo(nil)
		change.Users = append(change.Users, user)
	}
	r.ix.Apply(&change)
	r.changed = map[int32]int{}
}
