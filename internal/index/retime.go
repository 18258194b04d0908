package index

import "cmp"

// retime notes how a user's history has changed. Only the part after what both share is read. There, a rating
// that has merely moved up or down, as when an earlier one is made again, mostly stays on the same timelines.
func (ix *Index) retime(user int32, old, now *History) {
	ix.dated += now.dated - old.dated
	same := 0
	if (old.dated == old.row.Len()) == (now.dated == now.row.Len()) {
		for same < min(old.dated, now.dated) && old.At(same) == now.At(same) {
			same++
		}
	}
	for o, n := same, same; o < old.dated || n < now.dated; {
		order := cmp.Compare(now.dated-n, old.dated-o) // for when one of them has run out
		if o < old.dated && n < now.dated {
			order = compareSteps(old.At(o), now.At(n))
		}
		var e Event
		var was, is [timelines]bool
		if order <= 0 {
			e, was = ix.event(user, old, o)
		}
		if order >= 0 {
			e, is = ix.event(user, now, n)
		}
		if order < 0 {
			ix.dropRater(user, old.At(o))
		} else if order > 0 {
			ix.putRater(user, n, now.At(n))
		}
		for i := range ix.timelines {
			if t := &ix.timelines[i]; was[i] && !is[i] {
				t.removed = append(t.removed, e)
			} else if is[i] && !was[i] {
				t.added = append(t.added, e)
			}
		}
		if order <= 0 {
			o++
		}
		if order >= 0 {
			n++
		}
	}
}

func compareSteps(a, b Step) int {
	if a == b {
		return 0
	}
	return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Item, b.Item), cmp.Compare(a.Level, b.Level))
}
