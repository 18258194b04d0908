package similarity

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// chanceTieBreak of the chance part of an overlap orders the items that are no closer than chance.
const chanceTieBreak = 0.02

// Fans compares one item, or a few taken together, with the whole catalogue, through the rows of their fans.
// It reuses its memory, and is not for concurrent use.
type Fans struct {
	users  []int32
	sample []graphfilter.Edge
	liked  index.Sums
	close  []graphfilter.Edge
	// Bonds stand beside the last result of Close, until that is changed.
	Bonds []float32
	top   graphfilter.Top
}

// Close returns the other items that the fans of some items like, with their closeness, in no order. A fan of
// several counts for much more than a fan of one. The result is valid until the next call.
//
// Cost: the rows of the n heaviest fans.
func (f *Fans) Close(q *index.Query, items []int32, n int) []graphfilter.Edge {
	var a audience
	f.users = f.users[:0]
	for _, key := range items {
		totals := q.Totals(key)
		signal, fans := q.Units().Liked(), totals.Likes()
		if fans < tuning.FewFans {
			signal, fans = q.Units().Rated(), totals.Count()
		}
		f.users = latestFans(f.users, q, key, signal, max(n, mostFans))
		a.fans += fans / float32(len(items))
	}
	f.liked.Reset(q.Index)
	sample := f.top.Keep(f.weigh(q), n)
	for _, e := range sample {
		a.add(q, e.Node, e.Weight)
	}
	f.liked.AddRows(q.Index, sample, q.Units().Liked())
	for _, key := range items {
		f.liked.Set(key, 0)
	}
	g, doubt := a.gauge(q), tuning.DoubtedFans*a.weight/float32(len(sample))
	f.close, f.Bonds = f.close[:0], f.Bonds[:0]
	for _, key := range f.liked.Keys().All() {
		if liked := f.liked.At(key); liked > 0 {
			o := g.overlap(liked, q.Index.Totals(key).Likes())
			closeness := max(0, o.Closeness) * liked / (liked + doubt)
			f.Bonds = append(f.Bonds, o.Bond()*liked/(liked+doubt))
			f.close = append(f.close, graphfilter.Edge{Node: key, Weight: closeness + chanceTieBreak*o.Chance})
		}
	}
	return f.close
}

// weigh gives each of f.users, who stand there once for each item that they like, one weight.
func (f *Fans) weigh(q *index.Query) []graphfilter.Edge {
	slices.Sort(f.users)
	f.sample = f.sample[:0]
	for rest := f.users; len(rest) > 0; {
		likes := 1
		for likes < len(rest) && rest[likes] == rest[0] {
			likes++
		}
		if count := q.UserStats(rest[0]).Count; count > float32(likes) { // otherwise they have nothing to add
			f.sample = append(f.sample, graphfilter.Edge{Node: rest[0], Weight: float32(likes*likes) / f32.Sqrt(count+tuning.CountDamping)})
		}
		rest = rest[likes:]
	}
	return f.sample
}
