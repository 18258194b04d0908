package recsys

import (
	"math"
	"slices"
)

// diversify reorders the head, which is best first, toward less known items. Each place goes to the item
// with the highest
//
//	log score − diversity·pull(place)·log(ratings)
//
// where the pull grows down the first ten places: the top of a list, where accuracy counts most, changes
// last. The scores stay where they were, so they still fall down the list.
func (s *scene) diversify(head []entry, diversity float64) {
	type option struct {
		key         int32
		merit, fame float64
	}
	options := make([]option, len(head))
	for i, e := range head {
		options[i] = option{e.Node, math.Log(max(float64(e.Weight), 1e-30)), math.Log(float64(s.sums(e.Node).count()) + 1 + kE)}
	}
	for place := range head {
		pull := diversity * kC * math.Pow(min(1, float64(place+1)/defaultLimit), kD)
		best := 0
		for i, o := range options {
			if o.merit-pull*o.fame > options[best].merit-pull*options[best].fame {
				best = i
			}
		}
		head[place].Node = options[best].key
		options = slices.Delete(options, best, best+1)
	}
}

// debut picks an item that no one has rated, for a share of profiles equal to the diversity, or else
// returns noKey. Collaborative filtering alone would never show one. It prefers the categories of the
// profile's favourite item, and different profiles get different items.
func (s *scene) debut(scores []float32, diversity float64) int32 {
	seed, favourite := uint64(s.self), -1
	for i, key := range s.profile.keys {
		seed = mix(seed + uint64(key))
		if favourite < 0 || s.profile.levels[i] >= s.profile.levels[favourite] {
			favourite = i
		}
	}
	if float64(mix(seed)>>11)/(1<<53) >= diversity {
		return noKey
	}
	chosen, highest := noKey, uint64(0)
	offer := func(key int32) {
		if s.popularity[key] == 0 && scores[key] != unlisted {
			if draw := mix(seed + uint64(key)); draw >= highest {
				chosen, highest = key, draw
			}
		}
	}
	if favourite >= 0 {
		for _, name := range s.items[s.profile.keys[favourite]].Categories {
			for _, key := range s.categories[fold(name)].items {
				offer(key)
			}
		}
	}
	if chosen == noKey {
		for key := range scores {
			offer(int32(key))
		}
	}
	return chosen
}

// mix is the finaliser of SplitMix64: a cheap hash of a number.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
