package recsys

import (
	"context"
	"errors"

	"thaw/internal/graphfilter"
)

// Store is the truth that the index is rebuilt from. Every commit takes the next position in one log.
// A log entry names the keys that it touched and nothing else: followers read those rows afresh.
type Store interface {
	// Changes returns, from one snapshot, the present form of all that was touched after a position, or
	// nil if nothing was. It returns everything, as Whole, when the log cannot bridge the gap: after is
	// negative, pruned or ahead of the log, or a Refit came since.
	Changes(ctx context.Context, after int64) (*Change, error)

	// Write takes the write lock and calls decide with the Changes after the position given, possibly
	// nil. It commits what decide returns at the next position; nil commits nothing. Where those changes
	// would be Whole it returns ErrBehind without calling decide.
	Write(ctx context.Context, after int64, decide func(missed *Change) *Write) error

	// Refit runs an import or a rebuild in one transaction under the write lock.
	Refit(ctx context.Context, plan Refit) error

	// Watch calls wake whenever the log may have grown, until ctx ends. It may miss commits.
	Watch(ctx context.Context, wake func())

	// Prune drops the log entries that are old enough for no live follower to need them.
	Prune(ctx context.Context) error

	// Ratings returns up to limit of a user's ratings whose item key is above after, in key order.
	Ratings(ctx context.Context, user, after int32, limit int) ([]StoredRating, error)

	// Receipt returns what was kept of a user's onboarding; nil if they were imported or do not exist.
	Receipt(ctx context.Context, user int32) (*Receipt, error)
}

// ErrBehind tells a writer to reload before it tries again.
var ErrBehind = errors.New("the index is too far behind the log to catch up")

// Head is the one row that every commit locks and rewrites.
type Head struct {
	Position    int64
	Model       Model
	Scale       Scale
	ScaleGiven  bool  // and not the default, or inferred from a file
	NextUser    int32 // keys count up from 0 and are never used twice
	NextItem    int32
	Calibration Calibration
	Tally       Tally
}

// Calibration fixes the units that the filters work in. Its zero value means none has been made yet.
type Calibration struct {
	Mean      float64
	Deviation float64
	Radius    float64 // what the paper model divides the graph by
	Ratings   int64   // how many there were when it was made
}

// Tally sums the squared errors of every rating learned from, each as predicted before learning.
type Tally struct {
	Samples int64
	WarmUp  int64   // of those, replayed by an import or a rebuild
	Energy  float64 // Σ rating²
	Online  float64
	WKNN    float64
	Mean    float64
	Loss    float64 // the online side of the regret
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

// FilterRecord is one learned filter with its sufficient statistics. Moment may be empty.
type FilterRecord struct {
	Name         string
	Coefficients graphfilter.Filter
	graphfilter.Statistics
}

// Cell is one rating in a user's row, where Key is the item's, or in an item's column, where it is the user's.
type Cell struct {
	Key   int32
	Value float32
}

// UserRecord is a user as the index needs them.
type UserRecord struct {
	Key       int32
	ID        string
	Onboarded bool    // came through Onboard, and so has a Receipt
	Bias      float32 // in standard units, as of their last write
	Attached  int32   // the most ratings they had whenever Edges were chosen
	Ratings   []Cell  // all of them, by key
	Edges     graphfilter.Attachment
}

// ItemRecord is an item with its key.
type ItemRecord struct {
	Key int32
	Item
}

// StoredRating is a rating at full precision.
type StoredRating struct {
	User, Item int32
	ItemID     string // filled in by Store.Ratings only
	Value      float64
	RatedAt    int64 // Unix microseconds, or NoTime
}

// Receipt lets a repeated onboarding be recognised, and answered as it was the first time.
type Receipt struct {
	Digest    []byte
	Predicted []float64
}

// Change brings an index up to Head.Position. The index keeps its slices. Users and Items are in key
// order, and so are each user's Edges.
type Change struct {
	Whole        bool
	Head         Head
	Filters      []FilterRecord // at least those that changed
	History      []Checkpoint   // at least the new ones, in order
	Items        []ItemRecord
	Users        []UserRecord
	RemovedItems []int32 // every user who had rated one is among Users
	RemovedUsers []int32 // every user who had an edge to one is among Users
}

// Write is one commit: a Change, and what the Store needs beyond it to write only the difference.
// A user or an item appears in it once at most.
type Write struct {
	Change
	Receipts   map[int32]Receipt // of the users it creates, who are exactly these
	Reattached []int32           // the users whose Edges are to be written, new users included
	Rated      []StoredRating    // to insert or replace
	Unrated    []StoredRating    // to delete, beyond those that go with a removed user or item
}

// Refit is an import, or with no Data a rebuild.
type Refit struct {
	// Data is merged first. New users and items take the next keys in its order. A stored rating is
	// replaced unless both have a time and the stored one is later; an equal value with no time leaves
	// the stored time alone.
	Data *Dataset
	// Settle is called first, under the lock. It may change the head's model and scale, or refuse.
	Settle func(head *Head, hasRatings bool) error
	// Fit is given everything after the merge, and the users who are new or had a value changed, in key
	// order. It is skipped, and nothing is committed, when Data and Settle changed nothing at all.
	Fit func(whole *Change, touched []int32) (*Fitted, error)
}

// Fitted is what a Refit stores. The Store sets Head.Position.
type Fitted struct {
	Head    Head
	Users   []UserRecord   // whose Bias, Attached and Edges to write, in key order
	Filters []FilterRecord // replace all
	History []Checkpoint   // replace all
}
