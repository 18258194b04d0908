package recsys

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/ledger"
	"thaw/internal/tuning"
)

const topics, topicItems = 10, 30

// describer fills in one kind of content for an item of a topic.
type describer func(it *domain.Item, topic int, random *rand.Rand)

func byWords(it *domain.Item, topic int, random *rand.Rand) {
	for range 6 {
		it.Description += fmt.Sprintf("<b>t%dw%d</b> w%d ", topic, random.IntN(12), random.IntN(60))
	}
}

var describers = map[string]describer{
	"words": byWords,
	"Chinese": func(it *domain.Item, topic int, random *rand.Rand) {
		for range 8 {
			it.Title += string(rune(0x4e00 + 10*topic + random.IntN(10)))
		}
	},
	"categories": func(it *domain.Item, topic int, _ *rand.Rand) { it.Categories = []string{fmt.Sprint("c", topic)} },
	"attributes": func(it *domain.Item, topic int, random *rand.Rand) {
		it.Attributes = it.Attributes.With(textOf("brand", topic), textOf("serial", random.Int()), textOf("colour", random.IntN(5)))
	},
	"embeddings": func(it *domain.Item, topic int, random *rand.Rand) {
		centre := rand.New(rand.NewPCG(uint64(topic), 1))
		for range 48 {
			it.Embedding = append(it.Embedding, float32(1+centre.NormFloat64()+0.7*random.NormFloat64()))
		}
	},
}

func textOf(name string, value int) domain.Attribute {
	return domain.Attribute{Name: name, Value: domain.Value{Kind: domain.Text, Text: fmt.Sprint(value)}}
}

// topicShop is a catalogue of topics, and users who each mostly like one. An item's id starts with its topic.
type topicShop struct {
	*Engine
	*rand.Rand
	t        testing.TB
	describe describer
	arrivals int
}

func newTopicShop(t testing.TB, describe describer) *topicShop {
	s := &topicShop{Rand: rand.New(rand.NewPCG(5, 5)), t: t, describe: describe}
	data := &domain.Dataset{Scale: domain.DefaultScale}
	for key := range topics * topicItems {
		data.Items = append(data.Items, domain.DatasetItem{Item: s.item(key/topicItems, fmt.Sprint(key%topicItems)), Described: true})
	}
	for user := range int32(200) {
		topic := int(user) % topics
		data.Users = append(data.Users, fmt.Sprint("u", user))
		club := topic
		if s.IntN(4) == 0 {
			club = s.IntN(topics)
		}
		data.UserAttributes = append(data.UserAttributes, domain.Attributes{textOf("club", club), textOf("coin", s.IntN(6)), textOf("mail", int(user))})
		for _, key := range s.choices(topic, 8) {
			data.Ratings = append(data.Ratings, domain.DatasetRating{User: user, Item: int32(key), Value: 5, RatedAt: domain.NoTime})
		}
	}
	var err error
	s.Engine, err = NewEngine(data, FitOptions{})
	require.NoError(t, err)
	return s
}

func (s *topicShop) item(topic int, name string) domain.Item {
	it := domain.Item{ID: fmt.Sprint(topic, "-", name)}
	if s.describe != nil {
		s.describe(&it, topic, s.Rand)
	}
	return it
}

