package postgres

import (
	"encoding/json"

	"github.com/jackc/pgx/v5"

	"thaw/internal/index"
)

const selectItems = "SELECT key, id, title, categories, hidden, description, attributes::text, embedding FROM thaw.items"

const (
	itemColumns = "key, id, title, categories, hidden, description, attributes, embedding"
	replaceItem = `ON CONFLICT (key) DO UPDATE SET (title, categories, hidden, description, attributes, embedding) =
		(excluded.title, excluded.categories, excluded.hidden, excluded.description, excluded.attributes, excluded.embedding)`
)

// maxNumbers is about how much of the embeddings one statement carries.
const maxNumbers = 1 << 20

func scanItems(items *[]index.ItemRecord) func(pgx.Rows) error {
	return eachRow(func(row pgx.Rows) error {
		var item index.ItemRecord
		var attributes []byte
		err := row.Scan(&item.Key, &item.ID, &item.Title, &item.Categories, &item.Hidden, &item.Description, &attributes, &item.Embedding)
		if err != nil {
			return err
		}
		if len(item.Categories) == 0 {
			item.Categories = nil
		}
		item.Attributes, err = decodeAttributes(attributes)
		*items = append(*items, item)
		return err
	})
}

func writeItems(batch *pgx.Batch, items []index.ItemRecord) { writeItemsTo(batch, "thaw.items", items) }

// writeItemsTo inserts or replaces. Postgres has no ragged arrays, so each item's categories travel as JSON, and
// the embeddings end to end.
func writeItemsTo(batch *pgx.Batch, table string, items []index.ItemRecord) {
	for len(items) > 0 {
		var keys, firsts, lasts []int32
		var ids, titles, categories, descriptions []string
		var attributes []*string
		var hidden []bool
		var numbers []float32
		for ; len(items) > 0 && len(numbers) < maxNumbers; items = items[1:] {
			item := items[0]
			encoded, _ := json.Marshal(array(item.Categories))
			keys, ids, titles = append(keys, item.Key), append(ids, item.ID), append(titles, item.Title)
			categories, hidden = append(categories, string(encoded)), append(hidden, item.Hidden)
			descriptions, attributes = append(descriptions, item.Description), append(attributes, encodeAttributes(item.Attributes))
			firsts = append(firsts, int32(len(numbers))+1)
			numbers = append(numbers, item.Embedding...)
			lasts = append(lasts, int32(len(numbers)))
		}
		batch.Queue(`
			INSERT INTO `+table+` (`+itemColumns+`)
			SELECT key, id, title, ARRAY(SELECT json_array_elements_text(categories::json)), hidden, description, attributes::jsonb,
				CASE WHEN first <= last THEN ($10::float4[])[first:last] END
			FROM unnest($1::int4[], $2::text[], $3::text[], $4::text[], $5::bool[], $6::text[], $7::text[], $8::int4[], $9::int4[])
				AS item (key, id, title, categories, hidden, description, attributes, first, last)
			`+replaceItem,
			keys, ids, titles, categories, hidden, descriptions, attributes, firsts, lasts, array(numbers))
	}
}
