package recsys

import "time"

// Model names one of the two ways to predict and rank.
type Model string

// The models.
const (
	Bank  Model = "bank"  // a bank of filters over better signals; the default
	Paper Model = "paper" // the method exactly as printed
)

// Item is an entry of the catalogue. A hidden one keeps its ratings and is in no list.
type Item struct {
	ID         string
	Title      string
	Categories []string
	Hidden     bool
}

// ItemInfo is an item with how often it was rated.
type ItemInfo struct {
	Item
	Ratings int
	Score   float64 // orders questions and similar items; 0 elsewhere
}

// ItemQuery searches the catalogue. Text matches titles whatever their case and accents.
type ItemQuery struct {
	Text       string
	Categories []string // any of them
	Limit      int
	Cursor     string
}

// ItemPage is a page of the catalogue. NextCursor is empty on the last.
type ItemPage struct {
	Items      []ItemInfo
	NextCursor string
}

// Rating is a user's opinion of an item.
type Rating struct {
	ItemID string
	Value  float64
	// Bare marks a rating sent with no value. Only an implicit scale takes one, as "at least once".
	Bare    bool
	RatedAt time.Time // zero on the way in means now; on the way out, not known
}

// RatedItem is a stored rating with its item's title.
type RatedItem struct {
	Rating
	Title string
}

// RatingPage is a page of a user's ratings. NextCursor is empty on the last.
type RatingPage struct {
	Ratings    []RatedItem
	NextCursor string
}

// Prediction is what the model expected of a rating. Rating is set only where one was revealed.
type Prediction struct {
	ItemID    string
	Rating    float64
	Predicted float64
}

// Neighbor is a stored edge.
type Neighbor struct {
	UserID string
	Weight float64
}

// User sums up a user.
type User struct {
	ID        string
	Ratings   int
	Neighbors int
}

// ListOptions shape a list. All of them apply before it is cut to Limit.
type ListOptions struct {
	Limit      int // 0 means 10
	Offset     int
	Categories []string // any of them, whatever the case
	Exclude    []string // item ids; unknown ones are ignored
	Diversity  float64  // 0 to 1
	Explain    bool
}

// Source says where a list came from.
type Source string

// The sources of a list.
const (
	FromGraph   Source = "graph"
	FromPopular Source = "popular" // the profile overlaps with no one's
)

// List is a page of recommendations, best first.
type List struct {
	Source Source
	Items  []Recommendation
}

// Recommendation is one entry of a List.
type Recommendation struct {
	Item
	Score       float64
	Predicted   float64
	Explanation *Explanation // only when asked for
}

// Explanation traces a recommendation to the user's own ratings. It names no other user.
type Explanation struct {
	Because        []Reason // the largest shares first, three at most
	NeighborsLiked int      // of the 15 nearest
	SimilarLiked   int      // of everyone whose ratings went into the score
}

// Reason is one of the user's ratings, with its share, 0 to 1, of the neighbours' support for an item.
type Reason struct {
	ItemID string
	Title  string
	Rating float64
	Share  float64
}

// Onboarding is the reply to a new user's first ratings.
type Onboarding struct {
	ID          string
	Created     bool // false when the same request had been served before
	Neighbors   []Neighbor
	Predictions []Prediction // the held-back half
	List        List
}

// Stats count what is stored.
type Stats struct {
	Users, Items, Ratings, Edges int
	Model                        Model
	Scale                        Scale
	MeanRating                   float64 // 0 with no ratings
	Position                     int64
}

// Health is a cheap reading of a running Service, for probes and metrics.
type Health struct {
	Ready        bool          // the index is loaded
	DatabaseUp   bool          // the last attempt to reach the store succeeded
	Position     int64         // of the index in the log
	Lag          time.Duration // since the index was last known to be level with the log
	QueuedWrites int
}

// Accuracy is the error of one predictor. Nil figures have no samples behind them.
type Accuracy struct {
	RNMSE, RMSE *float64
}

// ResponsePoint is a filter's gain at one graph frequency.
type ResponsePoint struct {
	Frequency, Response float64
}

// FilterReport describes the online or the batch filter.
type FilterReport struct {
	Accuracy
	Coefficients []float64 // named by Comparison.Inputs
	ADAt10       *float64
	Response     []ResponsePoint // nil with no samples
}

// Comparison sets the online filter against the batch solution over the same samples.
type Comparison struct {
	Model            Model
	Samples          int64
	WarmUpSamples    int64 // of Samples, those replayed by an import or a rebuild
	Inputs           []string
	Online, Batch    FilterReport
	WKNN, Mean       Accuracy
	Regret           *float64
	NormalizedRegret *float64
	History          []Checkpoint
	ListedUsers      int // whose lists AD@10 counts
	// The ranking filter has no closed form, and so no batch twin. The paper model has none.
	RankingInputs       []string
	RankingCoefficients []float64
}
