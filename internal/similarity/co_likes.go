package similarity

import (
	"thaw/internal/index"
	"thaw/internal/scratch"
)

const (
	lanes      = 8  // items whose shared fans are counted in one word, a byte each
	searchCost = 16 // column entries that can be read in the time of one search of a column
	skipCost   = 64 // the same for a column that is not yet in the cache
)

// spread turns each bit of a byte into a byte.
var spread = func() (table [256]uint64) {
	for mask := range table {
		for lane := range lanes {
			table[mask] |= uint64(mask>>lane&1) << (8 * lane)
		}
	}
	return table
}()

// CoLikes compares a few items with a few others, through their columns. It reuses its memory, and is not for
// concurrent use.
type CoLikes struct {
	masks    []uint8 // by user key: the anchors that they like; zero between uses
	fans     []int32
	places   []int32 // of the fans, in a column
	overlaps []Overlap
}

// Compare returns the overlap of each item with each anchor, in a row for each item. It is valid until the
// next call.
//
// Cost: for every eight anchors, each item's column or a search of it for each of their fans, whichever is less.
func (p *CoLikes) Compare(q *index.Query, anchors, items []index.Scored) []Overlap {
	p.masks, p.overlaps = scratch.Extend(p.masks, int(q.UserKeys())), scratch.Sized(p.overlaps, len(anchors)*len(items))
	for first := 0; first < len(anchors); first += lanes {
		var gauges [lanes]gauge
		batch, since := anchors[first:min(first+lanes, len(anchors))], q.UserKeys()
		p.fans = p.fans[:0]
		for lane, anchor := range batch {
			key := anchor.Node
			start, a := len(p.fans), audience{fans: q.Totals(key).Likes()}
			p.fans = latestFans(p.fans, q, key, q.Units().Liked(), mostFans)
			if fans := p.fans[start:]; len(fans) > 0 {
				since = min(since, fans[len(fans)-1])
			}
			a.weight, a.appetite = float32(len(p.fans)-start), p.mark(q.Index, start, lane)
			gauges[lane] = a.gauge(q)
		}
		for i, item := range items {
			shared, fans := p.count(q, item.Node, since), q.Totals(item.Node).Likes()
			for lane := range batch {
				p.overlaps[i*len(anchors)+first+lane] = gauges[lane].overlap(float32(uint8(shared>>(8*lane))), fans)
			}
		}
		for _, user := range p.fans {
			p.masks[user] = 0
		}
	}
	return p.overlaps
}

// mark notes an anchor's lane for the fans from one position on, and drops those who stand there twice. It returns
// how many ratings they all have.
func (p *CoLikes) mark(ix *index.Index, start, lane int) (ratings float32) {
	fans, masks, kept, bit := p.fans, p.masks, start, uint8(1)<<lane
	for _, user := range fans[start:] {
		mask := masks[user]
		fans[kept], masks[user] = user, mask|bit
		kept += int(uint32(int32(mask)-1) >> 31) // 1 for a new fan: a branch would be a coin toss
		ratings += ix.UserStats(user).Count
	}
	p.fans = fans[:kept]
	return ratings
}

// count returns how many fans of each anchor like an item. None of them is before the user since.
func (p *CoLikes) count(q *index.Query, item, since int32) (shared uint64) {
	column, liked, masks := q.Column(item), q.Units().Liked(), p.masks
	if int64(since)*int64(column.Len()) > skipCost*int64(q.UserKeys()) {
		from, _ := column.Find(since)
		column = column.Slice(from, column.Len())
	}
	if column.Len() > searchCost*len(p.fans) {
		p.places = scratch.Sized(p.places, len(p.fans))
		column.FindEach(p.fans, p.places)
		for i, user := range p.fans {
			if place := int(p.places[i]); place >= 0 && liked.At(column.Level(place)) > 0 {
				shared += spread[masks[user]]
			}
		}
		return shared
	}
	return countLikes(column, masks, q.Units())
}

//go:noinline
func countLikes(column index.Vector, masks []uint8, u *index.Units) (shared uint64) {
	keys, levels := column.Entries()
	table := &spread
	_ = u.LikedMask(0) // takes the nil check out of the loop
	for i := range keys.Len() {
		shared += table[masks[keys.At(i)]] & u.LikedMask(levels.At(i))
	}
	return shared
}
