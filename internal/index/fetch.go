package index

import "thaw/internal/graphfilter"

// These read the start of many rows or columns, so that they are in the cache for the loop that follows. A loop that
// only fetches lets the processor wait for many at once. Their results mean nothing: with those, and with no
// inlining, the compiler has to keep the reads.

func (v *Vector) fetch() int32 {
	if len(v.keys) == 0 {
		return 0
	}
	return v.keys[0] + v.keys[min(16, len(v.keys)-1)] + int32(v.levels[0])
}

// FetchRows brings the start of each user's row into the cache.
//
//go:noinline
func (ix *Index) FetchRows(users []graphfilter.Edge) (sum int32) {
	for _, e := range users {
		sum += ix.users[e.Node].row.fetch()
	}
	return sum
}

// FetchColumns brings the start of each item's column into the cache. An item may be NoKey.
//
//go:noinline
func (ix *Index) FetchColumns(items []int32) (sum int32) {
	for _, key := range items {
		if key != NoKey {
			sum += ix.items[key].column.fetch()
		}
	}
	return sum
}

// FetchProfile is FetchColumns for the profile's items.
func (q *Query) FetchProfile() { q.FetchColumns(q.Profile.keys) }
