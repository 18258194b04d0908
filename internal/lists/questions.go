package lists

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/tuning"
)

const (
	peerPanellists    = 150
	adaptiveQuestions = 12     // of a page, chosen one by one
	panelRatings      = 25_000 // read from the latest users
)

// Questions returns the items most worth asking about. An item's worth is
//
//	P(known)² · ‖taste of those who know it − taste expected now‖²
//
// which is how far an answer can be expected to move the list, leaning toward what is known. Both come from a panel: the profile's
// nearest users and the latest ones. An item in o.Exclude was asked about and not known, so the panellists
// who do know it count for less. Each question is chosen as if those before it went unknown too, which
// spreads a page of them over tastes. Past the well-known items, the order is by P(known) alone.
//
// Two questions in three lean toward a theme of the answers. The others lean toward categories that no answer
// or question has touched. All keep away from the kind of a dislike.
func (l *Lister) Questions(o domain.ListOptions) []domain.ItemInfo {
	l.q.Attributes, l.q.Basket = o.Attributes, false // Answers are no cart: a theme needs evidence.
	users := l.panellists()
	known, taste := l.scores, &l.pipeline.Policy
	known.Start(l.q, 0.01, 0) // enough to order the items that the panel misses
	known.AddRows(users, l.q.Units().Rated())
	o.Repeat = domain.Never
	taste.Admit(known, o)
	var likely []index.Scored
	for _, e := range taste.Read(known) {
		if score := known.At(e.Node); score != index.Unlisted { // Two themes may want one item.
			likely = append(likely, index.Scored{Node: e.Node, Weight: score})
			known.Set(e.Node, index.Unlisted)
		}
	}
	cut := len(likely) + tuning.QuestionItems
	likely = append(likely, known.Pick(max(coveredItems, o.Limit))...)
	taste.FindDisliked(likely[:min(coveredItems, len(likely))])
	cut = min(cut, len(likely))
	cover := newCoverage(l.q, likely[:min(coveredItems, len(likely))])
	items := likely[:cover.widen(likely, cut)]

	p := l.newPanel(users, items)
	turn := l.q.Profile.Len()
	for _, id := range o.Exclude[:min(len(o.Exclude), tuning.QuestionItems)] {
		key := l.q.FindItem(id)
		if _, answered := l.q.Profile.Find(key); !answered && key != index.NoKey {
			p.discount(l.q.Index, key)
			cover.touch(key)
			turn++
		}
	}
	var chosen []graphfilter.Edge
	for len(chosen) < min(o.Limit, len(items), adaptiveQuestions) {
		best := l.nextQuestion(p, cover, items, turn+len(chosen))
		chosen = append(chosen, items[best])
		p.asked[best] = true
		p.discount(l.q.Index, items[best].Node)
		cover.touch(items[best].Node)
	}
	for c := 0; c < len(likely) && len(chosen) < o.Limit; c++ {
		if c >= len(items) || !p.asked[c] {
			chosen = append(chosen, likely[c])
		}
	}
	for i := 1; i < len(chosen); i++ { // a score orders a list
		chosen[i].Weight = min(chosen[i].Weight, chosen[i-1].Weight)
	}
	return l.infos(chosen)
}

// nextQuestion returns the position of the item of most worth that has not been asked about. The turn counts the
// questions before it, so that questions fetched singly take the same turns as a page of them.
func (l *Lister) nextQuestion(p *panel, cover *coverage, items []graphfilter.Edge, turn int) int {
	best, most, taste := slices.Index(p.asked, false), 0.0, &l.pipeline.Policy
	for c, e := range items {
		if p.asked[c] {
			continue
		}
		lean := cover.lean(e.Node)
		if l.q.Profile.Len() > 0 {
			lean += f32.Log((e.Weight + tuning.RareShare) / (l.q.Index.Totals(e.Node).Count()/l.q.Others() + tuning.RareShare))
		}
		if themes := taste.Themes(); themes > 0 && turn%tuning.ExploreEvery != tuning.ExploreEvery-1 {
			lean = tuning.ThemeLean * taste.Fit((turn-turn/tuning.ExploreEvery)%themes, e.Node)
		}
		if worth := p.worth(c) * math.Exp(float64(lean)) * float64(taste.Push(e.Node)); worth > most {
			best, most = c, worth
		}
	}
	return best
}

// panellists returns the latest users, those who share the attributes and the profile's nearest, with weights that sum to 1.
func (l *Lister) panellists() []graphfilter.Edge {
	var users graphfilter.Attachment
	for key, read := l.q.UserKeys()-1, 0; key >= 0 && read < panelRatings; key-- {
		n := l.q.Row(key).Len()
		if read += 20 + n; key != l.q.Self && n > 0 {
			users = append(users, graphfilter.Edge{Node: key, Weight: 1})
		}
	}
	users = users.Normalise()
	if audience := l.q.Audience(); audience != nil {
		for _, peer := range audience.Peers(nil, peerPanellists) {
			users = append(users, graphfilter.Edge{Node: peer.Node, Weight: tuning.PeerWeight * peer.Weight})
		}
	}
	neighbors := &l.pipeline.Neighbors
	neighbors.Gather()
	for _, m := range neighbors.Members[:len(neighbors.Nearest())] {
		users = append(users, graphfilter.Edge{Node: m.Key, Weight: m.Weights[knn.Wide]})
	}
	return users.Normalise()
}
