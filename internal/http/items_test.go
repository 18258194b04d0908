package http

import (
	"net/url"
	"slices"
	"strings"
	"testing"
)

func TestItems(t *testing.T) {
	underEachModel(t, smallSet, func(t *testing.T, c client) {
		created := c.must(t, 201, "PUT /items/x", `{"title": "<b>Amélie</b> \"=1+1\"\n", "categories": ["Romance", "Film noir"]}`)
		want := `{"item_id":"x","title":"<b>Amélie</b> \"=1+1\"\n","categories":["Romance","Film noir"],"hidden":false,"description":"","attributes":{},"rating_count":0}` + "\n"
		if got := c.must(t, 200, "GET /items/x", "").body; got != want || created.body != want {
			t.Errorf("put %s, got %s, want %s", created.body, got, want)
		}
		if !slices.Contains(get[categoryList](t, c, "/categories").Categories, "Film noir") {
			t.Error("a new category is not listed")
		}

		c.must(t, 200, "POST /users/1/ratings", `{"ratings": `+rated(5, "x")+`}`)
		want = `{"item_id":"x","title":"","categories":[],"hidden":true,"description":"","attributes":{},"rating_count":1}` + "\n"
		if got := c.must(t, 200, "PUT /items/x", `{"hidden": true}`).body; got != want {
			t.Errorf("replaced with %s, want %s", got, want)
		}

		before := get[user](t, c, "/users/1").Ratings
		c.must(t, 204, "DELETE /items/x", "")
		c.must(t, 404, "GET /items/x", "")
		if after := get[user](t, c, "/users/1").Ratings; after != before-1 {
			t.Errorf("deleting a rated item took the user from %d ratings to %d", before, after)
		}
	})
}

// allItems follows the cursors of a path that already has a query.
func allItems(t *testing.T, c client, path string) []item {
	t.Helper()
	var items []item
	for cursor := new(""); cursor != nil; {
		page := get[itemPage](t, c, path+"&cursor="+url.QueryEscape(*cursor))
		items, cursor = append(items, page.Items...), page.NextCursor
	}
	return items
}

func TestSearch(t *testing.T) {
	t.Parallel()
	c := serveSample(t)
	wantIDs(t, "every page", sorted(itemIDs(allItems(t, c, "/items?limit=7"))), sorted(numbered(1, sampleItems)))
	c.must(t, 201, "PUT /items/a", `{"title": "Le Fabuleux Destin d'Amélie", "categories": ["Français"]}`)
	c.must(t, 201, "PUT /items/b", `{"title": "AMELIE 100% Ёлка", "categories": ["Other"]}`)
	for query, want := range map[string]string{
		"q=amelie": "a b", "q=AM%C3%89LIE": "a b", "q=ame%CC%81lie": "a b", "q=amelie&category=other": "b",
		"q=100%25": "b", "q=" + url.QueryEscape("ёлка"): "b", "category=" + url.QueryEscape("FRANÇAIS"): "a", "q=zzzz": "",
	} {
		wantIDs(t, query, sorted(itemIDs(allItems(t, c, "/items?limit=1&"+query))), strings.Fields(want))
	}
}

func TestSimilarItems(t *testing.T) {
	underEachModel(t, smallSet, func(t *testing.T, c client) {
		for _, id := range numbered(1, 10) {
			c.must(t, 200, "POST /users/"+id+"/ratings", `{"ratings": `+rated(5, "part-1", "part-2")+`}`)
		}
		similar := itemIDs(get[itemPage](t, c, "/items/part-1/similar?limit=1000").Items)
		if len(similar) < 10 || similar[0] != "part-2" || slices.Contains(similar, "part-1") {
			t.Errorf("similar to part-1: %q", similar)
		}
		wantIDs(t, "every page", itemIDs(allItems(t, c, "/items/part-1/similar?limit=9")), similar)
		dramas := allItems(t, c, "/items/part-1/similar?category=Drama")
		if len(dramas) == 0 || slices.ContainsFunc(dramas, func(i item) bool { return !slices.Contains(i.Categories, "Drama") }) {
			t.Errorf("similar dramas = %+v", dramas)
		}
	})
}

func TestAHiddenItemLeavesEveryList(t *testing.T) {
	underEachModel(t, smallSet, func(t *testing.T, c client) {
		best := c.onboard(t, "ada", taste).Recommendations[0].ItemID
		ratings := get[item](t, c, "/items/"+best).RatingCount
		twin := get[itemPage](t, c, "/items/"+best+"/similar").Items[0].ItemID
		check := func(listed bool) {
			t.Helper()
			for name, ids := range map[string][]string{
				"a user's list":    listedIDs(c.list(t, "ada", "limit=1000").Items),
				"a visitor's list": listedIDs(post[recommendationList](t, c, "/recommendations?limit=1000", `{"ratings": `+taste+`}`).Items),
				"the popular list": listedIDs(post[recommendationList](t, c, "/recommendations?limit=1000", `{}`).Items),
				"first questions":  itemIDs(get[questionList](t, c, "/questions?limit=1000").Items),
				"later questions":  itemIDs(get[questionList](t, c, "/users/ada/questions?limit=1000").Items),
				"similar items":    itemIDs(get[itemPage](t, c, "/items/"+twin+"/similar?limit=1000").Items),
			} {
				if slices.Contains(ids, best) != listed {
					t.Errorf("in %s: %v, want %v", name, !listed, listed)
				}
			}
		}
		check(true)
		if hidden := decode[item](t, c.must(t, 200, "PUT /items/"+best, `{"hidden": true}`)); hidden.RatingCount != ratings {
			t.Errorf("hiding took the ratings from %d to %d", ratings, hidden.RatingCount)
		}
		check(false)
		c.must(t, 200, "PUT /items/"+best, `{"hidden": false}`)
		check(true)
	})
}

func TestAnItemWithNoRatingsGetsIntoLists(t *testing.T) {
	underEachModel(t, smallSet, func(t *testing.T, c client) {
		c.onboard(t, "ada", taste)
		c.onboard(t, "rates-the-rest", rated(3, numbered(1, sampleItems)...))
		c.must(t, 201, "PUT /items/fresh", `{"title": "Fresh", "categories": ["Drama", "New"]}`)
		wantIDs(t, "its own category", listedIDs(c.list(t, "ada", "category=New").Items), []string{"fresh"})
		if !slices.Contains(listedIDs(c.list(t, "ada", "limit=1000").Items), "fresh") {
			t.Error("it is not in the whole list")
		}
		trial := map[string][2]int{"bank": {4, 36}}[string(get[stats](t, c, "/admin/stats").Model)]
		for diversity, want := range map[string][2]int{"0": trial, "0.5": {10, 38}, "1": {40, 40}} {
			shown := 0
			for _, id := range numbered(1, 40) {
				if slices.Contains(listedIDs(c.list(t, id, "diversity="+diversity).Items), "fresh") {
					shown++
				}
			}
			if shown < want[0] || shown > want[1] {
				t.Errorf("at diversity %s it is in %d of 40 lists, want %v", diversity, shown, want)
			}
		}
	})
}
