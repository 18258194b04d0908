package lists

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/seed"
)

// Diversity gives the last places of each ten to discoveries: little-known items, the best for this profile
// in its own portion of the catalogue. Trading the last places costs the least, and reaches more items than
// reranking can, since every profile's candidates are drawn from the same well-known few hundred.

const (
	mostDiscoveries = 4    // places in ten, at a diversity of 1
	famousAbove     = 0.33 // of the candidates' mean fame: items beyond it need no help to be shown
	obscureBelow    = 0.02 // of the same: it keeps one chance rating from making a discovery
	portionItems    = 5    // in a profile's portion of the catalogue
	mostPortions    = 256
	elsewhere       = 1e-6   // what is left of the score of an item in another portion
	unratedSample   = 16_384 // items in a row, from a random one on, among which an unrated one is drawn
)

// diversify returns the ranking with 4·diversity^1.55 places of each ten among the candidates given to discoveries.
// A fraction of a place goes to that share of profiles. Scores stay with their places, so they still fall.
func (l *Lister) diversify(ranked []graphfilter.Edge, scores *index.Scores, diversity float64) []graphfilter.Edge {
	salt := uint64(l.q.Self)
	for _, key := range l.q.Profile.Keys().All() {
		salt = seed.Mix(salt + uint64(key))
	}
	turn := int(l.q.Self)
	if l.q.Self == index.NoKey {
		turn = int(salt >> 40)
	}
	_, draw := math.Modf(float64(turn) * math.Phi) // spreads any run of users evenly over [0, 1)
	places := int(mostDiscoveries*math.Pow(diversity, 1.55) + draw)
	if places == 0 || len(ranked) == 0 {
		return ranked
	}
	ranked = slices.Clone(ranked)
	unrated := index.NoKey
	if seed.Uniform(salt+1) < diversity {
		unrated = l.pickUnrated(scores, salt)
	}
	discoveries := l.discover(scores, ranked[:min(model.Candidates, len(ranked))], turn, unrated)

	list, placed := make([]graphfilter.Edge, len(ranked)), map[int32]bool{}
	usual := ranked
	for place := range list {
		from := &usual
		for len(discoveries) > 0 && placed[discoveries[0].Node] { // With repeats in the list, they can run out.
			discoveries = discoveries[1:]
		}
		if len(discoveries) > 0 && place < model.Candidates && place%domain.DefaultLimit >= domain.DefaultLimit-places {
			from = &discoveries
		}
		for placed[(*from)[0].Node] {
			*from = (*from)[1:]
		}
		list[place] = graphfilter.Edge{Node: (*from)[0].Node, Weight: ranked[place].Weight}
		placed[list[place].Node] = true
	}
	for _, e := range usual { // Those that were pushed off the end may be repeats, which no later page could find again.
		if !placed[e.Node] {
			list = append(list, graphfilter.Edge{Node: e.Node, Weight: ranked[len(ranked)-1].Weight})
		}
	}
	return list
}

// discover ranks items by their first-stage scores over their fame, after the unrated one if there is one. Left at
// that, most profiles would discover the same few items, so each looks first in its own portion of the catalogue,
// and users take the portions in turn.
func (l *Lister) discover(scores *index.Scores, candidates []graphfilter.Edge, turn int, unrated int32) []graphfilter.Edge {
	usual, items := float32(1), int(l.q.ItemKeys())
	for _, e := range candidates {
		usual += l.q.Ratings(e.Node) / float32(len(candidates))
	}
	portions := min(max(1, items/portionItems), mostPortions)
	if l.keys = l.keys[:0]; unrated != index.NoKey {
		scores.Set(unrated, math.MaxFloat32)
	}
	for key := (portions - turn%portions) % portions; key < items; key += portions {
		l.keys = append(l.keys, int32(key))
	}
	scores.Hold(l.keys)
	l.best.Reset(model.Candidates)
	for done, more := 0, model.Candidates; ; more *= 4 {
		for held := scores.Held(); done < held.Len(); done++ {
			e := graphfilter.Edge{Node: held.At(done), Weight: scores.At(held.At(done))}
			if e.Weight > 0 && e.Node != unrated {
				fame := l.q.Ratings(e.Node) / usual
				famous := fame * fame / (famousAbove * famousAbove)
				if e.Weight = e.Weight / (fame + obscureBelow) / (1 + famous*famous); (int(e.Node)+turn)%portions != 0 {
					e.Weight *= elsewhere
				}
			}
			l.best.Offer(e)
		}
		if ceiling := scores.Ceiling(); ceiling == index.Unlisted || ceiling/obscureBelow*elsewhere < l.best.Bar() {
			return l.best.Sorted()
		}
		scores.HoldMore(more)
	}
}

// pickUnrated picks an item that no one has rated, which collaborative filtering alone would never show, or
// returns NoKey. It prefers the categories of the profile's favourite item.
func (l *Lister) pickUnrated(scores *index.Scores, salt uint64) int32 {
	chosen, highest := index.NoKey, uint64(0)
	offer := func(key int32) {
		if l.q.Popularity().At(int(key)) == 0 && scores.At(key) != index.Unlisted {
			if draw := seed.Mix(salt + uint64(key)); draw >= highest {
				chosen, highest = key, draw
			}
		}
	}
	items := l.q.ItemKeys()
	start := int32(salt % uint64(max(1, items)))
	if l.q.Profile.Len() > 0 {
		favourite := 0
		for i := range l.q.Profile.Len() {
			if l.q.Profile.Level(i) > l.q.Profile.Level(favourite) {
				favourite = i
			}
		}
		for _, name := range l.q.Item(l.q.Profile.Key(favourite)).Categories {
			read := 0
			for key := range l.q.InCategory(name).Around(start) {
				if offer(key); read == unratedSample {
					break
				}
				read++
			}
		}
	}
	if chosen == index.NoKey {
		for read := int32(0); read < items && read < unratedSample; read++ {
			offer((start + read) % items)
		}
	}
	return chosen
}
