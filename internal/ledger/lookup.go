package ledger

import "crypto/sha256"

// Lookup reads what the index does not keep, or not in full, inside a write's transaction. After an error, the
// transaction commits nothing.
type Lookup func(Query) (*Found, error)

// Query names what a Lookup is to read.
type Query struct {
	EventIDs       []EventID
	Ratings, Marks []PairKey
	Users          []int32 // all of whose ratings and marks to read
	EdgesTo        []int32 // the users whose listeners to find
}

// Found is the part of a Query that is stored, in no order.
type Found struct {
	EventIDs  []EventID // those of the last 24 hours
	Ratings   []StoredRating
	Marks     []StoredMark
	Listeners []int32 // the users with an edge to one of EdgesTo
	// Unsure says that the edges of an import are still staged, so that only the index knows all Listeners.
	Unsure bool
}

// PairKey is a user and an item.
type PairKey struct{ User, Item int32 }

// EventID is the digest of an event's id. The id itself, which may name a person, is not kept.
type EventID [16]byte

func eventID(id string) EventID {
	sum := sha256.Sum256([]byte(id))
	return EventID(sum[:])
}
