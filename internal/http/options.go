package http

import (
	"fmt"
	"slices"
	"strings"

	"thaw/internal/domain"
)

// CategoryQuery narrows a list or a search to some categories.
type CategoryQuery struct {
	Category []string `query:"category,explode" doc:"Only items in any of these categories, whatever the case. Repeat it or use commas; a value that is itself a category is not split."`
}

// FilterQuery holds the options that lists and questions share.
type FilterQuery struct {
	Limit int `query:"limit" minimum:"1" maximum:"1000" default:"10" doc:"How many items to return."`
	CategoryQuery
	Exclude []string `query:"exclude,explode" doc:"Ids of items to leave out. Repeat it or use commas; a value that is itself an item's id is not split."`
	Among   []string `query:"among,explode" doc:"Only these item ids, given as in exclude."`
	ExpressionQuery
}

// ExpressionQuery narrows a list or a search by the items' attributes.
type ExpressionQuery struct {
	Filter string `query:"filter" doc:"Only items that pass this expression over attributes and categories, such as price < 50 && brand == \"Acme\". An item that lacks an attribute fails that comparison."`
}

// ListQuery holds the options of a list.
type ListQuery struct {
	FilterQuery
	Offset    int     `query:"offset" minimum:"0" maximum:"1000000" doc:"How many items to skip."`
	Diversity float64 `query:"diversity" minimum:"0" maximum:"1" doc:"From 0, the most accurate list, to 1, the widest reach into the catalogue."`
	Explain   bool    `query:"explain" doc:"Say which of the user's ratings led to each item."`

	MaxPerCategory int           `query:"max_per_category" minimum:"1" maximum:"1000" doc:"At most this many items of one category on a page."`
	Repeat         domain.Repeat `query:"repeat" enum:"never,unbought,always" doc:"Which of the user's own items may come back; never if left out."`
	Placement      string        `query:"placement" doc:"A label of up to 64 bytes, such as home, by which results are reported."`
}

// Visitor is someone with no account.
type Visitor struct {
	Ratings    array[newRating] `json:"ratings,omitzero" maxItems:"10000"`
	Attributes sentAttributes   `json:"attributes,omitzero" doc:"What is known of the visitor, such as a country. It counts for less as ratings arrive."`
	FilterBody
}

// FilterBody holds the options of FilterQuery, as a body gives them.
type FilterBody struct {
	Limit    *int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"How many items to return; 10 if left out."`
	Category names   `json:"category,omitzero" doc:"Only items in any of these categories, whatever the case."`
	Exclude  names   `json:"exclude,omitzero" maxItems:"10000" doc:"Ids of items to leave out."`
	Among    names   `json:"among,omitzero" maxItems:"10000" doc:"Only these item ids. An empty array admits none."`
	Filter   *string `json:"filter,omitempty" doc:"Only items that pass this expression over attributes and categories."`
}

// ListBody holds the options that ListQuery adds, as a body gives them.
type ListBody struct {
	Offset    *int     `json:"offset,omitempty" minimum:"0" maximum:"1000000" doc:"How many items to skip."`
	Diversity *float64 `json:"diversity,omitempty" minimum:"0" maximum:"1" doc:"From 0, the most accurate list, to 1, the widest reach into the catalogue."`
	Explain   *bool    `json:"explain,omitempty" doc:"Say which of the ratings led to each item."`

	MaxPerCategory *int           `json:"max_per_category,omitempty" minimum:"1" maximum:"1000" doc:"At most this many items of one category on a page."`
	Repeat         *domain.Repeat `json:"repeat,omitempty" enum:"never,unbought,always" doc:"Which of the user's own items may come back; never if left out."`
	Placement      *string        `json:"placement,omitempty" doc:"A label of up to 64 bytes, such as home, by which results are reported."`
}

// addTo puts the body's options over those of the query.
func (b ListBody) addTo(o *domain.ListOptions) error {
	override(&o.Offset, b.Offset)
	override(&o.Diversity, b.Diversity)
	override(&o.Explain, b.Explain)
	override(&o.Repeat, b.Repeat)
	override(&o.Placement, b.Placement)
	return overrideCount("max_per_category", &o.MaxPerCategory, b.MaxPerCategory)
}

func (t *target) listOptions(q ListQuery) domain.ListOptions {
	o := t.filterOptions(q.FilterQuery)
	o.Offset, o.Diversity, o.Explain = q.Offset, q.Diversity, q.Explain
	o.MaxPerCategory, o.Repeat, o.Placement = q.MaxPerCategory, q.Repeat, q.Placement
	return o
}

func (t *target) filterOptions(q FilterQuery) domain.ListOptions {
	return domain.ListOptions{Limit: q.Limit, Categories: t.splitCategories(q.Category...), Exclude: t.splitItems(q.Exclude...),
		Among: t.splitItems(q.Among...), Filter: q.Filter}
}

// readVisitor returns a visitor's ratings, and adds the body's options to those of the query.
func (t *target) readVisitor(v Visitor, o *domain.ListOptions) ([]domain.Rating, error) {
	if err := t.addFilters(v.FilterBody, o); err != nil {
		return nil, err
	}
	o.Attributes = v.Attributes.whole()
	return ratingsOf(v.Ratings)
}

// addFilters joins the body's lists to those of the query, and puts its other options over them.
func (t *target) addFilters(b FilterBody, o *domain.ListOptions) error {
	o.Categories = slices.Concat(o.Categories, texts(b.Category.exact), t.splitCategories(string(b.Category.joined)))
	o.Exclude = slices.Concat(o.Exclude, texts(b.Exclude.exact), t.splitItems(string(b.Exclude.joined)))
	if b.Among.exact != nil || b.Among.joined != "" {
		o.Among = append([]string{}, slices.Concat(o.Among, texts(b.Among.exact), t.splitItems(string(b.Among.joined)))...)
	}
	override(&o.Filter, b.Filter)
	return overrideCount("limit", &o.Limit, b.Limit)
}

// overrideCount refuses 0, which the service would read as its default.
func overrideCount(field string, option, given *int) error {
	if given != nil && *given < 1 {
		return invalid(field, fmt.Sprintf("is %d; it must be from 1 to %d", *given, domain.MaxListLength))
	}
	override(option, given)
	return nil
}

func override[T any](option, given *T) {
	if given != nil {
		*option = *given
	}
}

func (t *target) splitItems(values ...string) []string { return splitCommas(values, t.service.HasItem) }

func (t *target) splitCategories(values ...string) []string {
	return convert(splitCommas(values, t.service.HasCategory), func(name string) string {
		if t.service.HasCategory(name) {
			return name
		}
		return strings.TrimSpace(name) // "Drama, Comedy"
	})
}

// splitCommas takes each value whole if it names something, and otherwise as a list. Escaping cannot
// tell the two apart, because URL libraries escape every comma.
func splitCommas(values []string, exists func(string) bool) []string {
	var parts []string
	for _, value := range values {
		if strings.Contains(value, ",") && exists(value) {
			parts = append(parts, value)
			continue
		}
		for part := range strings.FieldsFuncSeq(value, func(r rune) bool { return r == ',' }) {
			// One past the limit is enough for the service to refuse.
			if parts = append(parts, part); len(parts) > maxArrayLength {
				return parts
			}
		}
	}
	return parts
}
