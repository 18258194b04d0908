package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
)

// crowd is an item that the users from one number up to another gave the same rating.
type crowd struct {
	item, category string
	from, to       int32
	rating         float64
}

var stars = domain.Scale{Min: 1, Max: 5}

func audienceOf(crowds ...crowd) *audience {
	data := &domain.Dataset{Users: make([]string, 1000), Scale: stars}
	for at, c := range crowds {
		data.Items = append(data.Items, domain.DatasetItem{Item: domain.Item{ID: c.item, Categories: []string{c.category}}})
		for user := c.from; user < c.to; user++ {
			data.Ratings = append(data.Ratings, domain.DatasetRating{User: user, Item: int32(at), Value: c.rating})
		}
	}
	return newAudience(data)
}

// series is items prefix00, prefix01 and on, each with one fan fewer than the last.
func series(prefix string, count int, from, to int32) (crowds []crowd) {
	for n := range count {
		crowds = append(crowds, crowd{fmt.Sprintf("%s%02d", prefix, n), prefix, from, to - int32(n), 5})
	}
	return crowds
}

// scripted answers by the items rated. A listed "a<b" is a, because of b.
func scripted(t *testing.T, a *audience, rating float64, lists map[string]string) tasting {
	return tasting{a, stars, func(_ string, ratings []domain.Rating) (listed page, err error) {
		var asked string
		for _, r := range ratings {
			asked += r.ItemID
			require.Equal(t, rating, r.Value)
		}
		require.Contains(t, lists, asked)
		for text := range strings.FieldsSeq(lists[asked]) {
			item, reason, explained := strings.Cut(text, "<")
			e := entry{Item: item}
			if explained {
				require.NoError(t, json.Unmarshal(fmt.Appendf(nil, `{"because":[{"item_id":%q}]}`, reason), &e.Explanation))
			}
			listed = append(listed, e)
		}
		return listed, nil
	}, new(scores)}
}

func spelled(all *scores) (texts []string) {
	for _, s := range *all {
		texts = append(texts, fmt.Sprintf("%s %.2f of %d", strings.TrimSpace(s.what), s.mean, s.cases))
	}
	return texts
}

func TestClosenessIsTheCosineOfFans(t *testing.T) {
	a := audienceOf(
		crowd{"x", "", 0, 20, 5},
		crowd{"hit", "", 0, 100, 5},   // 20 / √(20 · 100) = 0.45
		crowd{"near", "", 0, 10, 4},   // 10 / √(20 · 10) = 0.71
		crowd{"far", "", 50, 80, 5},   // 0
		crowd{"rare", "", 0, 9, 5},    // too few fans
		crowd{"tepid", "", 0, 200, 3}, // rated, but not liked
	)
	assert.Equal(t, []string{"near", "hit", "far"}, a.closest("x"))
	assert.Equal(t, []string{"tepid", "hit", "far"}, a.mostRated(3))
}

func TestProfilesComeFromTheRightCategories(t *testing.T) {
	// The 100 most rated are all broad. Of 255 liked items a narrow category has under 38.25, and 15 or more.
	a := audienceOf(append(append(series("broad", 221, 0, 500), series("narrow", 20, 600, 700)...), series("tiny", 14, 600, 700)...)...)
	themed, starts := a.themed(1), map[string]bool{}
	for _, p := range themed {
		starts[p.items[0]] = true
		assert.Regexp(t, `^narrow: (narrow\d\d){3}$`, p.category+": "+strings.Join(p.items, ""))
	}
	assert.Len(t, starts, 15)
	assert.Equal(t, themed, a.themed(1))
	assert.NotEqual(t, themed, a.themed(2))
	assert.Empty(t, audienceOf(append(series("broad", 221, 0, 500), series("famous", 20, 0, 900)...)...).themed(1))

	known := a.wellKnown()
	require.Len(t, known, 15)
	assert.Equal(t, profile{"broad", []string{"broad28", "broad27", "broad29"}}, known[14])
}

func TestTasteFiguresOnWorkedExamples(t *testing.T) {
	// The a items are the most rated, and c00 shares its fans with the b items alone.
	a := audienceOf(append(append(series("a", 60, 0, 500), series("b", 2, 600, 700)...), series("c", 1, 600, 650)...)...)

	run := scripted(t, a, 5, map[string]string{"b00": "b01<b00 c00<b00 a59<b00 a00 a01"})
	require.NoError(t, run.followsThemes([]profile{{"b", []string{"b00"}}}))
	assert.Equal(t, []string{
		"Themed profiles: in theme 0.20 of 5", "famous 0.40 of 5", "with a reason 0.60 of 5", "fair reasons 0.67 of 3",
	}, spelled(run.scores))

	run = scripted(t, a, 5, map[string]string{"a00": "a01 a02", "b00": "b01 a00", "b01": "a00 a01"})
	require.NoError(t, run.followsWellKnown([]profile{{"a", []string{"a00"}}, {"b", []string{"b00"}}, {"b", []string{"b01"}}}))
	assert.Equal(t, []string{"Well-known profiles: in theme, mean of categories 0.62 of 2", "lowest: b 0.25 of 4"}, spelled(run.scores))
}

func TestOnlyARealRiseIsALift(t *testing.T) {
	a := audienceOf(crowd{"p", "", 0, 20, 5}, crowd{"q", "", 0, 20, 5}, crowd{"r", "", 50, 70, 5}, crowd{"s", "", 50, 70, 5})
	run := scripted(t, a, 1, map[string]string{
		"":  "p q r x",
		"p": "q r x", // q only fills the gap
		"q": "r",     // p is gone, from a list that ends early
		"r": "s p q", // s comes from past the end
		"s": "p r q", // r passes q
	})
	require.NoError(t, run.liftsByDislikes())
	assert.Equal(t, []string{"Dislikes: closest item lifted 0.50 of 4"}, spelled(run.scores))
}
