package learn

import (
	"context"
	"slices"
	"sync"

	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/pipeline"
	"thaw/internal/policy"
	"thaw/internal/ranker"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// WarmRanker teaches the ranker from what is stored: by hiding ratings at random, and by replaying the end of the log in
// order, as far as it has times. Only the touched users give lessons, unless the ranker has yet to learn of a catalogue.
// It may leave the index unusable if it fails.
func WarmRanker(ctx context.Context, ix index.Editor, models model.Registry, touched []int32, earlier Earlier, progress Progress) error {
	if !models.Of(ix.Index).Ranked() || ix.Stats().Ratings == 0 {
		return nil
	}
	record := ix.Filters().At(pipeline.RankerRecord)
	if ix.Content().Whole().Rated > 0 && !pipeline.KnowsContent(record) {
		touched = nil
		for key := range ix.UserKeys() {
			touched = append(touched, key)
		}
	}
	var ratings, dated int
	for _, key := range touched {
		ratings, dated = ratings+ix.Row(key).Len(), dated+ix.History(key).Len()
	}
	lessons := min(tuning.WarmUpLessons, ratings/tuning.RatingsPerLesson)
	hidden := max(int(tuning.LeastHidden*float32(lessons)), lessons*(ratings-dated)/max(1, ratings))

	// Lessons are learned from on a second core, in order. None depends on what an earlier one taught.
	trainer, queue := ranker.NewTrainer(slices.Clone(record.State), record.Samples, ix.Stats().Users), make(chan *ranker.Lesson, 64)
	var learning sync.WaitGroup
	learning.Go(func() {
		for l := range queue {
			trainer.Learn(l)
		}
	})
	learn := func(l *ranker.Lesson) {
		if l != nil {
			queue <- l
		}
	}
	// The two kinds are mixed, or the second would wipe out the first. The hidden ones need the whole index, so some wait.
	var waiting []*ranker.Lesson
	hideAtRandom(ctx, ix.Index, models, touched, hidden, func(l *ranker.Lesson) {
		if waiting = append(waiting, l); len(waiting) > tuning.KeptLessons {
			learn(waiting[0])
			waiting[0], waiting = nil, waiting[1:]
		}
	}, progress)
	if left := lessons - hidden; left > 0 {
		newReplay(ix, earlier).run(ctx, pipeline.New(models), touched, left, func(l *ranker.Lesson) {
			if learn(l); len(waiting) > 0 && int(seed.Mix(uint64(left))>>33)%max(1, left) < len(waiting) {
				learn(waiting[0])
				waiting[0], waiting = nil, waiting[1:]
			}
			left--
		}, progress)
	}
	for _, l := range waiting {
		learn(l)
	}
	close(queue)
	learning.Wait()

	record.State, record.Samples, record.Coefficients = trainer.State, trainer.Lessons, trainer.State.Linear()
	records := []index.FilterRecord{record}
	if arrivals := ix.Filters().At(pipeline.ArrivalsRecord); arrivals.Samples == 0 { // What came with the first ratings is not new.
		arrivals, _ = policy.Age(arrivals, ix.Index, ix.Head().Tally.Samples, true)
		records = append(records, arrivals)
	}
	ix.Learned(records, ix.Head().Tally, nil)
	return ctx.Err()
}

// hideAtRandom makes so many lessons, taking the users in turn.
func hideAtRandom(ctx context.Context, ix *index.Index, models model.Registry, users []int32, lessons int, learn func(*ranker.Lesson), progress Progress) {
	const atOnce = 1024 // bounds the memory of the lessons that wait
	users = slices.DeleteFunc(slices.Clone(users), func(key int32) bool { return ix.Row(key).Len() < 2 })
	seed.Shuffle(users, 1)
	for done := 0; done < lessons && len(users) > 0; done += atOnce {
		made := make([]*ranker.Lesson, min(atOnce, lessons-done))
		err := inParallel(ctx, models, len(made), func(n int) { progress("ranking", done+n, lessons) }, func(p *pipeline.Pipeline, i int) {
			key := users[(done+i)%len(users)]
			made[i] = (&history{user: key, salt: seed.Of(ix.UserID(key)), events: ix.Cells(key)}).hiddenLesson(p, ix, uint64(done+i))
		})
		if err != nil {
			return
		}
		for _, l := range made {
			learn(l)
		}
	}
}
