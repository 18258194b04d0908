package lists

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/pipeline"
)

func TestASearchEqualsReadingEveryTitle(t *testing.T) {
	const items, users = 6000, 150
	random, letters := rand.New(rand.NewPCG(1, 1)), []rune("aaaaabbbcÉe  \u00a0-1яЖ語本")
	text := func(length int) string {
		runes := make([]rune, random.IntN(length))
		for i := range runes {
			runes[i] = letters[random.IntN(len(letters))]
		}
		return string(runes)
	}
	item := func(key int32) index.ItemRecord {
		return index.ItemRecord{Key: key, Item: domain.Item{ID: strconv.Itoa(int(key)), Hidden: key%9 == 0,
			Title: text(16) + []string{"", " the", " of the"}[random.IntN(3)], Categories: []string{strconv.Itoa(random.IntN(5))}}}
	}
	whole := &index.Change{Whole: true, Head: index.Head{Scale: domain.DefaultScale, NextItem: items, NextUser: users}}
	for key := range int32(items) {
		whole.Items = append(whole.Items, item(key))
	}
	for key := range int32(users) {
		user := index.UserRecord{Key: key, ID: strconv.Itoa(int(key))}
		for item := range int32(items) {
			if random.Int32N(1+item*7%items) < 20 {
				user.Ratings = append(user.Ratings, index.Cell{Key: item, Value: 4})
			}
		}
		whole.Users = append(whole.Users, user)
	}
	ix := index.New(whole, nil)
	q := ix.Query(index.NoKey, nil)
	l := NewLister(pipeline.New(nil))
	*l.q = q
	l.pipeline.Policy.Reset(l.q, false)
	for range 1500 {
		ix.Apply(&index.Change{Head: whole.Head, Items: []index.ItemRecord{item(random.Int32N(items))}, RemovedItems: []int32{random.Int32N(items)}})
		start := random.IntN(1 << random.IntN(13))
		search := domain.ItemQuery{Limit: 1 + random.IntN(1<<random.IntN(7)), Cursor: strconv.Itoa(start),
			Text: []string{text(8) + " ", text(4) + " he", text(4) + " of the", strconv.Itoa(random.IntN(items)), "11"}[random.IntN(5)]}
		if random.IntN(4) == 0 {
			search.Categories = []string{"2"}
		}
		want, got := everyMatch(ix.Index, search), []int32{}
		page, err := l.Browse(search)
		require.NoError(t, err)
		for _, it := range page.Items {
			got = append(got, ix.FindItem(it.ID))
		}
		require.Equal(t, want[min(start, len(want)):min(start+search.Limit, len(want))], got, "%+v", search)
		require.Equal(t, len(want) > start+search.Limit, page.NextCursor != "", "%+v", search)
	}
}

func everyMatch(ix *index.Index, search domain.ItemQuery) []int32 {
	keys, words := []int32{}, strings.Fields(domain.Fold(search.Text))
	for key := range ix.ItemKeys() {
		lacks := func(word string) bool { return !strings.Contains(ix.FoldedTitle(key), word) }
		if id := ix.ItemID(key); id != "" && (id == search.Text || !slices.ContainsFunc(words, lacks)) &&
			(search.Categories == nil || ix.Item(key).Categories[0] == search.Categories[0]) {
			keys = append(keys, key)
		}
	}
	slices.SortStableFunc(keys, func(a, b int32) int { return ix.Column(b).Len() - ix.Column(a).Len() })
	return keys
}
