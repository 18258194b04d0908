package main

import (
	"maps"
	"slices"

	"thaw/internal/seed"
)

const (
	profileSize     = 3
	profilesEach    = 15   // category
	household       = 100  // the most rated items: no themed profile has one, and each is disliked in turn
	narrowBelow     = 0.15 // of the liked items; a list falls into a broader category by chance
	wellKnownInEach = 2 * profilesEach
)

// profile is a few items of one category, all given the top rating.
type profile struct {
	category string
	items    []string
}

// themed draws profiles from the less known items of each narrow category.
func (a *audience) themed(from uint64) (profiles []profile) {
	for _, category := range slices.Sorted(maps.Keys(a.members)) {
		pool := slices.DeleteFunc(slices.Clone(a.members[category]), func(item string) bool {
			return slices.Contains(a.mostRated(household), item)
		})
		if len(pool) < profilesEach || float64(len(pool)) >= narrowBelow*float64(len(a.fans)) {
			continue
		}
		seed.Shuffle(pool, from^seed.Of(category))
		for _, item := range pool[:profilesEach] {
			profiles = append(profiles, profile{category, a.around(item, pool)})
		}
	}
	return profiles
}

// wellKnown builds profiles from the most rated items of each category, which are what a newcomer picks.
func (a *audience) wellKnown() (profiles []profile) {
	for _, category := range slices.Sorted(maps.Keys(a.members)) {
		if pool := first(wellKnownInEach, a.members[category]); len(pool) == wellKnownInEach {
			for pair := range slices.Chunk(pool, 2) {
				profiles = append(profiles, profile{category, a.around(pair[0], pool)})
			}
		}
	}
	return profiles
}

// around is an item, and the closest to it in a pool.
func (a *audience) around(item string, pool []string) []string {
	items := []string{item}
	for _, other := range a.closest(item) {
		if len(items) < profileSize && slices.Contains(pool, other) {
			items = append(items, other)
		}
	}
	return items
}
