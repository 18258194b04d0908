package domain

import "time"

// Stats count what is stored.
type Stats struct {
	Users, Items, Ratings, Edges int
	Model                        Model
	Scale                        Scale
	MeanRating                   float64 // 0 with no ratings
	Position                     int64
	EventWeights                 EventWeights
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
	Listed       []int32         // the keys of the items that it counts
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
	ListedUsers      int     // whose lists AD@10 counts
	Items            int     // that it is a share of
	Energy           float64 // Σ rating², which RNMSE is over
	// The ranker has no closed form, and so no batch twin. The paper model has none.
	RankingInputs       []string
	RankingCoefficients []float64
	HitRate             HitRate
}

// HitRate says how often an incoming like was in a top ten just before it came. The shares are nil with no likes.
type HitRate struct {
	Likes            int64
	Online, Trending *float64
}

// Checkpoint is one point of the learning curve: root mean squared errors and regret so far.
type Checkpoint struct {
	Samples int64
	WarmUp  bool
	Online  float64
	Batch   float64
	WKNN    float64
	Mean    float64
	Regret  float64
}
