package http

import (
	"context"
	"fmt"
	"net/http"

	"thaw/internal/domain"
)

func (s *Server) itemChangeRoutes() {
	register(s, route{
		id: "putItem", method: http.MethodPut, path: "/items/{id}", tag: catalogueTag, writes: true, creates: true,
		summary: "Create or replace an item",
		description: "Sets the whole item, so a field that is left out is cleared. Its ratings stay. A hidden item " +
			"leaves every list at once.",
		example: `{"title": "The Long Thaw", "categories": ["Drama"], "hidden": false, "attributes": {"year": 1998, "language": "en"}}`,
	}, (*target).putItem)
	register(s, route{
		id: "changeItem", method: http.MethodPatch, path: "/items/{id}", tag: catalogueTag, writes: true,
		summary: "Change an item",
		description: "Changes only the fields and the attributes that are sent. A null clears a field or removes an " +
			"attribute. The example changes the item made by the example of PUT /items/{id}.",
		example: `{"description": "A glacier guide goes home.", "attributes": {"year": 1999, "language": null}}`,
	}, (*target).changeItem)
	register(s, route{
		id: "changeItems", method: http.MethodPost, path: "/items", tag: catalogueTag, writes: true, maxBody: maxCatalogueBytes,
		summary: "Create or change many items",
		description: "Creates the items that are new, and changes the fields sent of the others, as PATCH does. " +
			"It is all or nothing.",
		example: `{"items": [{"item_id": "example-item", "attributes": {"price": 4.5}}]}`,
	}, (*target).changeItems)
	register(s, route{
		id: "deleteItem", method: http.MethodDelete, path: "/items/{id}", tag: catalogueTag, writes: true,
		summary: "Delete an item",
		description: "Deletes the item with all its ratings and events; to keep them, hide it instead. The example deletes the " +
			"item made by the example of PUT /items/{id}.",
	}, (*target).deleteItem)
}

// ChangedItemPath names the item of a route that writes. Its example is none of the catalogue's.
type ChangedItemPath struct {
	ID string `path:"id" doc:"The item's id, percent-encoded." example:"example-item"`
}

// NewItem holds the fields of an item that a request may set.
type NewItem struct {
	Title       optional[string]            `json:"title,omitzero" doc:"Up to 2,000 bytes."`
	Categories  optional[array[identifier]] `json:"categories,omitzero" maxItems:"100" doc:"Each of 1 to 255 bytes."`
	Hidden      optional[bool]              `json:"hidden,omitzero" doc:"Keeps the item out of every list, as when it is out of stock."`
	Description optional[string]            `json:"description,omitzero" doc:"Up to 20,000 bytes."`
	Attributes  sentAttributes              `json:"attributes,omitzero" doc:"Such as a price, a brand or the address of an image."`
	Embedding   optional[array[number]]     `json:"embedding,omitzero" maxItems:"2048" doc:"From a model of your own. All items that have one must have the same length."`
}

func (n NewItem) change(id string) domain.ItemChange {
	c := domain.ItemChange{
		ID: id, Title: n.Title.given, Hidden: n.Hidden.given, Description: n.Description.given,
		Attributes: domain.AttributeChange(n.Attributes),
	}
	if sent := n.Categories.given; sent != nil {
		c.Categories = new(texts(*sent))
	}
	if sent := n.Embedding.given; sent != nil {
		c.Embedding = new([]float32)
		if len(*sent) > 0 {
			*c.Embedding = convert(*sent, func(n number) float32 { return float32(n.value) })
		}
	}
	return c
}

type changeItemInput struct {
	ChangedItemPath
	JSON jsonBody[NewItem]
}

type putItemOutput struct {
	Written
	Status int
	Body   item
}

func (t *target) putItem(ctx context.Context, in *changeItemInput) (*putItemOutput, error) {
	info, created, err := t.service.PutItem(ctx, in.JSON.value.change(in.ID).Revise(domain.Item{}))
	return &putItemOutput{t.written(), statusOfPut(created), wholeItemOf(t.counted(ctx, info)[0])}, err
}

func (t *target) changeItem(ctx context.Context, in *changeItemInput) (*writeReply[item], error) {
	info, err := t.service.ChangeItem(ctx, in.JSON.value.change(in.ID))
	return &writeReply[item]{t.written(), wholeItemOf(t.counted(ctx, info)[0])}, err
}

type namedItem struct {
	ItemID identifier `json:"item_id" doc:"Text of 1 to 255 bytes, or an integer."`
	NewItem
}

type newItems struct {
	Items array[namedItem] `json:"items" maxItems:"10000"`
}

type changeItemsInput struct {
	JSON jsonBody[newItems]
}

type itemCounts struct {
	Created int `json:"created" doc:"How many of the entries made a new item."`
	Updated int `json:"updated" doc:"How many named one that was there."`
}

func (t *target) changeItems(ctx context.Context, in *changeItemsInput) (*writeReply[itemCounts], error) {
	sent := in.JSON.value.Items
	if sent == nil {
		return nil, invalid("items", "is missing")
	}
	changes := make([]domain.ItemChange, len(sent))
	for i, entry := range sent {
		if entry.ItemID == "" {
			return nil, invalid(fmt.Sprintf("items[%d].item_id", i), "is missing")
		}
		changes[i] = entry.change(string(entry.ItemID))
	}
	created, err := t.service.ChangeItems(ctx, changes)
	return &writeReply[itemCounts]{t.written(), itemCounts{created, len(changes) - created}}, err
}

func (t *target) deleteItem(ctx context.Context, in *ChangedItemPath) (*Written, error) {
	err := t.service.RemoveItem(ctx, in.ID)
	return new(t.written()), err
}
