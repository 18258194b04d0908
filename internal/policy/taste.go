package policy

import (
	"thaw/internal/content"
	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/similarity"
	"thaw/internal/tuning"
)

// mostCompared is how many likes, and how many dislikes, are read.
const mostCompared = 16

// Taste makes a list look like the person who asked for it: it gives their themes places, and pushes away the kind of
// what they dislike. The ranker cannot learn this. Most of the profiles that it learns from share no theme, and in
// those even a low rating says that the user watches that kind of thing.
type Taste struct {
	q        *index.Query
	likes    []int32        // spread evenly over the profile
	dislikes []index.Scored // with their strengths
	themes   []theme
	pushes   []index.Scored // the factor for each item of a dislike's kind

	traits      traits
	coLikes     similarity.CoLikes
	fans        similarity.Fans
	words       content.Profile
	top         graphfilter.Top
	anchors     []int32
	items, free []index.Scored
}

func (t *Taste) reset(q *index.Query) {
	t.q, t.likes, t.dislikes, t.themes, t.pushes = q, t.likes[:0], t.dislikes[:0], t.themes[:0], t.pushes[:0]
}

// Read finds the query's dislikes and themes. It returns the best listed items of each theme, which are to be candidates.
func (t *Taste) Read(scores *index.Scores) (wanted []index.Scored) {
	t.likes = Likes(t.likes, t.q)
	if n := len(t.likes); n > mostCompared {
		for i := range mostCompared {
			t.likes[i] = t.likes[i*n/mostCompared]
		}
		t.likes = t.likes[:mostCompared]
	}
	t.readDislikes()
	if t.q.Profile.Len() <= tuning.ShortProfile && len(t.likes) > 0 {
		t.findThemes()
	}
	for i := range t.themes {
		wanted = append(wanted, t.measure(&t.themes[i], scores)...)
	}
	return wanted
}

// Likes appends the items that a query's user likes, in key order. One that they viewed and then refused is not among them.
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

// Attracts reports whether a profile has any rating but dislikes. If not, it is no reason to show anything: whatever
// its items' raters chose is what this user did not ask for.
func Attracts(q *index.Query) bool {
	for i := range q.Profile.Len() {
		if mark, _ := q.Mark(q.Self, q.Profile.Key(i)); q.Dislike(q.Profile.Level(i)) < 0.5 && mark.Refusal != domain.Disliked {
			return true
		}
	}
	return q.Profile.Len() == 0
}
