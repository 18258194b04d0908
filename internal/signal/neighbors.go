package signal

import (
	"thaw/internal/f32"
	"thaw/internal/knn"
	"thaw/internal/ranker"
	"thaw/internal/tuning"
)

// neighbors shifts "rated" and "liked" over the graph. For a weighting of the users, an input is the logarithm of how
// much more often they rated or liked the item than chance would have such users do. The last two are the item's share of the nearest
// users' ratings.
//
// Cost: that of knn.Neighbors.Shift.
var neighbors = signal{
	[]ranker.Input{{Name: "hop 2 rated"}, {Name: "hop 3 rated"}, {Name: "wide rated", Prior: 0.1}, {Name: "walk rated", Prior: 0.3}, {Name: "sharp walk rated", Prior: 0.25},
		{Name: "recent walk rated", Prior: 0.15}, {Name: "hop 1 liked"}, {Name: "wide liked", Prior: 0.1}, {Name: "sharp walk liked", Prior: 0.1}, {Name: "agreeing liked", Prior: 0.5},
		{Name: "log support", Prior: 0.3}, {Name: "√support"}},
	func(e *evidence, x values) {
		totals, input := &e.Neighbors.Totals, 0
		ratings := e.DeepRatings()
		var perRating float32 // Dividing by the number of users would let a flood of thin ones move every input.
		for _, m := range e.Neighbors.Members {
			perRating += m.Weights[knn.Wide] * e.UserStats(m.Key).Count / ratings
		}
		each := func(liked bool, weightings ...int) {
			for _, w := range weightings {
				for c := 0; c < len(e.totals) && totals[w] > 1e-19 && e.Profile.Len() > 0; c++ {
					sum := e.shifts[c].Rated[w]
					usual, likes := e.totals[c].Deep()
					if liked {
						sum, usual = e.shifts[c].Liked[w], likes
					}
					usual = usual*perRating + 1/e.Others()
					usual /= 1 + usual
					x.set(c, input, (sum/totals[w]+tuning.UsualFloor*usual+tuning.ShareFloor)/((1+tuning.UsualFloor)*usual+tuning.ShareFloor)-1)
				}
				input++
			}
		}
		each(false, knn.Hop2, knn.Hop3, knn.Wide, knn.Walk, knn.Sharp, knn.Recent)
		each(true, knn.Hop1, knn.Wide, knn.Sharp)
		x.logs(len(e.items), 0, input)
		for c, item := range e.items {
			x.set(c, input, e.shifts[c].Liked[knn.Slope]/(e.shifts[c].Rated[knn.Slope]+1))
			x.set(c, input+1, logOver(e.Support.At(item.Node), tuning.VoteFloor))
			x.set(c, input+2, 10*f32.Sqrt(e.Support.At(item.Node)))
		}
	},
}
