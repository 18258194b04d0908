package signal

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// standing compares an item with the user's recent ones in three ways: how popular it is, its trend, and how many
// items have been added since. Each is a logarithm. Some people follow the charts and the new releases, and some never do.
//
// The last two inputs are of the ratings made since the user's own last: the item's share of those, and the part of
// its ratings that they make up. An item that was there at the user's last visit has been passed over once.
//
// Cost: constant for each candidate.
var standing = signal{
	[]ranker.Input{{Name: "popularity gap"}, {Name: "popularity × user's"}, {Name: "trend gap"}, {Name: "trend × user's"}, {Name: "age gap"},
		{Name: "√trend since last"}, {Name: "new since last"}},
	func(e *evidence, x values) {
		const trendWindow = 8 // 4,096 ratings
		if len(e.Recent) == 0 {
			return
		}
		ordered, fade := e.Timing == index.Ordered, source.Evenly
		if ordered {
			fade = source.Lately
		}
		measure := func(key int32, t *index.Trends) (popularity, trend, age float32) {
			if !ordered {
				_, likes := e.Totals(key).Deep()
				return logOver(likes/e.DeepRatings(), tuning.VoteFloor/3) - 3, 0, 0
			}
			popularity = logOver(t.Overall, tuning.VoteFloor/3)
			return popularity - 3, logOver(t.All[trendWindow], tuning.VoteFloor/3) - popularity, f32.Log(float32(e.ItemKeys()-key) + 10)
		}
		var popularity, trend, age float32
		var own index.Trends
		for i := range e.Recent {
			if r := &e.Recent[i]; r.Weights[fade] > 0.005 {
				e.Trends(&own, r.Item, e.Totals(r.Item), &e.scale)
				p, t, a := measure(r.Item, &own)
				popularity, trend, age = popularity+r.Weights[fade]*p, trend+r.Weights[fade]*t, age+r.Weights[fade]*a
			}
		}
		starts, window := e.WindowStarts(), 0
		for window < len(starts)-1 && starts[window] > e.Order.Latest() {
			window++
		}
		for c, item := range e.items {
			p, t, a := measure(item.Node, &e.trends[c])
			x.set(c, 0, f32.Abs(p-popularity))
			if x.set(c, 1, p*popularity/2); !ordered {
				continue
			}
			share := e.trends[c].All[window]
			x.set(c, 2, f32.Abs(t-trend))
			x.set(c, 3, t*trend/2)
			x.set(c, 4, f32.Abs(a-age))
			x.set(c, 5, 5*f32.Sqrt(share))
			x.set(c, 6, min(1, share*float32(int(index.ShortestWindow)<<window)/(e.totals[c].Count()+1)))
		}
	},
}
