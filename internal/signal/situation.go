package signal

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
	"thaw/internal/source"
)

// situation is the same for every candidate. It changes no order by itself, but tells the hidden layer how far to
// trust the other inputs: three ratings deserve less than a hundred.
//
// Cost: the profile's length.
var situation = signal{
	[]ranker.Input{{Name: "log length"}, {Name: "shortness"}, {Name: "in order"}, {Name: "returning"}, {Name: "user's repeats"},
		{Name: "last item's raters"}, {Name: "user bias"}, {Name: "last pause"}, {Name: "last item's strength"}},
	func(e *evidence, x values) {
		n, usual := float32(e.Profile.Len()), e.UsualLevel()
		var repeated, raters, pause, strength float32
		for i := 0; i < e.Profile.Len() && e.Scale().Implicit; i++ {
			repeated += flag(e.Profile.Level(i) > usual)
		}
		for i := range e.Recent {
			raters += e.Recent[i].Weights[source.Last] * float32(e.Recent[i].Raters)
			strength += e.Recent[i].Weights[source.Last] * min(e.Units().Z().At(e.Recent[i].Level), 4)
		}
		if len(e.Recent) > 1 {
			pause = logOver(float32(min(e.Recent[0].Time-e.Recent[1].Time, index.Visit)), float32(10*index.Second))
		}
		for i, value := range [...]float32{f32.Log(1 + n), 1 / (1 + n), flag(e.Timing == index.Ordered && n > 0), flag(e.Returning),
			repeated / (n + 1), f32.Log(1 + raters), e.Neighbors.Bias, pause, strength} {
			for c := range e.items {
				x.set(c, i, value)
			}
		}
	},
}
