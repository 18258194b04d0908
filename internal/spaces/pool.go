package spaces

import (
	"math"
	"slices"

	"thaw/internal/domain"
)

// pool joins the comparisons of a space's partitions. Each partition has its own online filter and its own batch
// solution. Their squared errors, regrets and hits are summed. Coefficients are averaged, by samples.
func pool(parts []domain.Comparison) domain.Comparison {
	first := parts[0]
	whole := domain.Comparison{Model: first.Model, Inputs: first.Inputs, RankingInputs: first.RankingInputs, History: poolCurves(parts)}
	var regret, hitOnline, hitTrending float64
	for _, part := range parts {
		whole.Samples, whole.WarmUpSamples, whole.Energy = whole.Samples+part.Samples, whole.WarmUpSamples+part.WarmUpSamples, whole.Energy+part.Energy
		whole.ListedUsers, whole.Items = whole.ListedUsers+part.ListedUsers, max(whole.Items, part.Items)
		likes := float64(part.HitRate.Likes)
		whole.HitRate.Likes += part.HitRate.Likes
		regret, hitOnline, hitTrending = regret+orZero(part.Regret), hitOnline+likes*orZero(part.HitRate.Online), hitTrending+likes*orZero(part.HitRate.Trending)
	}
	whole.HitRate.Online, whole.HitRate.Trending = ratio(hitOnline, float64(whole.HitRate.Likes)), ratio(hitTrending, float64(whole.HitRate.Likes))
	if whole.Samples > 0 {
		whole.Regret, whole.NormalizedRegret = &regret, ratio(regret, float64(whole.Samples))
	}
	p := pooling{parts, whole}
	whole.Online = p.report(func(c domain.Comparison) domain.FilterReport { return c.Online })
	whole.Batch = p.report(func(c domain.Comparison) domain.FilterReport { return c.Batch })
	whole.WKNN = p.accuracy(func(c domain.Comparison) domain.Accuracy { return c.WKNN })
	whole.Mean = p.accuracy(func(c domain.Comparison) domain.Accuracy { return c.Mean })
	whole.RankingCoefficients = p.mean(func(c domain.Comparison) []float64 { return c.RankingCoefficients })
	return whole
}

type pooling struct {
	parts []domain.Comparison
	sums  domain.Comparison
}

func (p pooling) accuracy(of func(domain.Comparison) domain.Accuracy) domain.Accuracy {
	var squared float64
	for _, part := range p.parts {
		squared += float64(part.Samples) * math.Pow(orZero(of(part).RMSE), 2)
	}
	return domain.Accuracy{RMSE: ratio(math.Sqrt(squared), math.Sqrt(float64(p.sums.Samples))), RNMSE: ratio(math.Sqrt(squared), math.Sqrt(p.sums.Energy))}
}

// mean is the first partition's values where there are no samples, since all then stand at the prior.
func (p pooling) mean(of func(domain.Comparison) []float64) []float64 {
	if p.sums.Samples == 0 {
		return of(p.parts[0])
	}
	var mean []float64
	for _, part := range p.parts {
		for i, value := range of(part) {
			if i == len(mean) {
				mean = append(mean, 0)
			}
			mean[i] += value * float64(part.Samples) / float64(p.sums.Samples)
		}
	}
	return mean
}

func (p pooling) report(of func(domain.Comparison) domain.FilterReport) (whole domain.FilterReport) {
	whole.Accuracy = p.accuracy(func(c domain.Comparison) domain.Accuracy { return of(c).Accuracy })
	whole.Coefficients = p.mean(func(c domain.Comparison) []float64 { return of(c).Coefficients })
	for _, part := range p.parts {
		if whole.Listed = append(whole.Listed, of(part).Listed...); whole.Response == nil {
			whole.Response = slices.Clone(of(part).Response)
		}
	}
	for i, gain := range p.mean(func(c domain.Comparison) (gains []float64) {
		for _, point := range of(c).Response {
			gains = append(gains, point.Response)
		}
		return gains
	}) {
		whole.Response[i].Response = gain
	}
	slices.Sort(whole.Listed)
	if whole.Listed = slices.Compact(whole.Listed); len(whole.Listed) > 0 {
		whole.ADAt10 = ratio(float64(len(whole.Listed)), float64(p.sums.Items))
	}
	return whole
}

// poolCurves joins the partitions' first points, then their second, and so on. A curve that has ended stays at its last.
func poolCurves(parts []domain.Comparison) (curve []domain.Checkpoint) {
	for i := 0; slices.ContainsFunc(parts, func(c domain.Comparison) bool { return i < len(c.History) }); i++ {
		sum := domain.Checkpoint{WarmUp: true}
		for _, part := range parts {
			if len(part.History) == 0 {
				continue
			}
			p := part.History[min(i, len(part.History)-1)]
			n := float64(p.Samples)
			sum.Samples, sum.WarmUp, sum.Regret = sum.Samples+p.Samples, sum.WarmUp && p.WarmUp, sum.Regret+p.Regret
			sum.Online, sum.Batch, sum.WKNN, sum.Mean = sum.Online+n*p.Online*p.Online, sum.Batch+n*p.Batch*p.Batch, sum.WKNN+n*p.WKNN*p.WKNN, sum.Mean+n*p.Mean*p.Mean
		}
		for _, squares := range []*float64{&sum.Online, &sum.Batch, &sum.WKNN, &sum.Mean} {
			*squares = math.Sqrt(*squares / float64(sum.Samples))
		}
		curve = append(curve, sum)
	}
	return curve
}

func orZero(figure *float64) float64 {
	if figure == nil {
		return 0
	}
	return *figure
}

// ratio is nil with nothing under it.
func ratio(over, under float64) *float64 {
	if under == 0 {
		return nil
	}
	return new(over / under)
}
