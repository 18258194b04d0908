package index

import (
	"sync/atomic"

	"thaw/internal/filter"
)

const (
	// mostFanWords bounds what it costs to make an item's bits again after a rating.
	mostFanWords = 128
	// ratingsAWord is the density from which the bits are quicker to read than the column, and smaller.
	ratingsAWord = 4
)

// fanBits caches, by item key, a bit for each user who likes the item. Any reader may fill an entry.
type fanBits []atomic.Pointer[filter.Set]

func (f fanBits) forget(item int32) {
	if f[item].Load() != nil {
		f[item].Store(nil)
	}
}

// FanWords is the most words that FanBits returns, or 0 if there are so many users that it never returns any.
func (ix *Index) FanWords() int {
	if words := (len(ix.users) + 63) / 64; words <= mostFanWords {
		return words
	}
	return 0
}

// FanBits returns the users who like an item, or nil if its column is the quicker to read. The set may lack room for
// the newest users, and must not be changed.
func (ix *Index) FanBits(item int32) filter.Set {
	column, words := &ix.items[item].column, ix.FanWords()
	if words == 0 || column.Len() < ratingsAWord*words {
		return nil
	}
	if cached := ix.fanBits[item].Load(); cached != nil {
		return *cached
	}
	fans := make(filter.Set, words)
	for i, user := range column.keys {
		fans[user>>6] |= 1 << (user & 63) & ix.units.likedMasks[column.levels[i]]
	}
	ix.fanBits[item].Store(&fans)
	return fans
}
