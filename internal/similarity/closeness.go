// Package similarity says how close two items are by the users who like them, beyond what fame would give them.
package similarity

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// An item's fans are the users who like it. Two items with a and b fans, c of them shared, have the closeness
//
//	(c − chance) / √((a + 5)(b + 5))
//
// This is their cosine, less what fame alone would give it. Chance allows for how much the first item's fans
// rate: someone who likes a thousand films is no evidence that two of them are alike.

// mostFans of an item, the latest, stand for them all. A count of them fits in a byte.
const mostFans = 255

// Overlap is the cosine of two sets of fans, in two parts.
type Overlap struct {
	Closeness float32
	Chance    float32
	Shared    float32 // the fans that it was measured on
}

// Bond is closeness on a scale that is about the same in sparse data as in dense. 0.1 is common among any one
// user's likes, and 0.5 is a series or the core of a genre.
func (o Overlap) Bond() float32 {
	return (o.Closeness - tuning.ChanceDiscount*o.Chance) / f32.Sqrt(o.Chance+0.02)
}

// audience sums up a sample of the fans of an item, or of a theme.
type audience struct {
	fans     float32 // how many there are in all
	weight   float32 // of the sample
	appetite float32 // Σ weight·ratings over the sample
}

func (a *audience) add(q *index.Query, user int32, weight float32) {
	a.weight += weight
	a.appetite += weight * q.UserStats(user).Count
}

// gauge turns an audience's likes of other items into overlaps.
type gauge struct {
	users, fans float32
	odds        float32 // of one of them liking an item, over those of any user
	scale       float32 // from the sample to them all
}

func (a *audience) gauge(q *index.Query) gauge {
	if a.weight == 0 {
		return gauge{users: q.Others(), odds: 1}
	}
	stats := q.Stats()
	usual := float32(stats.Ratings) / float32(stats.Users)
	return gauge{users: q.Others(), fans: a.fans, odds: a.appetite / a.weight / usual, scale: a.fans / a.weight}
}

// overlap takes the weight of the sample who like an item, and how many fans that item has.
func (g *gauge) overlap(liked, fans float32) Overlap {
	chance := g.fans * g.odds * fans / (max(g.users-fans, 0) + g.odds*fans + 1e-9)
	norm := 1 / f32.Sqrt((g.fans+tuning.FanDamping)*(fans+tuning.FanDamping))
	return Overlap{Closeness: (min(liked*g.scale, fans) - chance) * norm, Chance: chance * norm, Shared: liked}
}

// latestFans appends the latest n users whose rating of an item has a signal, which is 1 or 0. The query's own user is
// not one.
func latestFans(dst []int32, q *index.Query, item int32, signal *index.Signal, n int) []int32 {
	keys, levels := q.Column(item).Window(q.Width, q.UpTo).Entries()
	kept, end, self := len(dst), len(dst)+min(n, keys.Len()), q.Self
	dst = slices.Grow(dst, end-kept)[:end]
	for i := keys.Len() - 1; i >= 0 && kept < len(dst); i-- {
		// Always written and only sometimes kept: a branch on the rating would be a coin toss.
		if dst[kept] = keys.At(i); dst[kept] != self {
			kept += int(signal.At(levels.At(i)))
		}
	}
	return dst[:kept]
}
