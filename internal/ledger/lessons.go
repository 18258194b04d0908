package ledger

import (
	"slices"

	"thaw/internal/learn"
	"thaw/internal/model"
	"thaw/internal/ranker"
)

// busyWrites is how many writes under way make a server busy. One client that waits for each reply never does.
const busyWrites = 8

// Busy reports whether drafts should make fewer lessons for the ranker.
func (l *Ledger) Busy() bool { return l.queued.Load() >= busyWrites }

// reveal returns ratings as samples, each with the inputs that the predictor's query gives it.
func reveal(p *model.Predictor, ratings []Posted) []model.Sample {
	items, values := make([]int32, len(ratings)), make([]float64, len(ratings))
	for i, r := range ratings {
		items[i], values[i] = r.key, r.Value
	}
	return p.Reveal(items, values)
}

// recentLessons is what a writer remembers of the ranker's lessons from one commit to the next. It steers only what
// gets learned, which is then stored, so replicas need not share it and a restart may forget it.
type recentLessons struct {
	// waiting are too few for a step.
	waiting []*ranker.Gradient
	// fingerprints are of the sets of items that have lately given a lesson. A client that sends one profile over and
	// over, under new ids or erasing the old, would otherwise drag the ranker toward it.
	fingerprints [1 << 14]uint64
}

// repeats reports whether a set was seen lately, and notes it.
func (t *recentLessons) repeats(fingerprint uint64) bool {
	slot := &t.fingerprints[fingerprint%uint64(len(t.fingerprints))]
	seen := *slot == fingerprint
	*slot = fingerprint
	return seen
}

// forget takes back what a batch that was not committed did.
func (t *recentLessons) forget(b *Batch) {
	t.waiting = b.waited
	for _, f := range b.noted {
		t.fingerprints[f%uint64(len(t.fingerprints))] = 0
	}
}

// learnRanking takes in the lessons whose fingerprints were not learned from lately.
func (b *Batch) learnRanking(lessons []learn.Ranking) {
	for _, lesson := range lessons {
		if b.recent.repeats(lesson.Fingerprint) {
			continue
		}
		b.noted = append(b.noted, lesson.Fingerprint)
		if b.learner.Count(lesson.Hits); lesson.Gradient != nil {
			b.recent.waiting = b.learner.Step(append(slices.Clip(b.recent.waiting), lesson.Gradient))
		}
	}
}
