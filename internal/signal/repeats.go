package signal

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
)

// repeats describes the user's own items: how much they chose each, how lately, and how much other users return to
// it. So coffee comes back, and a tent does not, though one in the cart may. On a site of ratings, "how much" is the rating.
//
// Cost: a search of the profile for each candidate.
var repeats = signal{
	[]ranker.Input{{Name: "own", Prior: -1}, {Name: "own strength", Prior: 1.5}, {Name: "own last", Prior: 0.5}, {Name: "own recency", Prior: 1}, {Name: "own log later"},
		{Name: "own log wait"}, {Name: "own × others' strength", Prior: 2}, {Name: "own × bought again", Prior: 1}, {Name: "own unbought", Prior: 1}, {Name: "own log seconds"}},
	func(e *evidence, x values) {
		u, usual := e.Units(), e.UsualLevel()
		for c, item := range e.items {
			at, own := e.Own(item.Node)
			if !own {
				continue
			}
			strength := u.Z().At(e.Profile.Level(at)) - 1
			if e.Scale().Implicit {
				strength = u.Strength().At(e.Profile.Level(at)) - u.Strength().At(usual)
			}
			x.set(c, 0, 1)
			x.set(c, 1, min(strength, 6))
			if later, wait := e.Since(item.Node); e.Timing == index.Ordered {
				x.set(c, 2, flag(later == 0))
				x.set(c, 3, 2/float32(2+later))
				x.set(c, 4, f32.Log(float32(1+later)))
				x.set(c, 9, logOver(float32(min(wait, index.Visit)), float32(10*index.Second)))
				x.set(c, 5, logOver(float32(wait), float32(index.Visit))/4)
			}
			t, r := e.totals[c], e.Reactions(item.Node)
			x.set(c, 6, 3*(t.Confidence()-t.Count()*u.Confidence().At(usual))/(t.Count()+5))
			if r.Bought > 0 && e.Unbought(item.Node) {
				x.set(c, 8, 1)
			} else {
				x.set(c, 7, f32.Log((float32(r.BoughtAgain)+1)/(0.2*float32(r.Bought)+1)))
			}
		}
	},
}
