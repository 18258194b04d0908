package learn

import (
	"cmp"
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/pipeline"
	"thaw/internal/ranker"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// history is what one user chose, in time order, the undated first. An item that was chosen again stands again, each
// time with its total so far. A lesson cuts it in two, and asks which candidates of the first part are liked in the second.
type history struct {
	user     int32 // or NoKey
	answered bool  // as in index.UserRecord
	events   []index.Cell
	salt     uint64
	tried    bool // its lesson is also a test of a list, and so is never disguised
	replayed bool // the index has been taken back to the cut

	attributes domain.Attributes // of a user who is not stored yet
}

func historyOf(ix *index.Index, id string, user int32) *history {
	h := &history{user: user, salt: seed.Of(id)}
	if user != index.NoKey {
		h.answered, h.events = ix.Answered(user), ix.Cells(user)
		h.sort(h.events)
	}
	return h
}

// sort shuffles the events of one time, since the order of their keys means nothing.
func (h *history) sort(events []index.Cell) {
	slices.SortStableFunc(events, func(a, b index.Cell) int {
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return cmp.Compare(seed.Mix(h.salt+uint64(a.Key)), seed.Mix(h.salt+uint64(b.Key)))
	})
}

// profile returns the ratings as they stood at a cut, in key order.
func (h *history) profile(cut int) []index.Cell {
	order := make([]uint64, 0, cut)
	for at, e := range h.events[:cut] {
		if e.Key != index.NoKey {
			order = append(order, uint64(e.Key)<<32|uint64(at))
		}
	}
	slices.Sort(order)
	cells := make([]index.Cell, 0, len(order))
	for i, entry := range order {
		if i+1 == len(order) || order[i+1]>>32 != entry>>32 {
			cells = append(cells, h.events[uint32(entry)])
		}
	}
	return cells
}

// situation is that of a list made at a cut. A list knows no clock but the latest rating, so a lesson must not know
// the time of the next.
func (h *history) situation(ix *index.Index, cut int) index.Situation {
	if cut == 0 {
		return index.Situation{Timing: index.Ordered}
	}
	last := h.events[cut-1].Time
	return index.SituationOf(cut, h.events[0].Time, last, h.answered, max(last, ix.Before(h.events[cut].Time)))
}

// liked returns the likes after a cut, with their gains. In order, the sooner counts for more. A list at sign-up is for
// the longer run.
func (h *history) liked(scale domain.Scale, cut int, timing index.Timing) (liked []index.Scored) {
	later, gain, fade := h.events[cut:], float32(1), tuning.LaterRating
	if scale.Implicit && cut > 0 {
		fade = tuning.LaterEvent
	}
	for i, e := range later {
		if timing == index.Ordered && i > 0 && e.Time != later[i-1].Time {
			if e.Time-later[i-1].Time > index.Visit {
				gain *= tuning.NextVisitGain
			} else {
				gain *= fade
			}
			if i >= tuning.Horizon || gain < 0.02 {
				break
			}
		}
		if len(liked) < 10*tuning.Horizon && scale.Likes(float64(e.Value)) && !slices.ContainsFunc(liked, func(l index.Scored) bool { return l.Node == e.Key }) {
			liked = append(liked, index.Scored{Node: e.Key, Weight: gain})
		}
	}
	// Each gains what it would add to NDCG@10, so a user who likes much counts little more than one who likes little.
	var ideal float64
	for place, e := range liked[:min(len(liked), domain.DefaultLimit)] {
		ideal += float64(e.Weight) / math.Log2(float64(place+2))
	}
	for i := range liked {
		liked[i].Weight /= float32(max(ideal, 1.5))
	}
	return slices.DeleteFunc(liked, func(e index.Scored) bool { return e.Node == index.NoKey })
}

// lesson is that of a cut in a situation, or nil. It reports whether the pipeline was run.
func (h *history) lesson(p *pipeline.Pipeline, ix *index.Index, cut int, s index.Situation) (l *ranker.Lesson, ran bool) {
	liked := h.liked(ix.Scale(), cut, s.Timing)
	if len(liked) == 0 {
		return nil, false
	}
	cells := h.profile(cut)
	for i := 0; i < len(cells) && s.Timing == index.Timeless; i++ {
		cells[i].Time = index.Undated
	}
	q := ix.QueryIn(s, h.user, cells)
	if q.Attributes = h.attributes; h.replayed {
		q.Later = h.events[cut:]
	}
	salt := seed.Mix(h.salt + uint64(cut))
	// Content says little of a profile until it has a few items, so the longer ones teach it more often.
	disguised := !h.tried && ix.Content().Whole().Rated > 0 && seed.Uniform(salt) < float64(tuning.Disguised*float32(cut+1)/(float32(cut)+tuning.LessonLength))
	return p.Lesson(q, liked, disguised, salt), true
}

// hiddenLesson shuffles the history, and cuts it at a length that the salt picks: from none to two thirds, with as
// many cuts between 1 and 10 as between 10 and 100.
func (h *history) hiddenLesson(p *pipeline.Pipeline, ix *index.Index, salt uint64) *ranker.Lesson {
	h.salt = seed.Mix(h.salt + salt)
	seed.Shuffle(h.events, h.salt)
	longest := max(1, float64(len(h.events)*2/3))
	cut := int(0.7 * math.Pow((longest+1)/0.7, seed.Uniform(h.salt)))
	l, _ := h.lesson(p, ix, min(cut, len(h.events)-1), index.Situation{})
	return l
}

// lessonWeight is how often a profile of some length teaches, against an empty one, given the pause before its next
// event. Most ratings come from long profiles, and most lists go to short ones and to those who have just come back.
// It also bounds what any one account can teach.
func lessonWeight(length int, pause index.Time) float64 {
	weight := tuning.LessonLength / (tuning.LessonLength + float32(length))
	if pause > index.Visit {
		weight = min(1, weight*tuning.ReturnLessons)
	}
	return float64(weight)
}
