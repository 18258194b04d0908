package signal

import "thaw/internal/f32"

// lastingTaste is the logarithm of an item's share of all that the nearest users have rated, whenever that was.
//
// Cost: 100 users' rows at most, which the first stage has already read.
type lastingTaste struct{}

func (lastingTaste) Inputs() []Input { return []Input{{"lasting taste", 0.24}} }

func (lastingTaste) Compute(e *Evidence, x Values) {
	for c, item := range e.Items {
		x.Set(c, 0, f32.Log(e.Lasting.At(item.Node)+voteFloor))
	}
}
