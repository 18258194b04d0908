package ledger

import (
	"context"
	"errors"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/results"
)

// Store is the truth that the index is rebuilt from. Every commit takes the next position in one log.
// A log entry names the keys that it touched and nothing else: followers read those rows afresh.
//
// An error that the same call would meet again is domain.Lasting, and means that nothing was committed.
type Store interface {
	results.Store
	Refitter

	// Changes returns, from one snapshot, the present form of all that was touched after a position, or
	// nil if nothing was. It returns everything, as Whole, when the log cannot bridge the gap: after is
	// negative, pruned or ahead of the log, or a large Refit came since.
	Changes(ctx context.Context, after int64) (*index.Change, error)

	// Write takes the write lock and calls decide with the Changes after the position given, possibly
	// nil. It commits what decide returns at the next position; nil commits nothing. Where those changes
	// would be Whole, or very many, it returns ErrBehind without calling decide. In a partitioned space, it
	// commits no change of items, and returns ErrCatalogue.
	Write(ctx context.Context, after int64, decide func(missed *index.Change, look Lookup) *Write) error

	// WriteCatalogue is Write under the locks of all of the space's partitions. Each gets the change of items.
	WriteCatalogue(ctx context.Context, after int64, decide func(missed *index.Change, look Lookup) *Write) error

	// Span takes the write locks of some of the space's partitions, which must be in order, and calls decide with
	// their positions. It commits, all or nothing, a Write or nil for each. A change of items needs all partitions.
	Span(ctx context.Context, partitions []int, decide func(positions []int64) ([]*Write, error)) error

	// Look is a Lookup for when a Span, here or on another server, holds this partition's lock.
	Look(ctx context.Context, q Query) (*Found, error)

	// ChangeHead waits for the write locks, and commits what change does to the head of each of the space's
	// partitions, if it does anything.
	ChangeHead(ctx context.Context, change func(head *index.Head) error) error

	// Watch calls wake whenever the log may have grown, until ctx ends. It may miss commits.
	Watch(ctx context.Context, wake func())

	// CheckWritable returns ErrReadOnly if a Write would.
	CheckWritable(ctx context.Context) error

	// Prune drops the log entries that are old enough for no live follower to need them, and the event ids
	// that have expired.
	Prune(ctx context.Context) error

	// Ratings returns up to limit of a user's ratings whose item key is above after, in key order.
	Ratings(ctx context.Context, user, after int32, limit int) ([]StoredRating, error)

	// RatedAt returns the times, by item key, of those of a user's ratings that are asked for and exist.
	RatedAt(ctx context.Context, user int32, items []int32) (map[int32]int64, error)

	// Head returns the head as it is now, and takes no lock.
	Head(ctx context.Context) (index.Head, error)

	// Receipt returns what was kept of a user's onboarding; nil if they were imported or do not exist.
	Receipt(ctx context.Context, user int32) (*Receipt, error)
}

// ErrBehind tells a writer to let the follower catch up, or reload, before it tries again.
var ErrBehind = errors.New("the index is too far behind the log to catch up")

// ErrReadOnly is the error of a Store that can be read but for now not written, as during a failover.
var ErrReadOnly = errors.New("the database is read-only")

// StoredRating is a rating at full precision.
type StoredRating struct {
	User, Item int32
	ItemID     string // filled in by Store.Ratings only
	Value      float64
	RatedAt    int64 // Unix microseconds, or NoTime
	New        bool  // set, in a Write, if the pair is known to have no stored rating
	// Received is set, in a Write, if RatedAt was then in the future. See index.CountedAt.
	Received time.Time
}

// StoredMark is a mark in full.
type StoredMark struct {
	User, Item int32
	domain.Mark
}

// Receipt lets a repeated onboarding be recognised, and answered as it was the first time.
type Receipt struct {
	Digest    []byte
	Predicted []float64
}

// Write is one commit: a Change, and what the Store needs beyond it to write only the difference.
// A user or an item appears in it once at most.
type Write struct {
	index.Change
	Receipts   map[int32]Receipt // of the users it creates, who are exactly these
	Reattached []int32           // the users whose Edges are to be written, new users included
	Rated      []StoredRating    // to insert or replace
	Unrated    []StoredRating    // to delete, beyond those that go with a removed user or item
	Described  []int32           // the users whose Attributes are to be written, new users included
	Marked     []StoredMark      // to insert or replace
	Unmarked   []StoredMark      // to delete, beyond those that go with a removed user
	Steady     []int32           // users whose Bias, Attached and Deleted are as stored, and need no write
	EventIDs   []EventID         // to know again for 24 hours
}
