package recsys

import "thaw/internal/graphfilter"

var (
	ratingInputs = []string{"constant", "user bias", "item bias", "hop 1", "hop 2", "hop 3", "wide", "agreement", "correlation", "a", "b", "c", "d"}
	ratingPrior  = graphfilter.Filter{0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
)

func (b bank) samples(s *scene, items []int32) []sample {
	b.gather(s)
	u := s.units
	samples := newSamples(len(items), len(ratingInputs))
	var spread float32
	for i, r := range s.residuals {
		spread += r * s.itemBiases[i]
	}
	var eb float32
	for _, x := range s.itemBiases {
		eb += x * x
	}
	for i, key := range items {
		p := &samples[i]
		p.filter, p.offset, p.wknn = bandOf(s.profile.len()), u.mean, u.mean
		p.inputs[0], p.inputs[1] = 1, float64(s.profileBias)
		if key != noKey {
			sums := s.sums(key)
			bias := sums.bias()
			p.inputs[2] = float64(bias)
			var sum, mask [4]float32
			var raw float32
			for _, r := range s.ratersOf(key, len(s.members)) {
				m := &s.members[r.seat]
				residual := u.z[r.level] - bias - s.traits[m.key].bias
				for k := range sum {
					w := m.views[k]
					if k == viewWide && int(r.seat) < len(s.matches) {
						w = s.matches[r.seat].Weight / s.matches[0].Weight
						w = w * w / 20
					} else if k == viewWide {
						w = 0
					}
					sum[k] += w * residual
					mask[k] += w
				}
				raw += m.views[0] * u.strength[r.level]
			}
			for k := range sum {
				p.inputs[3+k] = float64(sum[k] / (mask[k] + 0.2))
			}
			if mask[0] > 0 {
				p.wknn = float64(raw / mask[0])
			}
			a, c, d := s.agreement(key, bias)
			p.inputs[7], p.inputs[8], p.inputs[9] = float64(a), float64(c), float64(d)
			p.inputs[10] = float64(bias * spread / (eb + 2))
			p.inputs[11] = float64(1 / sqrt(sums.count()+1))
			p.inputs[12] = float64(bias * s.profileBias)
		}
		for k := range p.inputs {
			p.inputs[k] *= u.deviation
			if rdropMask>>k&1 == 1 {
				p.inputs[k] = 0
			}
		}
	}
	return samples
}

func (s *scene) agreement(key int32, bias float32) (a, b, c float32) {
	w := s.items[key].column.window(int(widestWindow), s.upTo)
	var ma, mb, mc float32
	for i, v := range w.keys {
		m := s.meetings[v]
		if m.shared == 0 {
			continue
		}
		residual := s.units.z[w.levels[i]] - bias - s.traits[v].bias
		x := m.agreement / (m.energy + 10)
		a += x * residual
		ma += max(x, -x)
		y := max(0, m.agreement/sqrt((m.energy+5)*(m.shared+5)))
		y *= y
		b += y * residual
		mb += y
		c += x * residual
		mc++
	}
	return a / (ma + 1), b / (mb + 0.1), 10 * c / (mc + 30)
}

func (bank) recursive(u *units) graphfilter.Recursive {
	return graphfilter.Recursive{Ridge: ratingRidge * u.deviation * u.deviation, Prior: ratingPrior}
}

func (b bank) learn(f *FilterRecord, u *units, samples []sample) (predicted []float64, loss float64) {
	inputs, targets := make([][]float64, len(samples)), make([]float64, len(samples))
	predicted = make([]float64, len(samples))
	for i, p := range samples {
		inputs[i], targets[i], predicted[i] = p.inputs, p.strength-p.offset, p.predict(f.Coefficients)
		loss += graphfilter.Loss(f.Coefficients, inputs[i], targets[i], 0)
	}
	b.recursive(u).Learn(f.Coefficients, &f.Statistics, inputs, targets)
	return predicted, loss
}

func (b bank) batch(f FilterRecord, u *units) (graphfilter.Filter, float64) {
	r := b.recursive(u)
	h, err := f.Batch(r.Ridge, r.Prior)
	if err != nil {
		h = f.Coefficients
	}
	return h, f.Loss(h, 0)
}