// choices returns the keys of up to n items, mostly of one topic, in order.
func (s *topicShop) choices(topic, n int) (keys []int) {
	for range n {
		of := topic
		if s.IntN(4) == 0 {
			of = s.IntN(topics)
		}
		keys = append(keys, of*topicItems+s.IntN(1+s.IntN(topicItems)))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func (s *topicShop) write(change func(b *ledger.Batch) error) {
	require.NoError(s.t, s.memory.Write(change))
}

// add describes n new items of each topic given.
func (s *topicShop) add(name string, n int, of ...int) (ids []string) {
	var changes []domain.ItemChange
	for i := range n {
		for _, topic := range of {
			it := s.item(topic, fmt.Sprint(name, i))
			ids, changes = append(ids, it.ID), append(changes, domain.Replacing(it))
		}
	}
	s.write(func(b *ledger.Batch) error {
		_, _, err := b.ChangeItems(changes)
		return err
	})
	return ids
}

func fanOf(topic int, value float64) (ratings []domain.Rating) {
	for i := range 3 {
		ratings = append(ratings, domain.Rating{ItemID: fmt.Sprint(topic, "-", i), Value: value})
	}
	return ratings
}

// arrive adds a fan of a topic, who then rates some more items one by one.
func (s *topicShop) arrive(topic int, value float64, then ...string) {
	s.arrivals++
	id := fmt.Sprint("arrival", s.arrivals)
	_, err := s.Onboard(id, fanOf(topic, 5)[:1])
	require.NoError(s.t, err)
	for _, item := range then {
		_, err = s.Rate(id, []domain.Rating{{ItemID: item, Value: value}})
		require.NoError(s.t, err)
	}
}

func (s *topicShop) list(ratings []domain.Rating, o domain.ListOptions) (ids []string) {
	list, err := s.RecommendVisitor(ratings, o)
	require.NoError(s.t, err)
	for _, it := range list.Items {
		ids = append(ids, it.ID)
	}
	return ids
}

func countWith(ids []string, part string) (n int) {
	for _, id := range ids {
		if strings.Contains(id, part) {
			n++
		}
	}
	return n
}

var everyTopic = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}

func TestUnratedItemsAreRankedByAnyKindOfContent(t *testing.T) {
	t.Parallel()
	for name, describe := range describers {
		s := newTopicShop(t, describe)
		unrated, right := s.add("new", 10, everyTopic...), 0
		for topic := range topics {
			right += countWith(s.list(fanOf(topic, 5), domain.ListOptions{Among: unrated}), fmt.Sprint(topic, "-new"))
		}
		assert.GreaterOrEqual(t, right, 90, name)
	}
}

func TestContentCountsBeforeAnythingIsLearnedOfIt(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, nil)
	s.describe = byWords
	s.add("", topicItems, everyTopic...)
	unrated := s.add("new", 10, everyTopic...)
	assert.GreaterOrEqual(t, countWith(s.list(fanOf(3, 5), domain.ListOptions{Among: unrated}), "3-new"), 9)
}

// shownTo counts, over lists for fans of a topic who differ in one more like, how often each new item is in the top ten.
func (s *topicShop) shownTo(topic int, more ...domain.Rating) (shown map[string]int, all int) {
	shown = map[string]int{}
	for i := range 25 {
		ratings := slices.Concat(fanOf(topic, 5)[:2], []domain.Rating{{ItemID: fmt.Sprint(topic, "-", 2+i), Value: 5}})
		top := s.list(append(ratings, more...), domain.ListOptions{})
		require.LessOrEqual(s.t, countWith(top, "new"), 1, "a trial takes one place")
		for _, id := range top {
			if strings.Contains(id, "new") {
				shown[id], all = shown[id]+1, all+1
			}
		}
	}
	return shown, all
}

func TestANewItemHasATrialThatItsFirstReactionsDecide(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, describers["categories"])
	twins := s.add("new", 3, 3)
	shown, all := s.shownTo(3)
	assert.Equal(t, 25, all, "those whom it suits")
	assert.Len(t, shown, 3, "in turns")
	_, all = s.shownTo(4)
	assert.InDelta(t, 6, all, 5, "a few others")
	_, all = s.shownTo(4, fanOf(3, 1)...)
	assert.Zero(t, all, "no one who dislikes its kind")

	for range 3 {
		s.arrive(3, 5, twins[0])
		s.arrive(3, 1, twins[1])
	}
	shown, _ = s.shownTo(3)
	assert.Greater(t, shown[twins[0]], 6)
	assert.Less(t, shown[twins[1]], 3)
}

func TestATrialEndsAndWhatWasLikedStays(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, describers["categories"])
	twins := s.add("new", 2, 3)
	for n := 0; n < 2*tuning.TrialPeriod; n += 4 {
		var next []string
		for _, key := range s.choices(n/4%topics, 8) {
			next = append(next, fmt.Sprint(key/topicItems, "-", key%topicItems))
		}
		if n/4%topics == 3 && n%3 == 0 {
			next = append(next, twins[0])
		}
		s.arrive(n/4%topics, 5, next...)
	}
	shown, _ := s.shownTo(3)
	assert.Greater(t, shown[twins[0]], 12)
	assert.Zero(t, shown[twins[1]])
}

func TestTheFittingAreFoundAmongVeryManyUnratedItems(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, byWords)
	unrated := append(s.add("new", 10, 7), s.add("other", 800, 0, 1, 2, 3, 4)...)
	assert.GreaterOrEqual(t, countWith(s.list(fanOf(7, 5), domain.ListOptions{Among: unrated}), "7-new"), 9)
	assert.Equal(t, 1, countWith(s.list(fanOf(2, 5), domain.ListOptions{}), "other"), "only the place for trials")
}

