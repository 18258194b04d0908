// Package tuning is the one table of the default model's tuned constants. They are the same on every site, and none
// is a setting. The ranker's priors stand beside their inputs, in package signal.
package tuning

// Neighbours, and the graph filter.
const (
	WideUsers            = 100  // the nearest users, whose ratings make the candidates
	HopWidth             = 30   // the heaviest users kept after each hop
	CountDamping float32 = 20   // added to a neighbour's count, so that the thinnest profiles do not win
	FreshDamping float32 = 5    // a neighbour with this many ratings that the profile lacks counts half
	WalkDamping  float32 = 5    // added to a user's count in a walk through them
	SlopeDamping float32 = 15   // added to the shared items behind a user's slope
	HopDamping   float32 = 0.15 // shrinks a residual that only a few neighbours report
	RidgePenalty float32 = 2    // of the regression that mixes neighbours into the profile
	RatingRidge          = 20   // how many samples the graph filter's prior is worth
)

// Sources.
const (
	Candidates                = 100  // that the ranker orders
	OwnCandidates             = 60   // more, of the user's own items
	UnratedCandidates         = 1000 // more, in a list that is short of rated items
	WantedItems               = 20   // more, for each theme; and as many for each of a user's attributes
	ShortProfile              = 24   // ratings; a longer one has no themes, and only its latest low ratings push
	LongHistoryUsers          = 15   // the neighbours whose ratings make the candidates of a history of RecentItems or more
	TrendSource       float32 = 2    // the weight of each source, against 1 for the neighbours
	PopularSource     float32 = 0.1
	PairSource        float32 = 0.04
	RecentItems               = 20   // of the profile, whose pairs are read
	RecentFade        float32 = 0.7  // what is left of an item's weight with each later one
	SlowFade          float32 = 0.95 // the same, for the even weighting
	LukewarmVote      float32 = 0.4  // of a rating that is no like
	PairReach                 = 12   // places either side of an item, in its raters' histories
	PairsKept                 = 128  // in a row
	PairLagShare              = 32   // a row leaves out about one in so many of its item's ratings, the latest
	PairDamping       float32 = 3    // added to the raters behind a row
)

// Signals.
const (
	VoteFloor     float32 = 0.0003 // added to a share of ratings under a logarithm
	ShareFloor    float32 = 0.002  // the same for a share of users
	PairFloor     float32 = 0.002  // and for a share of an item's raters
	UsualFloor    float32 = 0.1    // of an item's popularity is added to its share of neighbours, so that their silence is no veto
	LastingLift   float32 = 1.2    // the logarithm of an item's trend from which it counts for answers given together
	SurgeAbove    float32 = 0.25   // of the last 64 ratings, beyond twice an item's usual share
	ComparedItems         = 6      // of the profile's recent ones, whose content a candidate's is compared with
	TermDamping   float32 = 5      // imagined items with each term, that say nothing of it
)

// The ranker.
const (
	HiddenGain     float32 = 0.25  // of each hidden unit in the score
	InitialWeight  float32 = 0.1   // the widest
	LeastVariance  float32 = 0.01  // an input that varies less counts for less
	LeastSlope     float32 = 0.001 // a weight whose slopes are smaller moves less
	LearningRate   float32 = 0.002 // how far a step moves a weight
	LeastDecay     float32 = 0.05  // of every weight, against its step
	DecayUsers     float32 = 400   // on a site of so many, the hidden layer decays by a half more
	UnratedWorth   float32 = 0.1   // the mean share of an unrated candidate, against that of a rated one
	LessonsPerStep         = 16
	SpreadMemory   float32 = 1000 // steps that the inputs' means and variances remember
	PowerMemory    float32 = 300  // and the slopes' sizes
	AverageMemory  float32 = 400  // and the weights that lists use
	KeptLessons            = 2000 // in a warm-up, for reviews
	Reviews                = 4    // after each new lesson
)

