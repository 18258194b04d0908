package baseline

import "thaw/internal/graphfilter"

// WKNN is the weighted mean of the signal over a newcomer's neighbours, aᵀx / aᵀ1, or 0 with none.
func WKNN(a graphfilter.Attachment, x []float64) float64 {
	total := a.Sum()
	if total == 0 {
		return 0
	}
	return a.Dot(x) / total
}
