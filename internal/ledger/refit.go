package ledger

import (
	"context"
	"errors"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// Refit is an import, or with no Data and no Read a rebuild, of a whole space. It is worked out from a snapshot, as a Patch,
// while writes go on. Those writes then count as if they had come after it.
type Refit struct {
	// Data is merged first, by the rules of a Reconciliation. New users and items take the next keys in its order.
	Data *domain.Dataset
	// Read, if not nil, gives Data. It is called once the snapshot has been taken, so that the writes which come
	// while a file is being read also count as later than it.
	Read func() (*domain.Dataset, error)
	// Afresh says that what Fit learns replaces all that was learned before, as it always does in a rebuild.
	Afresh bool
	// Merged, if not nil, is told what became of the pairs that were stored.
	Merged func(domain.ImportOutcome)
	// Settle is called first, for each partition. It may change the head's model and scale, or refuse.
	// hasRatings is about the whole space.
	Settle func(head *index.Head, hasRatings bool) error
	// Fit is given one partition after the merge, and its users who are new or had a value changed, in key
	// order. It is skipped, and nothing is committed, when Data and Settle changed nothing at all.
	Fit func(whole *index.Change, touched []int32) (*Fitted, error)
	// Fitting, if not nil, may spare a partition with no such users its Fit, and so the reading of its ratings.
	// It is given the head and the filters.
	Fitting func(learned *index.Change, ratings int64) bool
	// Progress, if not nil, is told of the Store's own long stages.
	Progress func(stage string, done, total int)
	// Say, if not nil, is given a line on why the Refit, or the servers, will have to wait.
	Say func(line string)
}

// Fitted is what a Refit learned in one partition.
type Fitted struct {
	Head    index.Head
	Users   []index.UserRecord // whose Bias, Attached and Edges to write, in key order
	Filters []index.FilterRecord
	History []domain.Checkpoint
}

// Refitter is the part of a Store that imports, and that lets followers get ready for an import.
type Refitter interface {
	// Refit commits an import or a rebuild, all or nothing. It holds the write locks only for a moment, unless
	// the space is empty or has no follower.
	Refit(ctx context.Context, plan Refit) error

	// Attend returns the Refit that is under way, if any, and has it wait until this follower is ready for it.
	// It is to be called every second or so.
	Attend(ctx context.Context, follower string, readyFor int64) (Notice, error)

	// Preview is Changes as they will be once a staged Refit has committed, and reports whether it has. Until
	// then they hold nothing learned, and may contradict themselves: an id may be there under two keys, and a
	// user may name a neighbour or an item that has gone. It is Whole only if after is negative.
	Preview(ctx context.Context, refit, after int64) (change *index.Change, committed bool, err error)

	// Follow is Changes, but returns ErrBehind where that would return everything.
	Follow(ctx context.Context, after int64) (*index.Change, error)

	// Tidy does what is left of a Refit whose process has gone: it completes one that had committed, and
	// deletes the traces of any other.
	Tidy(ctx context.Context) error
}

// Notice is the state of a Refit. Its zero value says that there is none.
type Notice struct {
	Refit    int64
	Staged   bool // so that it can be previewed
	Orphaned bool // so that it is to be tidied
}

// ErrAbandoned says that a Refit ended without committing.
var ErrAbandoned = errors.New("the import or rebuild was abandoned, and changed nothing")

// ErrUntidy says that a Refit has done its work, and was stopped while tidying up.
var ErrUntidy = errors.New("all of it is stored, but tidying up was cut short, and is left to a server or the next import")

// ErrBusy says that a lock was not to be had in time, and so that nothing was committed.
var ErrBusy = errors.New("the write lock is held by another")
