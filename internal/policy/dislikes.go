package policy

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/similarity"
	"thaw/internal/tuning"
)

// A dislike is a rating near the bottom of the scale, or a dislike event. An item is of its kind in either of two ways:
//
//   - By content: it is clearly more like the dislike than like any of the likes, as a sequel is.
//   - By fans: it is much closer to the dislike than the other candidates are, and than it is to any like. This counts
//     for less with each other rating, since the ranker then knows more.
//
// Its share is multiplied by exp(−5·strength·kind).

// readDislikes takes a short profile's low ratings, or those that a long history has only just given, and the latest
// dislike events.
func (t *Taste) readDislikes() {
	const latest = 3
	q := t.q
	add := func(item int32, strength float32) {
		if strength > 0 && len(t.dislikes) < mostCompared && !slices.ContainsFunc(t.dislikes, func(e index.Scored) bool { return e.Node == item }) {
			t.dislikes = append(t.dislikes, index.Scored{Node: item, Weight: strength})
		}
	}
	var marks []index.Mark
	for _, m := range q.Marks(q.Self).All() {
		if m.Refusal == domain.Disliked {
			marks = append(marks, m)
		}
	}
	slices.SortStableFunc(marks, func(x, y index.Mark) int { return int(y.Minute) - int(x.Minute) })
	for _, m := range marks {
		add(m.Key, 1)
	}
	for i := 0; i < q.Profile.Len() && q.Profile.Len() <= tuning.ShortProfile; i++ {
		add(q.Profile.Key(i), q.Dislike(q.Profile.Level(i)))
	}
	for place := max(0, q.Order.Len()-latest); place < q.Order.Len() && q.Timing == index.Ordered; place++ {
		if s := q.Order.At(place); q.Dislike(s.Level) > 0.5 {
			add(s.Item, q.Dislike(s.Level))
		}
	}
}

// FindDisliked finds which of some items are of a dislike's kind, after Read.
func (t *Taste) FindDisliked(items []index.Scored) {
	n := len(t.dislikes)
	if n == 0 {
		return
	}
	t.items = append(t.items[:0], t.dislikes...)
	for _, key := range t.likes {
		t.items = append(t.items, index.Scored{Node: key})
	}
	t.words.Set(t.q.Content(), t.items)
	byFans := t.kindByFans(items)
	for i, item := range items {
		similarities, likeLike, push := t.words.Similarities(item.Node), float32(0), byFans[i]
		for _, similarity := range similarities[n:] {
			likeLike = max(likeLike, similarity)
		}
		for d, e := range t.dislikes {
			push = max(push, e.Weight*f32.Ramp(similarities[d]-likeLike, tuning.Suits*3/4, tuning.Suits*9/4))
		}
		if push > 0 {
			t.pushes = append(t.pushes, index.Scored{Node: item.Node, Weight: f32.Exp(-tuning.DislikePush * push)})
		}
	}
}

// kindByFans returns each item's strength·kind. t.items are the dislikes and then the likes.
func (t *Taste) kindByFans(items []index.Scored) (pushes []float32) {
	var strengths, closest, usual [mostCompared]float32
	n := len(t.dislikes)
	for d, e := range t.dislikes {
		if mark, _ := t.q.Mark(t.q.Self, e.Node); mark.Refusal == domain.Disliked { // An event asked for it, and does not fade.
			strengths[d] = 1
		} else if t.q.Profile.Len() <= tuning.ShortProfile {
			strengths[d] = e.Weight / (1 + tuning.DislikeFading*float32(max(0, t.q.Profile.Len()-n)))
		}
	}
	if pushes = make([]float32, len(items)); strengths == [mostCompared]float32{} {
		return pushes
	}
	overlaps := slices.Clone(t.coLikes.Compare(t.q, t.items[:n], items))
	for row := range slices.Chunk(overlaps, n) {
		for d, o := range row {
			closest[d], usual[d] = max(closest[d], nearness(o)), usual[d]+nearness(o)/float32(len(items))
		}
	}
	kind := func(i, d int) float32 {
		return strengths[d] * f32.Ramp((nearness(overlaps[i*n+d])-usual[d])/max(closest[d]-usual[d], 0.7*usual[d], 0.05), tuning.LeastKind, 1)
	}
	var suspects []index.Scored
	var places []int
	for i, item := range items {
		for d := range n {
			if kind(i, d) > 0 {
				suspects, places = append(suspects, item), append(places, i)
				break
			}
		}
	}
	likes := t.items[n:]
	liked := t.coLikes.Compare(t.q, likes, suspects)
	for s, i := range places {
		nearLike := float32(1e-9)
		for _, o := range liked[s*len(likes):][:len(likes)] {
			nearLike = max(nearLike, nearness(o))
		}
		for d := range n {
			pushes[i] = max(pushes[i], kind(i, d)*f32.Ramp(nearness(overlaps[i*n+d])/nearLike, 0.9, 1.5))
		}
	}
	return pushes
}

// nearness counts a part of the chance overlap too: a dislike of a hit says a little of other hits.
func nearness(o similarity.Overlap) float32 { return max(0, o.Closeness+tuning.FameShare*o.Chance) }

// Push is what the dislikes multiply an item's score by, after FindDisliked.
func (t *Taste) Push(item int32) float32 {
	for _, e := range t.pushes {
		if e.Node == item {
			return e.Weight
		}
	}
	return 1
}
