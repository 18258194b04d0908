package taste

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// A dislike is a rating near the bottom of the scale, or a dislike event. An item is of its kind by how much closer
// it is to it than the other candidates are, and by what is said of the two. Its score is multiplied by
//
//	exp(−strength·(5·kind² + 2·log lift))
//
// at both stages, where lift is how many times more fans they share than chance would have it, if they have a
// bond. An item that is closer still to one of the likes is spared.

const (
	fullDislike, noDislike = 0.05, 0.3 // places on the scale, from 0 to 1
	mostDislikes           = 16
	pushWeight             = 5
	fading                 = 0.7 // each other rating tells the filters more, and so takes from a low rating's push
	leastPush              = 0.15

	examined    = 100 // of the best by the first stage
	traced      = 2   // dislikes whose companions are examined too, wherever they stand
	companions  = 20  // of each
	tracingFans = 100

	fameShare              = 0.2  // of the chance part of an overlap counts: a dislike of a hit says a little of other hits
	leastCloseness         = 0.05 // a dislike to which nothing is this close has no kind among the candidates
	leastMargin            = 0.7  // nor has one to which nothing is this much closer than the usual
	contentWeight          = 0.5
	leastKind              = 0.45
	sparedBelow, likeAbove = 0.7, 1.4 // of an item's closeness to a dislike over that to the nearest like
	pullWeight             = 0.4
	slightPull, fullPull   = 0.05, 0.25 // bonds
	faintKind, clearKind   = 1, 4       // nats of evidence that dislikes share a term

	// Of a long profile's low ratings, only the best known are read, and only against the head of the list.
	longDislikes, longExamined = 2, 12
	latestRatings              = 3 // of a long history, among which a low one still pushes
	looseBond, tightBond       = 0.25, 0.45
)

// aversion is a profile's dislikes, and what they do to a ranking.
type aversion struct {
	dislikes []graphfilter.Edge // with their strengths
	thorough bool               // they are read against the first stage, and not only the head of the list
	pushes   []graphfilter.Edge // the factor for each item of their kind

	traits  traits
	words   content.Profile
	keys    []int32
	items   []int32
	vectors [][]content.Entry // beside items
}

func (a *aversion) reset() { a.dislikes, a.pushes = a.dislikes[:0], a.pushes[:0] }

// read finds the dislikes that count, and returns how many low ratings there are.
func (a *aversion) read(q *index.Query, top *graphfilter.Top) (low int) {
	a.thorough = q.Profile.Len() <= shortProfile
	if scale := q.Scale(); !scale.Implicit {
		span, strength := scale.Max-scale.Min, q.Units().Strength()
		full, none := float32(scale.Min+fullDislike*span), float32(scale.Min+noDislike*span)
		keys, levels := q.Profile.Entries()
		for i := range keys.Len() {
			if value := strength.At(levels.At(i)); value < none {
				a.dislikes = append(a.dislikes, graphfilter.Edge{Node: keys.At(i), Weight: ramp(value, none, full)})
			}
		}
	}
	low = len(a.dislikes)
	if longHistory(q) {
		a.keepLatest(&q.Order)
	}
	if !a.thorough {
		a.keepBestKnown(q, top)
	}
	weight := max(leastPush, 1/(1+fading*float32(q.Profile.Len()-low)))
	for i := range a.dislikes {
		a.dislikes[i].Weight *= weight
	}
	a.addMarks(q)
	a.dislikes = top.Sorted(a.dislikes, mostDislikes)
	return low
}

// keepLatest leaves the low ratings that the user has only just given.
func (a *aversion) keepLatest(h *index.History) {
	a.dislikes = slices.DeleteFunc(a.dislikes, func(e graphfilter.Edge) bool {
		for place := max(0, h.Len()-latestRatings); place < h.Len(); place++ {
			if h.At(place).Item == e.Node {
				return false
			}
		}
		return true
	})
}

// keepBestKnown leaves the few lowest ratings that pull hardest at the list, which are those of well-liked items.
func (a *aversion) keepBestKnown(q *index.Query, top *graphfilter.Top) {
	a.dislikes = slices.DeleteFunc(a.dislikes, func(e graphfilter.Edge) bool { return e.Weight < 1 })
	for i, e := range a.dislikes {
		a.dislikes[i].Weight = q.Popularity().At(int(e.Node))
	}
	a.dislikes = top.Keep(a.dislikes, longDislikes)
	for i := range a.dislikes {
		a.dislikes[i].Weight = 1
	}
}

// addMarks adds the latest dislike events. They were asked for, so they count in full in a profile of any length.
func (a *aversion) addMarks(q *index.Query) {
	var marks []index.Mark
	for _, m := range q.Marks(q.Self).All() {
		if m.Refusal == domain.Disliked {
			marks = append(marks, m)
		}
	}
	slices.SortStableFunc(marks, func(x, y index.Mark) int { return int(y.Minute) - int(x.Minute) })
	for _, m := range marks[:min(len(marks), mostDislikes)] {
		a.dislikes = slices.DeleteFunc(a.dislikes, func(e graphfilter.Edge) bool { return e.Node == m.Key })
		a.dislikes, a.thorough = append(a.dislikes, graphfilter.Edge{Node: m.Key, Weight: 1}), true
	}
}

// avoid lowers the first-stage scores of the dislikes' kind.
func (t *Taste) avoid(scores *index.Scores) {
	a := &t.aversion
	if len(a.dislikes) == 0 || !a.thorough {
		return
	}
	a.examine(scores.Pick(examined))
	for _, e := range a.dislikes[:min(traced, len(a.dislikes))] {
		if e.Weight > 2*leastPush {
			for _, c := range t.top.Keep(t.fans.Close(t.q, []int32{e.Node}, tracingFans), companions) {
				if scores.At(c.Node) > 0 && !slices.Contains(a.items, c.Node) {
					a.items = append(a.items, c.Node)
				}
			}
		}
	}
	t.push()
	for _, e := range a.pushes {
		score := scores.At(e.Node)
		scores.Set(e.Node, min(score, score*e.Weight))
	}
}

// demote lowers the final shares of the dislikes' kind, and sorts the candidates again.
func (t *Taste) demote(candidates []graphfilter.Edge) {
	a := &t.aversion
	if len(a.dislikes) > 0 && !a.thorough {
		a.examine(candidates[:min(len(candidates), longExamined)])
		t.push()
	}
	for i, c := range candidates {
		candidates[i].Weight = min(c.Weight, c.Weight*t.Push(c.Node))
	}
	if len(a.pushes) > 0 {
		t.top.Sorted(candidates, len(candidates))
	}
}

// Push is what the dislikes multiply an item's score by. It is known after Pick.
func (t *Taste) Push(item int32) float32 {
	for _, e := range t.aversion.pushes {
		if e.Node == item {
			return e.Weight
		}
	}
	return 1
}

func (a *aversion) examine(items []graphfilter.Edge) {
	a.items = a.items[:0]
	for _, e := range items {
		a.items = append(a.items, e.Node)
	}
}
