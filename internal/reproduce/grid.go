package reproduce

import (
	"math"

	"thaw/internal/graphfilter"
)

// Setting is a point of a method's grid. What the method does not have is 0.
type Setting struct {
	Step     float64 `json:"eta,omitempty"`
	Mu       float64 `json:"mu,omitempty"`
	Ridge    float64 `json:"ridge,omitempty"`           // μ_b, of a filter fitted in one go
	Variance float64 `json:"kernel_variance,omitempty"` // σ²; 0 is IT2's linear kernel
	Lambda   float64 `json:"lambda,omitempty"`          // of IT2's smoothing vector
}

func (s Setting) descent() graphfilter.Descent { return graphfilter.Descent{Step: s.Step, Mu: s.Mu} }

// The paper's ranges, in steps of a factor of ten.
var (
	onlineRange  = []float64{1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1, 10}
	batchRange   = []float64{1e-4, 1e-3, 1e-2, 1e-1, 1, 10}
	oklVariances = []float64{1, 10}
	it2Variances = []float64{0, 1, 5, 10}
)

// grid lists the settings that a method is tried with. One with nothing to tune has the zero setting.
func grid(method Method) []Setting {
	settings := []Setting{{}}
	vary := func(values []float64, field func(*Setting) *float64) {
		var product []Setting
		for _, s := range settings {
			for _, value := range values {
				*field(&s) = value
				product = append(product, s)
			}
		}
		settings = product
	}
	switch method {
	case OKL, OKLPerItem:
		vary(oklVariances, func(s *Setting) *float64 { return &s.Variance })
		fallthrough
	case Online:
		vary(onlineRange, func(s *Setting) *float64 { return &s.Step })
		vary(onlineRange, func(s *Setting) *float64 { return &s.Mu })
	case IT2:
		vary(it2Variances, func(s *Setting) *float64 { return &s.Variance })
		vary(batchRange, func(s *Setting) *float64 { return &s.Lambda })
		fallthrough
	case BS, IT1:
		vary(batchRange, func(s *Setting) *float64 { return &s.Ridge })
	}
	return settings
}

// gridErrors holds one trial's rNMSE for each method, at each point of its grid.
type gridErrors map[Method][]float64

func searchGrids(t *trial) gridErrors {
	errs := gridErrors{}
	for method, rnmse := range t.predictors {
		for _, s := range grid(method) {
			errs[method] = append(errs[method], rnmse(s))
		}
	}
	return errs
}

// chooseSettings gives each method the setting with the least mean error over the tuning trials.
func chooseSettings(trials []gridErrors) map[Method]Setting {
	online := bestSetting(trials, Online, func(Setting) bool { return true })
	chosen := map[Method]Setting{}
	for method := range trials[0] {
		if len(grid(method)) == 1 {
			continue
		}
		chosen[method] = bestSetting(trials, method, func(s Setting) bool {
			return method != OKLPerItem || s.descent() == online.descent()
		})
	}
	return chosen
}

// bestSetting never picks a setting that diverged, since neither NaN nor infinity is less than infinity.
func bestSetting(trials []gridErrors, method Method, allowed func(Setting) bool) Setting {
	settings := grid(method)
	best, least := settings[0], math.Inf(1)
	for i, s := range settings {
		var total float64
		for _, errs := range trials {
			total += errs[method][i]
		}
		if total < least && allowed(s) {
			best, least = s, total
		}
	}
	return best
}
