package signal

import (
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
	"thaw/internal/tuning"
)

// trend is the logarithm of an item's share of the latest ratings over its share of all, for windows from about 32
// ratings to millions. Each is the mean of three windows, so that a rating fades and does not drop out. With no times
// it is 0. First picks count only each user's first five ratings, which a user with none is most like.
//
// Answers given together ask for a list that lasts, so they have trends of their own. Those count only beyond
// tuning.LastingLift, as on a news site.
//
// A surge is a share of the last 64 ratings beyond anything usual, and a lull a silence that chance does not explain.
// On most sites both are always 0. They then keep their priors, for the day when one comes.
//
// Cost: constant for each candidate.
var trend = signal{
	[]ranker.Input{{Name: "surge", Prior: 20}, {Name: "lull", Prior: -1},
		{Name: "lasting trend 1k", Prior: 0.3}, {Name: "lasting trend 64k"},
		{Name: "trend 32", Prior: 0.2}, {Name: "trend 128", Prior: 0.2}, {Name: "trend 512", Prior: 0.15}, {Name: "trend 2k", Prior: 0.1}, {Name: "trend 8k", Prior: 0.1},
		{Name: "trend 32k", Prior: 0.1}, {Name: "trend 1m"},
		{Name: "first picks 32", Prior: 0.05}, {Name: "first picks 256", Prior: 0.05}, {Name: "first picks 2k", Prior: 0.05}, {Name: "first picks 16k", Prior: 0.05},
		{Name: "√trend 32", Prior: 0.5}, {Name: "√trend 128"}},
	func(e *evidence, x values) {
		for c := 0; c < len(e.trends) && e.Timing != index.Timeless; c++ {
			t := &e.trends[c]
			lift := func(shares []float32, from int) float32 {
				floor := 3*tuning.VoteFloor + 1/float32(int(index.ShortestWindow)<<(from+2)) // a third of a rating, so that silence is no veto
				return (shares[from]+shares[from+1]+shares[from+2]+floor)/(3*t.Overall+floor) - 1
			}
			x.set(c, 0, f32.Positive(t.All[2]-2*t.Overall-tuning.SurgeAbove))
			if e.Timing == index.Unordered {
				for i, from := range [...]int{5, 11} {
					x.set(c, 2+i, f32.Positive(f32.Log(1+lift(t.All[:], from))-tuning.LastingLift))
				}
				continue
			}
			x.set(c, 1, lull(t))
			for i, from := range [...]int{0, 2, 4, 6, 8, 10, 15} {
				x.set(c, 4+i, lift(t.All[:], from))
			}
			usual := f32.Sqrt(3 * t.Overall)
			x.set(c, 15, 3*(f32.Sqrt(t.All[0]+t.All[1]+t.All[2])-usual))
			x.set(c, 16, 3*(f32.Sqrt(t.All[2]+t.All[3]+t.All[4])-usual))
			for i := range index.FirstWindows / 3 {
				x.set(c, 11+i, lift(t.First[:], 3*i))
			}
		}
		x.logs(len(e.items), 4, 15)
	},
}

// lull looks at the shortest window in which the item's usual share comes to 16 ratings. It is 0 with a quarter of
// them there, and over 1.6 with none.
func lull(t *index.Trends) float32 {
	for w := range index.FirstWindows {
		length := float32(int(index.ShortestWindow) << w)
		if usual, found := t.Overall*length, 4*t.All[w]*length+3; usual >= 16 {
			return f32.Log(max(1, usual/found))
		}
	}
	return 0
}
