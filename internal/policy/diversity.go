package policy

import (
	"math"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// Diversity gives the last places of each ten to discoveries: little-known items, the best for this profile
// in its own portion of the catalogue. Trading the last places costs the least, and reaches more items than
// reranking can, since every profile's candidates are drawn from the same well-known few hundred.

const (
	discoveryPlaces = 50 // of a list, in which discoveries and themes have their places
	mostPortions    = 256
	elsewhere       = 1e-6   // what is left of the score of an item in another portion
	unratedSample   = 16_384 // items in a row, from a random one on, among which an unrated one is drawn
)

// diversify returns the ranking with 4·diversity^1.55 places of each ten among the candidates given to discoveries.
// A fraction of a place goes to that share of profiles. Scores stay with their places, so they still fall.
func (p *Policy) diversify(ranked []index.Scored, scores *index.Scores, diversity float64) []index.Scored {
	salt, turn := p.salt(), int(p.q.Self)
	if p.q.Self == index.NoKey {
		turn = int(salt >> 40)
	}
	_, draw := math.Modf(float64(turn) * math.Phi) // spreads any run of users evenly over [0, 1)
	places := int(tuning.MostDiscoveries*math.Pow(diversity, 1.55) + draw)
	if places == 0 || len(ranked) == 0 {
		return ranked
	}
	ranked = slices.Clone(ranked)
	unrated := index.NoKey
	if seed.Uniform(salt+1) < diversity {
		unrated = p.pickUnrated(scores, salt)
	}
	discoveries := p.discover(scores, ranked[:min(discoveryPlaces, len(ranked))], turn, unrated)

	list, placed := make([]index.Scored, len(ranked)), map[int32]bool{}
	usual := ranked
	for place := range list {
		from := &usual
		for len(discoveries) > 0 && placed[discoveries[0].Node] { // With repeats in the list, they can run out.
			discoveries = discoveries[1:]
		}
		if len(discoveries) > 0 && place < discoveryPlaces && place%domain.DefaultLimit >= domain.DefaultLimit-places {
			from = &discoveries
		}
		for placed[(*from)[0].Node] {
			*from = (*from)[1:]
		}
		list[place] = index.Scored{Node: (*from)[0].Node, Weight: ranked[place].Weight}
		placed[list[place].Node] = true
	}
	for _, e := range usual { // Those that were pushed off the end may be repeats, which no later page could find again.
		if !placed[e.Node] {
			list = append(list, index.Scored{Node: e.Node, Weight: ranked[len(ranked)-1].Weight})
		}
	}
	return list
}

// discover ranks items by their first-stage scores over their fame, after the unrated one if there is one. Left at
// that, most profiles would discover the same few items, so each looks first in its own portion of the catalogue,
// and users take the portions in turn.
func (p *Policy) discover(scores *index.Scores, candidates []index.Scored, turn int, unrated int32) []index.Scored {
	usual, items := float32(1), int(p.q.ItemKeys())
	for _, e := range candidates {
		usual += p.q.Ratings(e.Node) / float32(len(candidates))
	}
	portions := min(max(1, items/tuning.PortionItems), mostPortions)
	if p.keys = p.keys[:0]; unrated != index.NoKey {
		scores.Set(unrated, math.MaxFloat32)
	}
	for key := (portions - turn%portions) % portions; key < items; key += portions {
		p.keys = append(p.keys, int32(key))
	}
	scores.Hold(p.keys)
	p.best.Reset(discoveryPlaces)
	for done, more := 0, discoveryPlaces; ; more *= 4 {
		for held := scores.Held(); done < held.Len(); done++ {
			e := index.Scored{Node: held.At(done), Weight: scores.At(held.At(done))}
			if e.Weight > 0 && e.Node != unrated {
				fame := p.q.Ratings(e.Node) / usual
				famous := fame * fame / (tuning.FamousAbove * tuning.FamousAbove)
				if e.Weight = e.Weight / (fame + tuning.ObscureBelow) / (1 + famous*famous); (int(e.Node)+turn)%portions != 0 {
					e.Weight *= elsewhere
				}
			}
			p.best.Offer(e)
		}
		if ceiling := scores.Ceiling(); ceiling == index.Unlisted || ceiling/tuning.ObscureBelow*elsewhere < p.best.Bar() {
			return p.best.Sorted()
		}
		scores.HoldMore(more)
	}
}

// pickUnrated picks an item that no one has rated, which collaborative filtering alone would never show, or
// returns NoKey. It prefers the categories of the profile's favourite item.
func (p *Policy) pickUnrated(scores *index.Scores, salt uint64) int32 {
	chosen, highest := index.NoKey, uint64(0)
	offer := func(key int32) {
		if p.q.Popularity().At(int(key)) == 0 && scores.At(key) != index.Unlisted {
			if draw := seed.Mix(salt + uint64(key)); draw >= highest {
				chosen, highest = key, draw
			}
		}
	}
	items := p.q.ItemKeys()
	start := int32(salt % uint64(max(1, items)))
	if p.q.Profile.Len() > 0 {
		favourite := 0
		for i := range p.q.Profile.Len() {
			if p.q.Profile.Level(i) > p.q.Profile.Level(favourite) {
				favourite = i
			}
		}
		for _, name := range p.q.Item(p.q.Profile.Key(favourite)).Categories {
			read := 0
			for key := range p.q.InCategory(name).Around(0, start) {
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