// Lessons.
const (
	WarmUpLessons            = 16_000 // at most
	RatingsPerLesson         = 3      // a small import gives fewer
	ReplayedRatings          = 100_000
	LeastHidden      float32 = 0.2  // the least share of a warm-up's lessons that hide ratings at random
	SignUpOneIn              = 8    // of a short profile's lessons take it for answers given together
	Horizon                  = 10   // the ratings after a cut whose likes count
	LaterRating      float32 = 0.8  // the gain of each against the one before
	LaterEvent       float32 = 0.15 // the same for events, where the list is made again at each click
	NextVisitGain    float32 = 0.3  // and of one in a later visit
	LessonLength     float32 = 15   // a profile of this length teaches half as often as an empty one
	ReturnLessons    float32 = 5    // and so many times as often at the start of a visit
	EagerLessons             = 2000 // a ranker takes every lesson until it has had so many,
	LeastLessons     float32 = 0.3  // and then ever fewer, down to this share
	Disguised        float32 = 0.35 // of the lessons of a long profile teach what content is worth
	BusyOneIn                = 4    // lessons are made by a busy server, once the ranker is past eager
)

// Policy.
const (
	DislikeBelow  float32 = 0.3  // of the way up the scale
	DislikePush   float32 = 5    // nats off the score of an item that is wholly of a dislike's kind
	DislikeFading float32 = 0.7  // each other rating takes so much from a push that rests on fans alone
	FameShare     float32 = 0.4  // of the fans that two items share by chance count toward that
	LeastKind     float32 = 0.3  // of the way from the usual candidate to the closest, where a push starts
	UsualBond     float32 = 0.2  // a bond up to this is no evidence of a theme
	FullBond      float32 = 0.3  // and from this, an item is as near to a theme as can be
	BondEvidence  float32 = 12   // nats for each unit beyond it
	FaintTheme    float32 = 2.5  // nats at which a theme starts to get places,
	ClearTheme    float32 = 5    // and at which it gets them all
	OrderedDoubt  float32 = 1.5  // nats more at the start, for ratings that came one after another
	OrderedQuota  float32 = 0.7  // and what is left of their theme's places
	ThemeLean     float32 = 8    // nats on the score of an item that fits a theme best, in its places
	TrialPeriod           = 2000 // of the site's ratings; a new item's trial lasts one to two of these,
	TrialRatings          = 5    // or until it has so many
	TrialPlace            = 5
	TrialShare    float32 = 0.2 // of the lists that it does not suit
	Suits         float32 = 0.2 // the similarity to a like from which it does
	FreeShowings          = 2   // change nothing. Each one more halves an item's score for that user.
)

// Closeness, reasons and similar items.
const (
	FewFans                    = 3    // are too few to speak of
	DoubtedFans                = 2    // a closeness that rests on so few of a sample counts half
	FanDamping         float32 = 5    // keeps a few fans from making two little-known items close
	ChanceDiscount     float32 = 0.25 // in dense data, generous raters give any two items this much more than chance
	ThemeFans                  = 60   // whose rows are read for a theme,
	SimilarFans                = 1000 // and for similar items
	ContentAgreement   float32 = 4    // how much alike content multiplies closeness by
	CloseReason        float32 = 0.36 // the least support for "because you liked"
	LeastMove          float32 = 1.03 // and how much that like must have multiplied the item's share by
	ContentAlone               = 0.5  // what content is worth to similar items, for an item with no fans,
	ContentAlways              = 0.1  // and for any
	FameBonus                  = 0.3  // among items that are as alike in content, those with fans come first
	CategoryBonus              = 0.01
	LikedCategoryShare         = 0.2 // of a user's likes are in a category that they are said to like,
	LikedCategoryLift          = 1.5 // and so many times its share of the catalogue
	RisingLift                 = 3   // times its usual share makes an item rise,
	TrendingRatings            = 8   // and so many ratings beyond it make it trend
	WideApproval               = 0.4 // of its raters like an item that is widely liked,
	WideShare                  = 0.1 // and they are so much of all users,
	WideLift                   = 2   // or so many times the raters of the average item
)

// Diversity and questions.
const (
	MostDiscoveries = 4    // places in ten, at a diversity of 1
	FamousAbove     = 0.33 // of the candidates' mean fame: items beyond it need no help to be shown
	ObscureBelow    = 0.02 // of the same: it keeps one chance rating from making a discovery
	PortionItems    = 5    // in a profile's portion of the catalogue
	QuestionItems   = 50   // the likeliest known, among which the telling ones are sought
	PeerWeight      = 2    // of the users who share the attributes, against 1 for the latest users
	UnknownDiscount = 0.2  // what is left of a panellist's weight when they know what the user does not
	RareShare       = 0.05 // the floor on how well an item is known
	ExploreEvery    = 3    // one question in so many leaves the themes, to look for another taste
	MainCategory    = 12   // a category counts in full with so many of the likeliest known items
	CoverLean       = 1.5  // what a whole untouched category adds to the log of a question's worth
)
