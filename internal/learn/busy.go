package learn

import (
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/seed"
)

// A ranking lesson costs as much as a list. A busy server has far more on offer than its filters need, so once
// they are settled it makes only some.
const (
	busyOneIn      = 4
	settledRatings = 20_000 // that the site has learned from
)

// Spares reports whether a ranking lesson is left out to save time. draw picks it at random.
func Spares(p *model.Predictor, ix *index.Index, draw uint64) bool {
	return p.Busy && ix.Head().Tally.Samples >= settledRatings && seed.Mix(draw)%busyOneIn != 0
}
