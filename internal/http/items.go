package http

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"thaw/internal/domain"
)

func (s *Server) itemRoutes() {
	register(s, route{
		id: "listItems", method: http.MethodGet, path: "/items", tag: catalogueTag,
		summary:     "Search the catalogue",
		description: "Returns a page of the catalogue, hidden items included: the oldest first or, with q, the most rated first.",
	}, (*target).listItems)
	register(s, route{
		id: "getItem", method: http.MethodGet, path: "/items/{id}", tag: catalogueTag,
		summary:     "Get an item",
		description: "Returns an item, hidden or not, with how often it was rated.",
	}, (*target).getItem)
	register(s, route{
		id: "listSimilarItems", method: http.MethodGet, path: "/items/{id}/similar", tag: catalogueTag,
		summary:     "List similar items",
		description: "Returns a page of the items most liked by those who like this one, the closest first.",
	}, (*target).listSimilarItems)
	register(s, route{
		id: "listCategories", method: http.MethodGet, path: "/categories", tag: catalogueTag,
		summary:     "List the categories",
		description: "Returns the categories in use, for building a filter.",
	}, (*target).listCategories)
}

// ItemPath names the item of a route that reads.
type ItemPath struct {
	ID string `path:"id" doc:"The item's id, percent-encoded." example:"50"`
}

// SearchQuery pages through part of the catalogue.
type SearchQuery struct {
	Text string `query:"q" doc:"Only items with this id, or whose titles hold each of its words, whatever the case and accents."`
	CategoryQuery
	ExpressionQuery
	Cursor string `query:"cursor" doc:"The next_cursor of the page before."`
}

func (t *target) itemQuery(q SearchQuery, limit int) domain.ItemQuery {
	return domain.ItemQuery{Text: q.Text, Categories: t.splitCategories(q.Category...), Filter: q.Filter, Limit: limit, Cursor: q.Cursor}
}

type item struct {
	ItemID      string     `json:"item_id"`
	Title       string     `json:"title"`
	Categories  []string   `json:"categories"`
	Hidden      bool       `json:"hidden"`
	Description string     `json:"description"`
	Attributes  attributes `json:"attributes"`
	Embedding   []float32  `json:"embedding,omitempty" doc:"Only in a reply about one item, and only if it has one."`
	RatingCount int        `json:"rating_count"`
	Score       *float64   `json:"score,omitempty" doc:"Orders questions and similar items; left out elsewhere."`
}

func itemOf(info domain.ItemInfo) item {
	return item{
		ItemID: info.ID, Title: info.Title, Categories: info.Categories, Hidden: info.Hidden,
		Description: info.Description, Attributes: attributes(info.Attributes), RatingCount: info.Ratings,
	}
}

func wholeItemOf(info domain.ItemInfo) item {
	whole := itemOf(info)
	whole.Embedding = info.Embedding
	return whole
}

func scoredItemOf(info domain.ItemInfo) item {
	scored := itemOf(info)
	scored.Score = new(info.Score)
	return scored
}

type itemPage struct {
	Items      []item  `json:"items"`
	NextCursor *string `json:"next_cursor" doc:"The cursor of the next page; null on the last."`
	ListID     string  `json:"list_id,omitzero" doc:"Only for similar items with a placement."`
}

type listItemsInput struct {
	SearchQuery
	Limit int `query:"limit" minimum:"1" maximum:"1000" default:"50" doc:"How many items to return."`
}

func (t *target) listItems(ctx context.Context, in *listItemsInput) (*reply[itemPage], error) {
	page, err := t.paged(ctx, t.itemQuery(in.SearchQuery, in.Limit), func(q domain.ItemQuery) (domain.ItemPage, error) { return t.service.Items(ctx, q) })
	if in.Text != "" && t.space.Partitions > 1 { // One partition chose them, by its own counts.
		slices.SortStableFunc(page.Items, func(a, b domain.ItemInfo) int { return cmp.Compare(b.Ratings, a.Ratings) })
	}
	return &reply[itemPage]{itemPage{Items: convert(page.Items, itemOf), NextCursor: nextCursor(page.NextCursor)}}, err
}

type listSimilarItemsInput struct {
	ItemPath
	Placement string `query:"placement" doc:"A label of up to 64 bytes, such as product. With one, the page is counted in the results, and has a list_id."`
	SearchQuery
	Limit int `query:"limit" minimum:"1" maximum:"1000" default:"10" doc:"How many items to return."`
}

func (t *target) listSimilarItems(ctx context.Context, in *listSimilarItemsInput) (*reply[itemPage], error) {
	page, err := t.paged(ctx, t.itemQuery(in.SearchQuery, in.Limit), func(q domain.ItemQuery) (domain.ItemPage, error) { return t.service.Similar(ctx, in.ID, q) })
	if err = cmp.Or(err, domain.CheckPlacement(in.Placement)); err != nil {
		return nil, err
	}
	body := itemPage{Items: convert(page.Items, scoredItemOf), NextCursor: nextCursor(page.NextCursor)}
	if in.Placement != "" {
		body.ListID = t.service.CountList("", in.Placement)
	}
	return &reply[itemPage]{body}, nil
}

func (t *target) getItem(ctx context.Context, in *ItemPath) (*reply[item], error) {
	info, err := t.service.Item(ctx, in.ID)
	return &reply[item]{wholeItemOf(t.counted(ctx, info)[0])}, err
}

type categoryList struct {
	Categories []string `json:"categories"`
}

func (t *target) listCategories(context.Context, *struct{}) (*reply[categoryList], error) {
	categories, err := t.service.Categories()
	return &reply[categoryList]{categoryList{categories}}, err
}
