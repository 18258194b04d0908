package ledger

import (
	"math/rand/v2"

	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/model"
	"thaw/internal/seed"
)

// busyWrites is how many writes under way make a server busy. One client that waits for each reply never does.
const busyWrites = 8

// Busy reports whether drafts should spare some lessons. See learn.Spares.
func (l *Ledger) Busy() bool { return l.queued.Load() >= busyWrites }

// reveal returns ratings as samples, each with the inputs that the predictor's query gives it.
func reveal(p *model.Predictor, ratings []Posted) []model.Sample {
	items, values := make([]int32, len(ratings)), make([]float64, len(ratings))
	for i, r := range ratings {
		items[i], values[i] = r.key, r.Value
	}
	return p.Reveal(items, values)
}

// holdOut makes one ranking lesson of a whole profile, cut at random. It happens each time a profile has
// grown by half, so the ranking learns the same from ratings sent singly as from a batch, and no user
// teaches it more than a few dozen times, however much they send.
func holdOut(p *model.Predictor, ix *index.Index, key int32, cells []index.Cell) *model.Choice {
	salt := seed.Of(ix.UserID(key)) + uint64(len(cells))
	cuts := p.Model(ix).Cuts(len(cells), salt)
	if len(cuts) == 0 || learn.Spares(p, ix, salt) {
		return nil
	}
	seed.Shuffle(cells, salt)
	cut := cuts[rand.New(rand.NewPCG(salt, 1)).IntN(len(cuts))]
	p.Load(ix.Query(key, index.SortCells(cells[:cut])))
	return p.Choice(index.NewRow(ix.Scale(), index.SortCells(cells[cut:])))
}

// recentLessons remembers which sets of items have lately given a ranking lesson. A client that sends one
// profile over and over, under new ids or erasing the old, would otherwise drag the filter toward it. It steers
// only what gets learned, which is then stored, so replicas need not share it and a restart may forget it.
type recentLessons [1 << 14]uint64

// repeats reports whether a set was seen lately, and notes it.
func (t *recentLessons) repeats(fingerprint uint64) bool {
	slot := &t[fingerprint%uint64(len(t))]
	seen := *slot == fingerprint
	*slot = fingerprint
	return seen
}

// forget takes back the notes of a batch that was not committed.
func (t *recentLessons) forget(fingerprints []uint64) {
	for _, f := range fingerprints {
		t[f%uint64(len(t))] = 0
	}
}

func fingerprint(cells []index.Cell) (sum uint64) {
	for _, c := range cells {
		sum += seed.Mix(uint64(c.Key) + 1)
	}
	return sum
}

// unrepeated returns a choice, unless one with its fingerprint was learned from lately.
func (b *Batch) unrepeated(c *model.Choice, fingerprint uint64) *model.Choice {
	if c == nil || b.recent.repeats(fingerprint) {
		return nil
	}
	b.noted = append(b.noted, fingerprint)
	return c
}
