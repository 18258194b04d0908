package signal

import "thaw/internal/ranker"

// attributes is the logarithm of an item's lift among the users who share the query's attributes, which
// index.Audience defines. It fades as the profile grows.
//
// Cost: a search of each segment's counts for each candidate.
var attributes = signal{
	[]ranker.Input{{Name: "user attributes", Prior: 1}},
	func(e *evidence, x values) {
		if audience := e.Audience(); audience != nil {
			e.lifts = audience.LogLifts(e.lifts[:0], e.items)
			for c, lift := range e.lifts {
				x.set(c, 0, lift)
			}
		}
	},
}
