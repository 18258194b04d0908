package graphfilter

// Recursive is recursive ridge regression: after each sample its filter is the batch solution so far.
// It recurses on the normal equations and not on their inverse, so rounding errors do not build up over
// a long stream, and it has no step size to tune.
type Recursive struct {
	Ridge float64 // must be positive
	Prior Filter  // the filter before any sample; nil is zero
}

// Learn adds the samples to t and moves h, in place, to the new solution. Should that not be finite,
// h stays as it was.
func (r Recursive) Learn(h Filter, t *Statistics, shifted [][]float64, x []float64) {
	for i, s := range shifted {
		t.Add(s, x[i])
	}
	if solution, err := t.Batch(r.Ridge, r.Prior); err == nil {
		copy(h, solution)
	}
}
