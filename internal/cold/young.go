package cold

import "thaw/internal/index"

// Young reports whether the filters have learned so little that Replays or Settle may teach them, even after an
// import that touched no user.
func Young(ix *index.Index) bool {
	q := ix.Query(index.NoKey, nil)
	first := position(&q)
	return first >= 0 && (q.Filters[first].Samples < youngLessons || q.Filters[first+agesFilter].Samples == 0)
}
