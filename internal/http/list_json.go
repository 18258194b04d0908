package http

import (
	"io"
	"math"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A list is by far the commonest reply, and reflection would be a twentieth of its cost. So it is written by hand,
// to the same bytes that its type's tags give.

const keptListBytes = 64 << 10 // a longer buffer is left to the collector

var listBuffers = sync.Pool{New: func() any { return new([]byte) }}

// writeIfList is writeJSON for a recommendationList, and reports whether the value was one.
func writeIfList(w io.Writer, value any) bool {
	list, isList := value.(recommendationList)
	if !isList {
		return false
	}
	buffer := listBuffers.Get().(*[]byte)
	*buffer = append(appendList((*buffer)[:0], &list), '\n')
	_, _ = w.Write(*buffer) // it fails only when the client has gone
	if cap(*buffer) <= keptListBytes {
		listBuffers.Put(buffer)
	}
	return true
}

func appendList(b []byte, list *recommendationList) []byte {
	if b = append(b, '{'); list.UserID != "" {
		b = append(appendText(b, `"user_id":`, list.UserID), ',')
	}
	b = appendText(appendText(b, `"source":`, string(list.Source)), `,"list_id":`, list.ListID)
	b = append(b, `,"items":[`...)
	for i := range list.Items {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendRecommendation(b, &list.Items[i])
	}
	return append(b, "]}"...)
}

func appendRecommendation(b []byte, r *recommendation) []byte {
	b = append(appendText(appendText(b, `{"item_id":`, r.ItemID), `,"title":`, r.Title), `,"categories":[`...)
	separator := ""
	for _, name := range r.Categories {
		b, separator = appendText(b, separator, name), ","
	}
	if len(r.Attributes) == 0 {
		b = append(b, `],"attributes":{}`...)
	} else {
		b = appendValue(b, `],"attributes":`, r.Attributes)
	}
	b = appendNumber(appendNumber(b, `,"score":`, r.Score), `,"predicted_rating":`, r.PredictedRating)
	if r.Explanation != nil {
		b = appendValue(b, `,"explanation":`, r.Explanation)
	}
	return append(b, '}')
}

func appendText(b []byte, before, text string) []byte {
	b, _ = jsontext.AppendQuote(append(b, before...), text) // Its one error says that it has replaced invalid UTF-8.
	return b
}

func appendNumber(b []byte, before string, number float64) []byte {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return appendValue(b, before, number) // which refuses it
	}
	return jsontext.AppendFloat(append(b, before...), number, 64)
}

func appendValue[T any](b []byte, before string, value T) []byte {
	data, err := json.Marshal(value, jsontext.AllowInvalidUTF8(true))
	if err != nil {
		panic(err)
	}
	return append(append(b, before...), data...)
}