func TestAttributesShapeTheFirstListAndFade(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, nil)
	with := func(attributes ...domain.Attribute) domain.ListOptions {
		return domain.ListOptions{Attributes: attributes}
	}
	assert.GreaterOrEqual(t, countWith(s.list(nil, with(textOf("club", 6))), "6-"), 6)
	_, err := s.Onboard("stored", nil, textOf("club", 6))
	require.NoError(t, err)
	stored, err := s.Recommend("stored", with(textOf("club", 2)))
	require.NoError(t, err)
	assert.Equal(t, s.list(nil, with(textOf("club", 6)))[0], stored.Items[0].ID)

	var asked []string
	for topic := range topics {
		questions, err := s.VisitorQuestions(nil, domain.ListOptions{Limit: 1, Attributes: domain.Attributes{textOf("club", topic)}})
		require.NoError(t, err)
		asked = append(asked, fmt.Sprint(topic, "?", questions[0].ID))
	}
	assert.GreaterOrEqual(t, len(slices.DeleteFunc(asked, func(pair string) bool { return pair[0] != pair[2] })), 7)

	var many []domain.Rating
	for i := range 20 {
		many = append(many, domain.Rating{ItemID: fmt.Sprint("2-", i), Value: 5})
	}
	assert.LessOrEqual(t, countWith(s.list(many[:10], with(textOf("club", 6))), "6-"), 3)
	assert.Equal(t, s.list(many, with()), s.list(many, with(textOf("club", 6))))

	usual := s.list(nil, with())
	assert.Equal(t, usual, s.list(nil, with(textOf("mail", 3), textOf("unheard of", 1))), "a value that one user has")
	kept := 0
	for side := range 6 {
		for _, id := range s.list(nil, with(textOf("coin", side))) {
			if slices.Contains(usual, id) {
				kept++
			}
		}
	}
	assert.GreaterOrEqual(t, kept, 50, "a value that says nothing of taste")
}

func TestContentAndAttributesGiveTheSameListsAfterALoad(t *testing.T) {
	t.Parallel()
	s := newTopicShop(t, byWords)
	visitor := domain.ListOptions{Limit: 60, Attributes: domain.Attributes{textOf("club", 1), textOf("coin", 2)}}
	for step := range 600 {
		user, topic := fmt.Sprint("u", s.IntN(200)), s.IntN(topics)
		item := fmt.Sprint(topic, "-", []string{"", "new"}[s.IntN(2)], s.IntN(3))
		switch s.IntN(8) { // a write that names something absent is refused, which is fine
		case 0:
			s.add([]string{"", "new"}[s.IntN(2)], 1+s.IntN(3), topic)
		case 1:
			_ = s.memory.Write(func(b *ledger.Batch) error {
				_, err := b.ChangeUser(user, domain.AttributeChange{Clear: step%2 == 0, Set: domain.Attributes{textOf("coin", s.IntN(2)*s.IntN(12))}})
				return err
			})
		case 2:
			_ = s.memory.Write(func(b *ledger.Batch) error { return b.Erase(user) })
		case 3:
			_ = s.memory.Write(func(b *ledger.Batch) error { return b.RemoveItem(item) })
		default:
			_, _ = s.Rate(user, []domain.Rating{{ItemID: item, Value: float64(1 + s.IntN(5))}})
		}
		s.list(fanOf(topic, 5), visitor)
	}
	loaded := newEngine(models.NewIndex(s.ix.Whole()))
	for id := range s.users {
		want, err := loaded.Recommend(id, domain.ListOptions{Limit: 60})
		require.NoError(t, err)
		got, _ := s.Recommend(id, domain.ListOptions{Limit: 60})
		require.Equal(t, want, got, id)
		page, _ := s.Recommend(id, domain.ListOptions{Offset: 5, Limit: 5})
		require.Equal(t, want.Items[5:10], page.Items, id)
	}
	want, _ := loaded.RecommendVisitor(nil, visitor)
	got, _ := s.RecommendVisitor(nil, visitor)
	assert.Equal(t, want, got)
}

// BenchmarkUnratedItems gives the time of a list over that in the same catalogue with nothing described.
func BenchmarkUnratedItems(b *testing.B) {
	for _, unrated := range []int{0, 10, 1000, 100_000} {
		b.Run(fmt.Sprint(unrated), func(b *testing.B) {
			shops, times := []*topicShop{newTopicShop(b, nil), newTopicShop(b, byWords)}, [2]time.Duration{}
			for _, s := range shops {
				for batch := 0; batch < unrated; batch += 1000 {
					s.add(fmt.Sprint("new", batch, "."), min(unrated, 1000)/topics, everyTopic...)
				}
			}
			for n := 0; b.Loop(); n++ {
				for i, s := range shops {
					start := time.Now()
					s.list(fanOf(n%topics, 5), domain.ListOptions{})
					times[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(times[1])/float64(times[0]), "ratio")
		})
	}
}
