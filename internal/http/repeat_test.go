package http

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"thaw/internal/domain"
	"thaw/internal/sample/shop"
)

func TestWhatIsUsedUpComesBackFirst(t *testing.T) {
	const beans, grinder, teapot, tent = "sku-102", "sku-120", "sku-155", "sku-276"
	underEachModel(t, func() *domain.Dataset { return shop.Generate(1, 400).Dataset() }, func(t *testing.T, c client) {
		do := func(kind string, ids ...string) {
			c.must(t, 200, "POST /events", `{"events": [`+strings.Join(convert(ids, func(id string) string {
				return fmt.Sprintf(`{"user_id": "ann", "item_id": %q, "type": %q}`, id, kind)
			}), ",")+"]}")
		}
		own := func(query string) []string {
			return slices.DeleteFunc(listedIDs(c.list(t, "ann", query).Items), func(id string) bool {
				return !slices.Contains([]string{beans, grinder, teapot, tent}, id)
			})
		}
		do("purchase", beans, grinder, tent)
		do("cart", teapot)
		assert.Empty(t, own("limit=1000"))
		assert.Equal(t, []string{teapot}, own("limit=1000&repeat=unbought"))
		assert.Equal(t, []string{teapot}, own("limit=3&repeat=unbought"))
		if get[stats](t, c, "/admin/stats").Model == "bank" { // The paper's model learns nothing of repeats.
			assert.ElementsMatch(t, []string{beans, teapot}, own("limit=1000&repeat=always")[:2], "no one buys a second grinder or tent")
		}
		assert.Contains(t, own("limit=3&repeat=always"), beans)
		assert.Len(t, own("limit=1000&repeat=always"), 4)
		assert.Equal(t, []string{beans}, own("limit=1000&repeat=always&"+filterQuery("price < 15")))

		do("dismiss", beans)
		do("refund", grinder)
		assert.ElementsMatch(t, []string{teapot, tent, grinder}, own("limit=1000&repeat=always"))
		do("shown", slices.Repeat([]string{teapot}, 20)...)
		assert.NotContains(t, own("limit=10&repeat=unbought"), teapot)
	})
}

func TestAmongRatingsLittleComesBack(t *testing.T) {
	t.Parallel()
	c := serveSample(t)
	c.onboard(t, "ann", rated(5, numbered(1, 20)...))
	c.must(t, 200, "POST /users/ann/ratings", `{"ratings": `+rated(1, "1")+`}`)
	plain, all := listedIDs(c.list(t, "ann", "").Items), listedIDs(c.list(t, "ann", "repeat=always&limit=1000").Items)
	assert.Equal(t, plain[:5], all[:5], "no one rates a film twice")
	assert.Equal(t, "1", all[sampleItems-1], "what they hated comes last")

	c.must(t, 200, "POST /events", `{"events": [{"user_id": "ann", "item_id": "`+plain[0]+`", "type": "purchase"}]}`)
	for repeat, want := range map[string]bool{"never": false, "unbought": false, "always": true} {
		assert.Equal(t, want, slices.Contains(listedIDs(c.list(t, "ann", "repeat="+repeat).Items), plain[0]), repeat)
	}
}
