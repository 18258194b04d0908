package recsys

import (
	"fmt"
	"math"

	"thaw/internal/graphfilter"
)

const nIn = 48

var rankingInputs, rankingPrior = func() ([]string, graphfilter.Filter) {
	n := make([]string, nIn)
	for i := range n {
		n[i] = fmt.Sprint(i)
	}
	h := make(graphfilter.Filter, nIn)
	h[0] = 1
	return n, h
}()

type rankingSpace struct {
	cols [][]rater
}

func (b bank) score(s *scene, scores []float32) bool {
	b.gather(s)
	n := len(s.matches)
	if n == 0 {
		return false
	}
	u := s.units
	// overlap
	cols := make([][]rater, len(s.windows))
	for j, w := range s.windows {
		for i, key := range w.keys {
			if seat := s.seats[key] - 1; uint32(seat) < uint32(n) {
				cols[j] = append(cols[j], rater{seat, w.levels[i]})
			}
		}
	}
	s.ranking.cols = cols
	norm := make([]float32, n)
	for v := range norm {
		norm[v] = 1 / sqrt(s.traits[s.members[v].key].count+float32(countDamping))
	}
	// solve (RᵀR + λ)α = x ; β = Rα
	P := len(cols)
	al, r, p, q := make([]float32, P), make([]float32, P), make([]float32, P), make([]float32, P)
	beta, t := make([]float32, n), make([]float32, n)
	var rr float32
	for j := range r {
		r[j] = u.affinity[s.profile.levels[j]]
		p[j] = r[j]
		rr += r[j] * r[j]
	}
	for range ridgeRounds {
		clear(t)
		for j, c := range cols {
			for _, e := range c {
				t[e.seat] += p[j] * u.affinity[e.level]
			}
		}
		for v := range t {
			t[v] *= norm[v] * norm[v]
		}
		var pq float32
		for j, c := range cols {
			q[j] = float32(ridgeFit) * p[j]
			for _, e := range c {
				q[j] += t[e.seat] * u.affinity[e.level]
			}
			pq += p[j] * q[j]
		}
		if pq < 1e-12 {
			break
		}
		a := rr / pq
		var rr2 float32
		for j := range r {
			al[j] += a * p[j]
			r[j] -= a * q[j]
			rr2 += r[j] * r[j]
		}
		for v := range t {
			beta[v] += a * t[v]
		}
		for j := range p {
			p[j] = r[j] + rr2/rr*p[j]
		}
		rr = rr2
	}
	var totals [maxViews]float32
	for v := range n {
		m := &s.members[v]
		w := s.matches[v].Weight / s.matches[0].Weight
		m.views[viewWide] = w * w
		m.views[viewSharp] = w * w * w * w * w
		m.views[viewRebuilt] = beta[v]
		m.views[viewFlat] = w * norm[v]
		mt := s.meetings[m.key]
		m.views[viewX] = w * w * float32(math.Exp(float64(2*mt.agreement/sqrt((mt.energy+3)*(mt.shared+3)))))
	}
	for _, m := range s.members {
		for k, w := range m.views {
			totals[k] += max(w, 0)
		}
	}
	for key := range scores {
		scores[key] *= 0.1
	}
	for v := range s.members {
		m := &s.members[v]
		for k := range m.views {
			m.views[k] /= totals[k] + 1e-20
		}
		m.support = 0.5*m.views[viewWide] + 0.5*m.views[viewRebuilt] + 0.1*m.views[viewHop1]
		if m.support != 0 {
			scatter(scores, s.users[m.key].row, &u.affinity, m.support)
		}
	}
	return true
}

func ln(x float32) float64 { return math.Log(float64(x)) }

