package ranker

import (
	"math/rand/v2"

	"thaw/internal/tuning"
)

// Trainer learns from a long run of lessons, as in a warm-up. A lesson costs far more to make than to learn from,
// so it keeps some of the latest, and follows each new one with a few of those.
type Trainer struct {
	State   State
	Lessons int64 // that State has learned from, repeats included

	kept     []*Lesson
	users    int
	random   *rand.Rand
	weights  Weights
	backprop Backprop
	pending  Gradient
}

// NewTrainer takes over a state that has had so many lessons, on a site of so many users.
func NewTrainer(s State, lessons int64, users int) *Trainer {
	return &Trainer{State: s, Lessons: lessons, users: users, weights: s.Latest(nil), random: rand.New(rand.NewPCG(uint64(lessons), 1))}
}

// Learn takes in a lesson, which must not change afterwards.
func (t *Trainer) Learn(l *Lesson) {
	t.add(l)
	if len(t.kept) < tuning.KeptLessons {
		t.kept = append(t.kept, l)
	} else {
		t.kept[t.random.IntN(len(t.kept))] = l
	}
	for i := 0; i < tuning.Reviews && len(t.kept) > tuning.KeptLessons/10; i++ {
		t.add(t.kept[t.random.IntN(len(t.kept))])
	}
}

func (t *Trainer) add(l *Lesson) {
	if t.backprop.Add(&t.pending, t.weights, l); t.pending.Lessons == tuning.LessonsPerStep {
		t.State.Step(&t.pending, t.Lessons, t.users)
		t.Lessons, t.weights, t.pending = t.Lessons+int64(t.pending.Lessons), t.State.Latest(t.weights), Gradient{}
	}
}
