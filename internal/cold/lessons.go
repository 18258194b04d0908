package cold

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/model"
	"thaw/internal/seed"
)

// A fit lesson hides the ratings of a few items that a user liked and of many picked at random, and asks which
// were the liked ones.
const (
	lessonItems = 100
	lessonLikes = 5      // of them, at most
	mostDraws   = 10_000 // to find the others among the keys
	// A softmax leaves the scale of exp(hᵀs) free. One more choice, whose inputs are 0 and which has this share of
	// the gain, pins it: a typical item comes out at 1/(anchorGain·lessonItems).
	anchorGain = 0.1

	youngLessons = 300 // a filter that has had fewer learns from one like in youngEvery, and later in settledEvery
	youngEvery   = 2
	settledEvery = 128
	countEvery   = 16 // one request in this many stands for the rest in the clock and in the rates' exposure
	likesCounted = 3  // of one request, so that no one account sets a rate
)

type teacher struct {
	taste
	scores index.Scores
}

var teachers = sync.Pool{New: func() any { return new(teacher) }}

// Observe returns what there is to learn from the first ratings that a user has just given some items: for the
// cohorts' rates and ages, and for the fit. The predictor holds the profile before them.
func Observe(p *model.Predictor, rated index.Vector, salt uint64) (steps, fit []model.Step) {
	q := &p.Query
	first := firstFilter(q)
	if first < 0 {
		return nil, nil
	}
	likes := likesIn(q.Index, rated)
	if len(likes) == 0 {
		return nil, nil
	}
	salt = seed.Mix(salt + uint64(likes[0]))
	c, counted := takeCensus(q.Index, &q.Filters[first+agesFilter]), float64(min(len(likes), likesCounted))
	var got [cohorts]float64
	var firsts []int32
	for _, key := range likes {
		if cohort := c.of(key); cohort < cohorts {
			if got[cohort] += counted / float64(len(likes)); q.Column(key).Len() == 0 {
				firsts = append(firsts, key)
			}
		}
	}
	// Counting every like would write these filters in every commit.
	var exposure float64
	if nextKey := q.ItemKeys(); salt%countEvery == 0 {
		exposure = counted * countEvery
		steps = append(steps, model.Step{Filter: first + agesFilter, Take: func(f *index.FilterRecord) { advance(f, int64(exposure), nextKey) }})
	}
	if exposure > 0 || got != [cohorts]float64{} {
		sizes := census{sizes: c.sizes}
		steps = append(steps, model.Step{Filter: first + ratesFilter, Take: func(f *index.FilterRecord) { sizes.learnRates(f, exposure, got) }})
	}
	every := uint64(settledEvery)
	if q.Filters[first+bandOf(q.Profile.Len())].Samples < youngLessons {
		every = youngEvery
	}
	if len(firsts) > 0 {
		likes = firsts
	} else if salt/countEvery%every != 0 {
		return steps, nil
	}
	return steps, fitLesson(p, likes, salt)
}

func likesIn(ix *index.Index, row index.Vector) (likes []int32) {
	for i := range row.Len() {
		if key := row.Key(i); ix.Units().Liked().At(row.Level(i)) > 0 {
			likes = append(likes, key)
		}
	}
	return likes
}

func fitLesson(p *model.Predictor, likes []int32, salt uint64) []model.Step {
	q := &p.Query
	items, liked := drawItems(q, likes, salt)
	if liked == 0 {
		return nil
	}
	t := teachers.Get().(*teacher)
	defer teachers.Put(t)
	firstStage(p, &t.scores)
	for _, key := range items {
		t.scores.Set(key, index.Unlisted)
	}
	t.set(q, t.scores.Pick(supportItems))

	table := make([]float64, (len(items)+1)*inputs)
	choice := graphfilter.Choice{Inputs: slices.Collect(slices.Chunk(table, inputs)), Gains: make([]float64, len(items)+1)}
	for i, key := range items {
		if t.describe(key, choice.Inputs[i]); i < liked {
			choice.Gains[i] = 1 / math.Sqrt(float64(liked))
		}
	}
	choice.Gains[len(items)] = anchorGain * math.Sqrt(float64(liked))
	return []model.Step{{Filter: firstFilter(q) + bandOf(q.Profile.Len()), Take: func(f *index.FilterRecord) {
		fitLearner.Learn(f.Coefficients, &f.Statistics, choice)
	}}}
}

// drawItems returns lessonItems items, of which the first few are liked, or none if there are too few to tell apart.
func drawItems(q *index.Query, likes []int32, salt uint64) (items []int32, liked int) {
	x, random := q.Content(), rand.New(rand.NewPCG(salt, 2))
	items = slices.DeleteFunc(slices.Clone(likes), func(key int32) bool { return !x.Described(key) })
	seed.Shuffle(items, salt)
	liked = min(len(items), lessonLikes)
	items = items[:liked]
	for draw := 0; draw < mostDraws && liked > 0 && len(items) < lessonItems; draw++ {
		// Only rated items are drawn, or the filter would learn that what looks unrated is never liked.
		if key := random.Int32N(q.ItemKeys()); x.Fame(key) > 0 && !slices.Contains(items[:liked], key) {
			if _, rated := q.Profile.Find(key); !rated {
				items = append(items, key)
			}
		}
	}
	if len(items) == liked {
		return nil, 0
	}
	for i := liked; len(items) < lessonItems; i++ {
		items = append(items, items[i])
	}
	return items, liked
}
