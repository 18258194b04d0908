package lists

import (
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/tuning"
)

// coveredItems are the likeliest known, whose categories the questions should touch.
const coveredItems = 300

// coverage steers questions toward the categories that no answer or question has touched.
type coverage struct {
	q         *index.Query
	untouched [256]float32 // by tag: how much it matters, less each time that it is touched
}

func newCoverage(q *index.Query, likely []graphfilter.Edge) *coverage {
	c := &coverage{q: q}
	for _, e := range likely {
		for _, tag := range q.Tags(e.Node).All() {
			c.untouched[tag] = min(1, c.untouched[tag]+1.0/tuning.MainCategory)
		}
	}
	for _, key := range q.Profile.Keys().All() {
		c.touch(key)
	}
	return c
}

// touch notes a question. An item of many categories says less of each.
func (c *coverage) touch(item int32) {
	tags := c.q.Tags(item)
	for _, tag := range tags.All() {
		c.untouched[tag] *= 0.5 * (1 - 1/float32(tags.Len()))
	}
}

// lean is what an item's untouched categories add to the log of its worth.
func (c *coverage) lean(item int32) (sum float32) {
	tags := c.q.Tags(item)
	for _, tag := range tags.All() {
		sum += tuning.CoverLean * c.untouched[tag] / f32.Sqrt(float32(tags.Len()))
	}
	return sum
}

// widen adds to the first cut of a ranking the best known items of the categories that it has little of. It moves
// them forward, and returns the new cut.
func (c *coverage) widen(likely []graphfilter.Edge, cut int) int {
	const enough = 3 // items of a category
	var held [256]int
	limit := cut + tuning.WantedItems
	for i, e := range likely[:min(coveredItems, len(likely))] {
		wanted := i < cut
		for _, tag := range c.q.Tags(e.Node).All() {
			wanted = wanted || cut < limit && held[tag] < enough && c.untouched[tag] > 0.5
		}
		if !wanted {
			continue
		}
		for _, tag := range c.q.Tags(e.Node).All() {
			held[tag]++
		}
		if i >= cut {
			copy(likely[cut+1:], likely[cut:i])
			likely[cut] = e
			cut++
		}
	}
	return cut
}
