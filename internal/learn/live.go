package learn

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/pipeline"
	"thaw/internal/ranker"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

const (
	triedOneIn   = 4 // lessons that also count toward index.Hits
	commonLength = 2 // up to so many ratings, many real users have just the same ones
	// Ratings older than this window of the timeline are a backfill, and say nothing of the present.
	presentWindow = 6
)

// Ranking is a lesson for the ranker, with its costly part done.
type Ranking struct {
	Gradient *ranker.Gradient // nil if no like was among the candidates
	Hits     index.Hits
	// Fingerprint tells a client that sends the same ratings under many ids.
	Fingerprint uint64
}

// wanted draws whether a lesson of some weight is to be made. A lesson costs as much as a list, and a busy site has far
// more on offer than the ranker needs.
func wanted(p *pipeline.Pipeline, ix *index.Index, weight float64, draw uint64) bool {
	if !p.Model(ix).Ranked() {
		return false
	}
	if lessons := ix.Filters().At(pipeline.RankerRecord).Samples; lessons >= int64(tuning.EagerLessons) {
		if weight *= max(float64(tuning.LeastLessons), float64(tuning.EagerLessons)/float64(lessons)); p.Busy {
			weight = min(weight, 1) / float64(tuning.BusyOneIn)
		}
	}
	return seed.Uniform(draw) < weight
}

// Next makes a lesson of what a user has just chosen, or returns none. The incoming cells are not stored yet, and have
// their times. key is NoKey for a newcomer, and an unknown item has NoKey too. Which ratings teach is drawn from the
// user and the item, so sending one again changes nothing.
//
// The cut goes back a little within the visit. A list has ten places to fill, so a ranker that learned only the very
// next rating would be too short-sighted.
func Next(p *pipeline.Pipeline, ix *index.Index, id string, key int32, incoming []index.Cell) []Ranking {
	since, length, latest := max(1, ix.WindowStarts()[presentWindow]), 0, index.Undated
	if key != index.NoKey {
		length, latest = ix.Row(key).Len(), ix.History(key).Latest()
	}
	if incoming = slices.DeleteFunc(incoming, func(c index.Cell) bool { return c.Time < max(since, latest) }); len(incoming) == 0 {
		return nil
	}
	(&history{salt: seed.Of(id)}).sort(incoming)
	draw := seed.Mix(seed.Of(id) + seed.Mix(uint64(incoming[0].Key)+uint64(incoming[0].Value)<<32))
	if !wanted(p, ix, lessonWeight(length, incoming[0].Time-latest)*float64(min(len(incoming), 4)), draw+3) {
		return nil
	}
	h := historyOf(ix, id, key)
	h.events = append(h.events, incoming...)
	// A cut just before the new ratings is the only fair test of a list. It is also where a sign-up ends.
	cut, try := length, seed.Mix(draw+1)%triedOneIn == 0
	if h.tried = try; !try && h.situation(ix, cut).Timing == index.Ordered {
		cut = h.rewind(ix, cut+int(draw%uint64(len(incoming))), length, seed.Mix(draw+2)%uint64(tuning.Horizon))
	}
	l, ran := h.lesson(p, ix, cut, h.situation(ix, cut))
	if !ran {
		return nil
	}
	r := Ranking{Fingerprint: draw}
	if len(h.events) > commonLength {
		r.Fingerprint = uint64(cut) + 1 + fingerprint(h.events)
	}
	if l != nil {
		r.Gradient = p.Gradient(l)
	}
	if first := incoming[0]; try && ix.Scale().Likes(float64(first.Value)) {
		if _, again := p.Query.Profile.Find(first.Key); !again {
			r.Hits = p.Try(l, first.Key)
		}
	}
	return []Ranking{r}
}

// rewind moves a cut back by up to so many events of one visit. It parts no answers that were given together, and
// passes no total of several events among the first so many, which are stored without their earlier times.
func (h *history) rewind(ix *index.Index, cut, stored int, back uint64) int {
	for usual := ix.UsualLevel(); back > 0 && cut > 0; back, cut = back-1, cut-1 {
		before := h.events[cut-1]
		if h.events[cut].Time-before.Time > index.Visit || h.answered && before.Time == h.events[0].Time ||
			cut <= stored && ix.Scale().Implicit && ix.Level(before.Value) > usual {
			break
		}
	}
	return cut
}

// Hidden makes a lesson of a whole profile, with some of it hidden at random, or returns none. A newcomer has NoKey,
// and may have attributes.
func Hidden(p *pipeline.Pipeline, ix *index.Index, id string, key int32, cells []index.Cell, attributes domain.Attributes) []Ranking {
	h := &history{user: key, salt: seed.Of(id), events: slices.Clone(cells), attributes: attributes}
	if len(cells) < 2 || !wanted(p, ix, 1, h.salt+uint64(len(cells))) {
		return nil
	}
	if l := h.hiddenLesson(p, ix, uint64(len(cells))); l != nil {
		return []Ranking{{Gradient: p.Gradient(l), Fingerprint: fingerprint(cells)}}
	}
	return nil
}

func fingerprint(cells []index.Cell) (sum uint64) {
	for _, c := range cells {
		sum += seed.Mix(uint64(c.Key) + 2)
	}
	return sum
}
