package signal

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
)

// popularity is how many users rated an item and how many liked it, each counted by their depth, and its bias. The bias also enters times the
// user's: a generous rater likes middling items too.
//
// Cost: constant for each candidate.
var popularity = signal{
	[]ranker.Input{{Name: "log likes", Prior: 0.6}, {Name: "log approval"}, {Name: "√popularity"}, {Name: "item bias", Prior: 0.2}, {Name: "user bias × item bias"},
		{Name: "log likes, however thin"}},
	func(e *evidence, x values) {
		perRating := 1 / e.DeepRatings()
		depth := e.DeepRatings() / float32(e.Stats().Ratings+1) // of the usual rater
		for c, t := range e.totals {
			count, likes := t.Deep()
			likes = 0.9*likes + 0.15*count
			x.set(c, 0, logOver(likes, depth))
			x.set(c, 1, f32.Log((depth+likes)/(depth+1.05*count)))
			x.set(c, 2, 10*f32.Sqrt(likes*perRating))
			if e.Timing == index.Ordered { // Such lists follow all users anyway, by their trends.
				x.set(c, 5, f32.Log((1+t.Popularity())/(1+likes/depth)))
			}
			x.set(c, 3, t.Bias())
			x.set(c, 4, t.Bias()*e.Neighbors.Bias)
		}
	},
}