func (b bank) describe(s *scene, head []entry) [][]float64 {
	u := s.units
	for c, e := range head {
		s.slots[e.Node] = int32(c + 1)
	}
	C := len(head)
	liked, rated := make([][maxViews]float32, C), make([][maxViews]float32, C)
	type hit struct {
		c int32
		l level
	}
	rows := make([][]hit, len(s.members))
	for v := range s.members {
		m := &s.members[v]
		row := s.users[m.key].row
		for i, key := range row.keys {
			if c := s.slots[key] - 1; c >= 0 {
				rows[v] = append(rows[v], hit{c, row.levels[i]})
				l := u.liked[row.levels[i]]
				for k, w := range m.views {
					liked[c][k] += w * l
					rated[c][k] += w
				}
			}
		}
	}
	for _, e := range head {
		s.slots[e.Node] = 0
	}
	pops := make([]float32, C)
	for c, e := range head {
		pops[c] = s.sums(e.Node).popularity() / s.others()
	}
	geo, ari := make([]float64, C), make([]float32, C)
	if len(s.ranking.cols) < 20 {
		var tw float32
		acc := make([]float32, C)
		for j, col := range s.ranking.cols {
			clear(acc)
			var tot float32
			for _, e := range col {
				w := u.affinity[e.level] / (s.traits[s.members[e.seat].key].count + 5)
				tot += w
				for _, h := range rows[e.seat] {
					acc[h.c] += w * u.liked[h.l]
				}
			}
			a := u.affinity[s.profile.levels[j]]
			tw += a
			for c := range acc {
				p := (acc[c] + 0.05*pops[c]) / (tot + 0.05)
				geo[c] += float64(a) * ln(p+0.002)
				ari[c] += a * p
			}
		}
		for c := range geo {
			geo[c] /= float64(tw)
			ari[c] /= tw
		}
	}
	inputs := make([][]float64, C)
	for c, e := range head {
		sums := s.sums(e.Node)
		floor := 0.1*pops[c] + 0.002
		x := make([]float64, 0, nIn)
		x = append(x, ln(max(e.Weight, 0)+0.002))
		for k := range maxViews { // 1..32
			l, r := max(liked[c][k], 0), max(rated[c][k], 0)
			x = append(x, ln(l+floor), ln(r+floor), 2*float64(sqrt(l)), 2*float64(sqrt(r)))
		}
		pr := sums.count() / s.others()
		x = append(x, ln(pops[c]+0.002), ln(pr+0.002), 2*float64(sqrt(pops[c])), 2*float64(sqrt(pr))) // 33..36
		bias := sums.bias()
		a1, a2, _ := s.agreement(e.Node, bias)
		x = append(x, float64(bias), float64(bias*s.profileBias), float64(a1), float64(a2))                                   // 37..40
		x = append(x, geo[c], ln(ari[c]+floor))                                                                               // 41, 42
		x = append(x, ln((unfix(sums.share)+0.01)/(sums.count()+1)), ln((unfix(sums.likedShare)+0.01)/(unfix(sums.liked)+1))) // 43, 44
		sd := sqrt((unfix(sums.squares) + 3) / (sums.count() + 4))
		x = append(x, float64(sd), float64(sd*s.profileBias), 0) // 45, 46
		for k := range x {
			if dropMask>>k&1 == 1 {
				x[k] = 0
			}
		}
		inputs[c] = x
	}
	return inputs
}

func (b bank) reorder(s *scene, head []entry) {
	shares := make([]float64, len(head))
	s.filters[len(bands)+bandOf(s.profile.len())].Coefficients.Shares(shares, b.describe(s, head))
	for c := range head {
		head[c].Weight = float32(shares[c])
	}
}

func (b bank) choice(s *scene, hidden sparse) *choice {
	var likes float32
	for _, l := range hidden.levels {
		likes += s.units.liked[l]
	}
	if likes == 0 {
		return nil
	}
	scores, source := s.scoreCatalogue(ListOptions{})
	if source != FromGraph {
		return nil
	}
	head := s.pick(scores, headLength)
	var ideal, total float64
	for rank := range min(10, max(int(likes), 3)) {
		ideal += 1 / math.Log2(float64(rank+2))
	}
	gains := make([]float64, len(head))
	for c, e := range head {
		if i, found := hidden.find(e.Node); found {
			gains[c] = float64(s.units.liked[hidden.levels[i]]) / ideal
			total += gains[c]
		}
	}
	if total == 0 {
		return nil
	}
	return &choice{len(bands) + bandOf(s.profile.len()), graphfilter.Choice{Inputs: b.describe(s, head), Gains: gains}}
}
