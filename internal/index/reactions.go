package index

import "thaw/internal/domain"

// Reactions count the users who have each kind of mark on an item.
type Reactions struct {
	Bought, BoughtAgain int32
	Refused             int32 // dismissed or disliked it
	Ignored             int32 // were shown it, and have done nothing since
}

// add counts a mark in, with sign 1, or out, with sign −1.
func (r *Reactions) add(m Mark, sign int32) {
	count := func(n *int32, holds bool) {
		if holds {
			*n += sign
		}
	}
	count(&r.Bought, m.Bought)
	count(&r.BoughtAgain, m.Purchases > 1)
	count(&r.Refused, m.Refusal != domain.NotRefused)
	count(&r.Ignored, m.Shown > 0)
}

func (ix *Index) countMarks(marks []Mark, sign int32) {
	for _, m := range marks {
		ix.items[m.Key].reactions.add(m, sign)
	}
}

// Reactions returns those of an item, without the query's own user.
func (q *Query) Reactions(item int32) Reactions {
	r := q.items[item].reactions
	if r != (Reactions{}) {
		mark, _ := q.Mark(q.Self, item)
		r.add(mark, -1)
	}
	return r
}

// Unbought reports whether a stored user had yet to buy one of the profile's items. A profile that was cut from their
// history lacks the later events, and so has no purchase if those added enough to hold them all.
func (q *Query) Unbought(item int32) bool {
	mark, _ := q.Mark(q.Self, item)
	if q.Self == NoKey || !mark.Bought {
		return q.Self != NoKey
	}
	stored, rated := q.Row(q.Self).Find(item)
	at, own := q.Own(item)
	if !rated || !own || !q.Scale().Implicit {
		return false
	}
	final := q.plain.value.At(q.Row(q.Self).Level(stored))
	for _, e := range q.Later {
		if e.Key == item {
			final = q.plain.value.At(q.Level(e.Value))
		}
	}
	later := final - q.plain.value.At(q.Profile.Level(at))
	return later > 0 && float64(later) >= 0.9*float64(mark.Purchases)*q.head.EventWeights.Of(domain.Purchase)
}
