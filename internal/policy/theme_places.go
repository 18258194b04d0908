package policy

import (
	"math"
	"slices"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// An item fits a theme by having the terms that all its members have, and by being close to them. With match for the
// share of those terms that it has, and near for its closeness over that of the closest,
//
//	fit = match²·(1 + near)/2
//
// A theme that rests on fans alone has only near to go by.

// measure sets the items' fits with a theme, and returns the best of those that are listed.
func (t *Taste) measure(th *theme, scores *index.Scores) []index.Scored {
	t.anchors = t.anchors[:0]
	for i, key := range t.likes {
		if th.members.has(i) {
			t.anchors = append(t.anchors, key)
		}
	}
	near, fits := t.fans.Close(t.q, t.anchors, tuning.ThemeFans), &th.fits
	trust := t.match(th, near, scores)
	t.items = append(t.items[:0], near...)
	closest := float32(1e-9)
	for _, e := range t.top.Sorted(t.items, 3) { // A sequel or two may be far closer than the rest, and would make them look far.
		closest = e.Weight + 1e-9
	}
	fits.Scale(trust / 2)
	for i, e := range near {
		fit := fits.At(e.Node)
		fits.Set(e.Node, fit+(fit+1-trust)*min(1, max(e.Weight/closest, t.fans.Bonds[i]/tuning.FullBond)))
	}
	for _, key := range t.anchors { // for a list that lets them back in
		fits.Set(key, 1)
	}
	t.items = t.items[:0]
	for _, key := range fits.Keys().All() {
		if fit := fits.At(key); fit > 0.2 && scores.At(key) != index.Unlisted && !slices.Contains(t.anchors, key) {
			t.items = append(t.items, index.Scored{Node: key, Weight: logShare(scores.At(key)) + tuning.ThemeLean*fit})
		}
	}
	return t.top.Keep(t.items, tuning.WantedItems)
}

// match sets each item's fit to match², and returns how far the terms are to be trusted. A term that very many items
// have counts only for those in the running: the near ones, those with a rarer term, and the sources' best.
func (t *Taste) match(th *theme, near []index.Scored, scores *index.Scores) (trust float32) {
	const common = 4096
	fits, x := &th.fits, t.q.Content()
	fits.Reset(t.q.Index)
	var total float32
	for _, rare := range [...]bool{true, false} {
		for _, tr := range t.traits.shared {
			having := x.Having(tr.term)
			if 4*(tr.holders&th.members).size() < 3*th.members.size() || rare != (having.Len() <= common) {
				continue
			}
			weight, keys := tr.surprise*tr.surprise/24, having.All()
			if tr.category {
				weight, trust = 1, 1
			}
			if total += weight; !rare {
				fits.Hold(near)
				fits.Hold(scores.Pick(10 * tuning.Candidates))
				keys = fits.Keys().All()
			}
			for _, key := range keys {
				if rare || having.Has(key) {
					fits.Set(key, fits.At(key)+weight)
				}
			}
		}
	}
	for _, key := range fits.Keys().All() {
		if match := fits.At(key); match > 0 {
			fits.Set(key, match*match/(total*total))
		}
	}
	return max(trust, min(0.8, 3*total))
}

func logShare(share float32) float32 { return f32.Log(max(share, 0) + 1e-12) }

// Themes is how many themes the profile has, after Read.
func (t *Taste) Themes() int { return len(t.themes) }

// Fit is how well an item fits a theme, from 0 to 1.
func (t *Taste) Fit(theme int, item int32) float32 { return t.themes[theme].fits.At(item) }

// Credit is the Fit of an item with the theme that a like belongs to, if any.
func (t *Taste) Credit(like, item int32) float32 {
	for theme := range t.themes {
		if i := slices.Index(t.likes, like); i >= 0 && t.themes[theme].members.has(i) {
			return t.Fit(theme, item)
		}
	}
	return 0
}

// placeThemes gives each place to the theme that is furthest behind its quota, or if none is to the best item that is
// left. Scores stay with their places, so they still fall.
func (t *Taste) placeThemes(ranking []index.Scored) {
	if len(t.themes) == 0 {
		return
	}
	t.free = t.free[:0]
	for _, e := range ranking {
		t.free = append(t.free, index.Scored{Node: e.Node, Weight: logShare(e.Weight)})
	}
	var given [mostThemes]float32
	for place, free := 0, t.free; len(free) > 0; place, free = place+1, free[1:] {
		turn, behind, best := -1, float32(0), 0
		for i := range t.themes {
			if owed := t.themes[i].quota*float32(place+1) - given[i]; owed > behind {
				turn, behind = i, owed
			}
		}
		if most := float32(-math.MaxFloat32); turn >= 0 && place < discoveryPlaces {
			for c, e := range free {
				if worth := e.Weight + tuning.ThemeLean*t.Fit(turn, e.Node); worth > most {
					best, most = c, worth
				}
			}
			given[turn]++
		}
		ranking[place].Node = free[best].Node
		copy(free[1:], free[:best])
	}
}
