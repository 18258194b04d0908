package signal

import "thaw/internal/index"

// crowdResiduals reads an item's raters against everyone who overlaps with the profile. With slope(v) for
// the regression of the profile's residuals on those of user v, the inputs are
//
//	Σ slope(v)·residual(v), divided by Σ |slope(v)|, and by the number of raters
//
// Cost: the latest Query.Width raters of each item.
type crowdResiduals struct{}

func (crowdResiduals) Inputs() []Input { return []Input{{"crowd by slope", 0}, {"crowd by count", 0}} }

func (crowdResiduals) Compute(e *Evidence, x Values) {
	for i, item := range e.Items {
		if item.Node != index.NoKey {
			bySlope, byCount := e.Neighbors.Expect(e.Column(item.Node).Window(e.Width, e.UpTo), e.ItemTotals[i].Bias())
			x.Set(i, 0, bySlope)
			x.Set(i, 1, byCount)
		}
	}
}
