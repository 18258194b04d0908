package learn

import (
	"cmp"
	"slices"

	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/seed"
)

// The filters of time learn from what a user goes on to like. When ratings come, their history is cut a little
// earlier, and the model is asked what it would have shown then.

const (
	// A cut goes back up to so many ratings, within one visit. A list has ten places to fill, so a filter that
	// learned only the very next rating would be too short-sighted.
	lookBack = 20
	horizon  = 10 // the ratings after a cut whose likes count

	// A filter takes every lesson until it has had so many, and then ever fewer, down to one in leastOneIn.
	eagerLessons, leastOneIn = 200, 12
	triedOneIn               = 4 // lessons that also count toward index.Hits
	commonLength             = 2 // up to so many ratings, many real users have just the same ones
	// Ratings older than this window of the timeline are a backfill, and say nothing of the present.
	presentWindow = 6
)

// cut is a moment in a user's history. Its Length is the number of ratings before it.
type cut struct {
	index.Situation
}

// timesOf gives the time of the dated rating at each place of a history.
type timesOf func(place int) index.Time

// cutAt goes back from a place by up to so many ratings. undated is the number of ratings that have no place.
func cutAt(ix *index.Index, key int32, at timesOf, undated, place int, back uint64) cut {
	from := place
	for ; back > 0 && place > 0 && at(place)-at(place-1) <= index.Visit; back-- {
		place--
	}
	answered := key != index.NoKey && ix.Answered(key)
	for answered && place < from && at(place) == at(0) { // answers given together cannot be cut apart
		place++
	}
	first, last := index.Undated, index.Undated
	if place > 0 {
		first, last = at(0), at(place-1)
	}
	// A list knows no clock but the latest rating, so a lesson must not know the time of the next.
	return cut{index.SituationOf(undated+place, first, last, answered, max(last, ix.Before(at(place))))}
}

// inTimeOrder sorts cells. Those of one time are shuffled, since the order of their keys means nothing.
func inTimeOrder(cells []index.Cell, salt uint64) {
	slices.SortFunc(cells, func(a, b index.Cell) int {
		if a.Time != b.Time {
			return cmp.Compare(a.Time, b.Time)
		}
		return cmp.Compare(seed.Mix(salt+uint64(a.Key)), seed.Mix(salt+uint64(b.Key)))
	})
}

// choice makes the lesson of a cut, from the user's ratings in time order. With try, it also tries the first
// rating after the cut against a top ten, if that is a like.
func (c cut) choice(p *model.Predictor, ix *index.Index, key int32, cells []index.Cell, try bool) *model.Choice {
	later := cells[c.Length:]
	if c.Timing == index.Ordered { // a list at sign-up is for the longer run
		later = later[:min(horizon, len(later))]
	}
	var liked []int32
	for _, next := range later {
		if ix.Scale().Likes(float64(next.Value)) {
			liked = append(liked, next.Key)
		}
	}
	if len(liked) == 0 {
		return nil
	}
	profile := index.SortCells(index.WithoutKey(slices.Clone(cells[:c.Length]), index.NoKey))
	return p.Load(ix.QueryIn(c.Situation, key, profile)).Next(liked, try && ix.Scale().Likes(float64(later[0].Value)))
}

// Next makes a lesson of a user's new ratings, or returns nil. They are not stored yet, and have their times. key
// is NoKey for a newcomer, and an unknown item has NoKey too. Which ratings teach is drawn from the user and the
// item, so sending one again changes nothing. It also returns a fingerprint, by which a client that
// sends the same ratings under many ids can be known.
func Next(p *model.Predictor, ix *index.Index, id string, key int32, incoming []index.Cell) (*model.Choice, uint64) {
	h, undated, salt := new(index.History), 0, seed.Of(id)
	if key != index.NoKey {
		h = ix.History(key)
		undated = ix.Row(key).Len() - h.Len()
	}
	since := max(1, h.Latest(), ix.WindowStarts()[presentWindow])
	if incoming = slices.DeleteFunc(incoming, func(c index.Cell) bool { return c.Time < since }); len(incoming) == 0 {
		return nil, 0
	}
	inTimeOrder(incoming, salt)
	at := func(place int) index.Time {
		if place < h.Len() {
			return h.At(place).Time
		}
		return incoming[place-h.Len()].Time
	}
	draw := seed.Mix(salt + seed.Mix(uint64(incoming[0].Key)))
	// A cut just before the new ratings is the only fair test of a list. It is also where a sign-up ends.
	c := cutAt(ix, key, at, undated, h.Len(), 0)
	try := seed.Mix(draw+1)%triedOneIn == 0
	if !try && c.Timing == index.Ordered {
		c = cutAt(ix, key, at, undated, h.Len()+int(draw%uint64(len(incoming))), seed.Mix(draw+2)%lookBack)
	}
	filter, learns := p.Model(ix).NextFilter(c.Situation)
	if !learns {
		return nil, 0
	}
	lessons := ix.Filters().At(filter).Samples
	rate := max(1.0/leastOneIn, eagerLessons/float64(lessons+1))
	if seed.Uniform(draw+3) >= rate*float64(min(len(incoming), 4)) || lessons >= eagerLessons && Spares(p, ix, draw+4) {
		return nil, 0
	}
	var cells []index.Cell
	if key != index.NoKey {
		cells = ix.Cells(key)
		inTimeOrder(cells, salt)
	}
	cells = append(cells, incoming...)
	fingerprint := uint64(c.Length)
	for _, cell := range cells {
		fingerprint += seed.Mix(uint64(cell.Key) + 2)
	}
	if len(cells) <= commonLength {
		fingerprint = draw
	}
	return c.choice(p, ix, key, cells, try), fingerprint
}
