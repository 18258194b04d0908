package taste

import (
	"math"
	"slices"

	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// An item fits a theme by having its terms and by being close to its members. With trust for how much the terms
// say, match for the share of them that the item has, and near for its closeness over that of the closest:
//
//	fit = trust·match·(1 + near)/2 + (1 − 0.9·trust)·near
//
// over the best fit. In the theme's places, an item's share is multiplied by exp(6·strength·min(fit, 0.6)).
// So all that fit well enough stay in the filter's order, and a list that was in the theme does not change.

const (
	themeFans      = 60   // whose rows are read
	termsHeld      = 0.75 // of the members have a term that is the theme's
	trustedTerms   = 5    // Σ surprise² at which the terms are trusted in full
	termsOverFans  = 0.9
	closestSkipped = 2 // a sequel or two may be far closer than the rest, and would make them look far

	commonTerm   = 4096 // a term with more items is not read whole
	runningItems = 1000 // of the first stage's best are asked whether they have it

	fitWeight  = 6
	enoughFit  = 0.6
	leastFit   = 0.2
	themeItems = 20 // of each theme join the candidates
)

// measure sets the items' fits with a theme, and returns those that have any.
func (t *Taste) measure(th *theme, scores *index.Scores) []graphfilter.Edge {
	t.anchors = t.anchors[:0]
	for i, key := range t.likes {
		if th.members.has(i) {
			t.anchors = append(t.anchors, key)
		}
	}
	near, fits := t.fans.Close(t.q, t.anchors, themeFans), &th.fits
	total := t.sumTerms(th, near, scores)
	t.fitting = append(t.fitting[:0], near...)
	var closest float32
	for _, e := range t.top.Sorted(t.fitting, closestSkipped+1) {
		closest = e.Weight
	}
	trust := min(1, total/trustedTerms)
	byTerms, byFans := trust/(2*total+1e-9), 1-termsOverFans*trust
	fits.Scale(byTerms)
	for _, e := range near {
		fit := fits.At(e.Node)
		fits.Set(e.Node, fit+(fit+byFans)*min(1, e.Weight/(closest+1e-9)))
	}
	var best float32
	t.fitting = t.fitting[:0]
	for _, key := range fits.Keys().All() {
		if fit := fits.At(key); fit > leastFit*best {
			t.fitting, best = append(t.fitting, graphfilter.Edge{Node: key, Weight: fit}), max(best, fit)
		}
	}
	t.fitting = slices.DeleteFunc(t.fitting, func(e graphfilter.Edge) bool { return e.Weight <= leastFit*best })
	fits.Reset(t.q.Index)
	for _, e := range t.fitting {
		fits.Set(e.Node, e.Weight/best)
	}
	return t.fitting
}

// sumTerms sets each item's fit to the weight of the theme's terms that it has, and returns the weight of them all.
// A common term counts only for the items that are in the running: the near ones, those with a rarer term, and the
// best of the first stage.
func (t *Taste) sumTerms(th *theme, near []graphfilter.Edge, scores *index.Scores) (total float32) {
	fits, common := &th.fits, t.common[:0]
	fits.Reset(t.q.Index)
	for _, tr := range t.grouping.shared {
		if float32((tr.holders & th.members).size()) < termsHeld*float32(th.members.size()) {
			continue
		}
		weight, having := tr.surprise*tr.surprise, t.q.Content().Having(tr.term)
		if total += weight; having.Len() > commonTerm {
			common = append(common, content.Entry{Term: tr.term, Weight: weight})
			continue
		}
		for _, key := range having.All() {
			fits.Set(key, fits.At(key)+weight)
		}
	}
	if t.common = common; len(common) > 0 {
		fits.Hold(near)
		fits.Hold(scores.Pick(runningItems))
	}
	for _, term := range common {
		having := t.q.Content().Having(term.Term)
		for _, key := range fits.Keys().All() {
			if having.Has(key) {
				fits.Set(key, fits.At(key)+term.Weight)
			}
		}
	}
	for _, key := range t.anchors {
		fits.Set(key, 0)
	}
	return total
}

// promote puts a theme's best items above all others in scores, and notes the scores that they had.
func (t *Taste) promote(th *theme, scores *index.Scores) {
	listed := t.measure(th, scores)[:0]
	for _, e := range t.fitting {
		if score := scores.At(e.Node); score > -math.MaxFloat32 && score < math.MaxFloat32 {
			listed = append(listed, graphfilter.Edge{Node: e.Node, Weight: logShare(score) + fitWeight*th.fits.At(e.Node)})
		}
	}
	for _, e := range t.top.Keep(listed, themeItems) {
		t.promoted = append(t.promoted, graphfilter.Edge{Node: e.Node, Weight: scores.At(e.Node)})
		scores.Set(e.Node, math.MaxFloat32)
	}
}

func logShare(share float32) float32 { return f32.Log(max(share, 0) + 1e-9) }

// Themes is how many themes the profile has.
func (t *Taste) Themes() int { return len(t.themes) }

// Lean is what a theme adds to the log of an item's score, in one of its places. It is known after Pick.
func (t *Taste) Lean(theme int, item int32) float32 {
	th := &t.themes[theme]
	return th.strength * fitWeight * min(th.fits.At(item), enoughFit)
}

// Credit is how far, 0 to 1, an item was followed for a theme that a like belongs to. It is known after Pick.
func (t *Taste) Credit(like, item int32) float32 {
	if i := slices.Index(t.likes, like); i >= 0 {
		for theme := range t.themes {
			if t.themes[theme].members.has(i) {
				return min(1, t.Lean(theme, item)/(fitWeight*enoughFit))
			}
		}
	}
	return 0
}

// interleave gives each place to the theme that is furthest behind its quota, or if none is to the best
// candidate. Scores stay with their places, so they still fall.
func (t *Taste) interleave(candidates []graphfilter.Edge) {
	if len(t.themes) == 0 {
		return
	}
	t.waiting = t.waiting[:0]
	for _, e := range candidates {
		t.waiting = append(t.waiting, graphfilter.Edge{Node: e.Node, Weight: logShare(e.Weight)})
	}
	var given [mostThemes]float32
	waiting := t.waiting
	for place := range candidates {
		turn, behind := -1, float32(0)
		for i := range t.themes {
			if owed := t.themes[i].quota*float32(place+1) - given[i]; owed > behind {
				turn, behind = i, owed
			}
		}
		best := 0
		if turn >= 0 {
			most := float32(-math.MaxFloat32)
			for c := 0; c < len(waiting) && waiting[c].Weight+mostStrength*fitWeight*enoughFit > most; c++ {
				if worth := waiting[c].Weight + t.Lean(turn, waiting[c].Node); worth > most {
					best, most = c, worth
				}
			}
			given[turn]++
		}
		candidates[place].Node = waiting[best].Node
		copy(waiting[1:], waiting[:best])
		waiting = waiting[1:]
	}
}
