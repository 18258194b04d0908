// Package taste makes a list look like the person who asked for it. It finds the themes in what they like and
// gives each its places, and it pushes away the kind of what they dislike.
//
// The learned filters cannot do this. Most of the profiles that they learn from share no theme, and in those
// even a low rating says that the user watches that kind of thing. docs/taste.md has the method.
package taste

import (
	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// shortProfile is the most ratings that are all compared by their fans. The filters know much of a longer
// profile already, so it gets only what is cheap.
const shortProfile = 24

// longHistory reports whether a profile is long and in time order. Its filters follow its last items, and have
// learned what the earlier ones are worth.
func longHistory(q *index.Query) bool {
	return q.Timing == index.Ordered && q.Profile.Len() > shortProfile
}

// Taste adjusts one ranking at a time, on either side of the second stage: Read, then Pick, then Arrange. It
// reuses its memory, and is not for concurrent use.
type Taste struct {
	q     *index.Query
	likes []int32 // mostLikes at most, spread evenly over the profile

	themes   []theme
	promoted []graphfilter.Edge // with their first-stage scores
	aversion aversion

	grouping grouping
	pairs    Pairs
	fans     Fans
	top      graphfilter.Top
	fitting  []graphfilter.Edge
	ranked   []graphfilter.Edge
	waiting  []graphfilter.Edge
	anchors  []int32
	common   []content.Entry
}

// Ignore starts on a query whose ranking is to be left alone.
func (t *Taste) Ignore(q *index.Query) {
	t.q, t.likes, t.themes, t.promoted = q, t.likes[:0], t.themes[:0], t.promoted[:0]
	t.aversion.reset()
}

// Read starts on a query, and finds its themes and dislikes.
func (t *Taste) Read(q *index.Query) {
	t.Ignore(q)
	t.likes = Likes(t.likes, q)
	likes := len(t.likes)
	if likes > mostLikes {
		for i := range mostLikes {
			t.likes[i] = t.likes[i*likes/mostLikes]
		}
		t.likes = t.likes[:mostLikes]
	}
	dislikes := t.aversion.read(q, &t.top)
	if likes > 0 && !longHistory(q) {
		t.findThemes(float32(max(0, q.Profile.Len()-likes-dislikes)) / float32(likes))
	}
}

// Likes appends the items that a query's user likes, in key order. One that they viewed and then disliked is
// not among them.
func Likes(dst []int32, q *index.Query) []int32 {
	liked, marked := q.Units().Liked(), q.Marks(q.Self).Len() > 0
	keys, levels := q.Profile.Entries()
	for i := range keys.Len() {
		if liked.At(levels.At(i)) == 0 {
			continue
		}
		if marked {
			if mark, _ := q.Mark(q.Self, keys.At(i)); mark.Refusal != domain.NotRefused {
				continue
			}
		}
		dst = append(dst, keys.At(i))
	}
	return dst
}

// Pick ranks items by their first-stage scores, to the length given. The first cut of them are for the second
// stage: the best of each theme, and so many others. The kind of a dislike has its scores lowered.
func (t *Taste) Pick(scores *index.Scores, others, length int) (ranked []graphfilter.Edge, cut int) {
	t.avoid(scores)
	for i := range t.themes {
		t.promote(&t.themes[i], scores)
	}
	cut = others + len(t.promoted)
	t.ranked = append(t.ranked[:0], scores.Pick(max(cut, length))...) // It has to outlast other picks.
	ranked = t.ranked
	for i, e := range t.promoted {
		scores.Set(e.Node, e.Weight)
		ranked[i] = e
	}
	return ranked, min(cut, len(ranked))
}

// Arrange takes the candidates with their final shares, best first. It lowers the kind of each dislike, and
// gives each theme its places.
func (t *Taste) Arrange(candidates []graphfilter.Edge) {
	t.demote(candidates)
	t.interleave(candidates)
}

// ramp rises from 0 to 1 as x goes from one value to the other.
func ramp(x, from, to float32) float32 { return min(max((x-from)/(to-from), 0), 1) }
