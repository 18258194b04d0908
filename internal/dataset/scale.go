package dataset

import (
	"fmt"
	"math"
	"slices"

	"thaw/internal/recsys"
)

// settleScale takes the scale that was given, or else the lowest and the highest rating.
func (r *reading) settleScale(data *recsys.Dataset) error {
	switch {
	case r.Implicit:
		data.Scale, data.ScaleGiven = recsys.ImplicitScale, true
		return nil
	case r.Scale != nil:
		data.Scale, data.ScaleGiven = *r.Scale, true
		return nil
	}
	seen := recsys.Scale{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, rating := range data.Ratings {
		seen.Min, seen.Max = min(seen.Min, rating.Value), max(seen.Max, rating.Value)
	}
	if data.Scale = seen; seen.Check() == nil {
		return nil
	}
	if data.Scale = recsys.DefaultScale; !data.Scale.Holds(seen.Min) || !data.Scale.Holds(seen.Max) {
		data.Scale = recsys.Scale{Min: min(seen.Min, 0), Max: max(seen.Max, 1)}
	}
	r.summary.warn("Every rating is %v, so the scale is a guess: give it with --scale or, if the rows are events, pass --implicit.", seen.Min)
	if err := data.Scale.Check(); err != nil {
		return fmt.Errorf("%w: give it with --scale", err)
	}
	return nil
}

// doubtValues warns of ratings that are valid as they stand, but often mean something else.
func (s *Summary) doubtValues(data *recsys.Dataset) {
	const sampled, enough = 10_000, 20
	var values []float64
	zeros := 0
	for at, rating := range data.Ratings {
		if at%(len(data.Ratings)/sampled+1) == 0 {
			values = append(values, rating.Value)
		}
		if rating.Value == 0 {
			zeros++
		}
	}
	if data.Scale.Implicit && zeros > 0 {
		s.warn("%s a count of 0, and still count as interest. If they mean none, remove their rows.", have(zeros, "pair"))
	}
	if data.ScaleGiven || len(values) < enough {
		return
	}
	slices.Sort(values)
	low, high := values[len(values)/20], values[len(values)-1-len(values)/20]
	switch {
	case high > low && data.Scale.Max-data.Scale.Min > 5*(high-low):
		s.warn("Nine ratings in ten lie from %v to %v, yet the scale comes out as %s. If these are counts of plays, clicks or "+
			"purchases, pass --implicit; if the extremes are mistakes, --scale finds their lines.", low, high, data.Scale)
	case data.Scale.Min == 0 && 3*zeros > len(data.Ratings) && len(slices.Compact(values)) > 3:
		s.warn(`%d%% of the ratings are 0, which is read as the lowest rating. If it means "not rated", pass --scale=1:%v --skip-bad-lines.`,
			100*zeros/len(data.Ratings), data.Scale.Max)
	case data.Scale.Min == -1 && data.Scale.Max >= 5:
		s.warn(`-1 is read as the lowest rating. If it means "not rated", pass --scale=1:%v --skip-bad-lines.`, data.Scale.Max)
	}
}
