package recsys

import "thaw/internal/graphfilter"

// The bank's constants. They are in standard units or in counts, so one set serves every rating scale.
// docs/method.md has the formulas that they appear in.

// Signals.
const (
	likingSlope   = 1.5 // of the sigmoid that turns a standardised rating into liking, 0 to 1
	affinityFloor = 0.3 // a profile's own rating weighs this + liking, so a dislike pulls little
	regardFloor   = 1.0 // another user's weighs this + liking: that they chose the item at all says much
	itemShrink    = 5   // imagined average ratings in an item's bias
	userShrink    = 3   // and in a user's
)

// The neighbour search. Its bounds are what keep a request's cost from growing with the graph.
const (
	searchBudget = 60_000 // column entries that one search may read
	widestWindow = 2000   // entries of any one column
	bulkBudget   = 4000   // the same two for an import's edges, which only the later hops read
	bulkWindow   = 400
	countDamping = 20  // added to a neighbour's count, so that the thinnest profiles do not win
	freshDamping = 5   // a neighbour with this many ratings that the profile lacks counts half
	wideUsers    = 100 // in the wide attachment
	hopWidth     = 30  // the heaviest users kept after each hop
	walkDamping  = 5   // added to a user's count in a walk through them
	slopeDamping = 15  // added to the shared items behind a user's slope
)

// The rating filter.
const (
	maskDamping = 0.15 // added to the weight of a view's raters, which shrinks what few of them say
	ratingRidge = 20   // how many samples the prior is worth
)

// The first ranking stage: the weights of its terms, and the ridge reconstruction.
const (
	shareWide, shareRebuilt, shareHop, sharePopular = 0.5, 0.5, 0.1, 0.1

	rebuildRidge  = 2
	rebuildRounds = 2 // of conjugate gradients; more gained nothing
)

// The second ranking stage.
const (
	headLength   = 50    // items that it reorders
	popularFloor = 0.1   // of an item's popularity, added to each share so that a view's silence is not a veto
	shareFloor   = 0.002 // added to each share under a logarithm
)

var rankingLearner = graphfilter.Newton{Ridge: 0.5, Memory: 5000, Reach: 0.5}

// The warm-up after an import.
const (
	biasSweeps     = 4    // alternations between the users' biases and the items'
	replaysPerBand = 1000 // users replayed for each band of profile length
	replayedPerCut = 40   // hidden ratings that one replay teaches the rating filter
)

// Questions.
const (
	questionItems     = 50     // the likeliest known, among which the telling ones are sought
	adaptiveQuestions = 12     // of a page, chosen one by one
	panelRatings      = 25_000 // read from the latest users
	doubtFactor       = 0.2    // what is left of a panellist's weight when they know what the user does not
)
