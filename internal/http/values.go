package http

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// identifier is text, or a JSON integer as its digits. It is empty only when its field was left out.
type identifier string

func (id *identifier) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	token, err := decoder.ReadToken()
	if err != nil {
		return err
	}
	kind := token.Kind()
	if kind != '"' && kind != '0' {
		return wrongKind(kind, "text or an integer")
	}
	text := token.String()
	switch {
	case text == "":
		return fault("is empty")
	case kind == '0' && strings.ContainsAny(text, ".eE"):
		return fault("is " + clip(text) + "; it must be text, or an integer with no point or exponent")
	}
	*id = identifier(text)
	return nil
}

func texts(ids []identifier) []string {
	return convert(ids, func(id identifier) string { return string(id) })
}

// number tells a value that was left out from 0, and refuses null.
type number struct {
	value float64
	given bool
}

func (n *number) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	token, err := decoder.ReadToken()
	if err != nil {
		return err
	}
	if token.Kind() != '0' {
		return wrongKind(token.Kind(), "a number")
	}
	if n.value, err = strconv.ParseFloat(token.String(), 64); err != nil {
		return fault("is out of range")
	}
	n.given = true
	return nil
}

// Schema implements huma.SchemaProvider.
func (number) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeNumber, Format: "double"}
}

// instant is an RFC 3339 time. It is zero when left out or null.
type instant time.Time

func (t *instant) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	const want = "an RFC 3339 time, such as 2024-05-01T18:30:00Z"
	token, err := decoder.ReadToken()
	if err != nil || token.Kind() == 'n' {
		return err
	}
	if token.Kind() != '"' {
		return wrongKind(token.Kind(), want)
	}
	parsed, err := time.Parse(time.RFC3339, strings.ToUpper(token.String()))
	// An offset can carry the year past what RFC 3339 can write in UTC.
	if year := parsed.UTC().Year(); err != nil || year < 1 || year > 9999 {
		return fault(fmt.Sprintf("is %q; it must be %s", clip(token.String()), want))
	}
	*t = instant(parsed.UTC()) // gob, between servers, refuses some offsets
	return nil
}

// Schema implements huma.SchemaProvider.
func (instant) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, Format: "date-time"}
}

// array stops decoding at maxArrayLength. It is nil only when left out or null.
type array[T any] []T

func (a *array[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	token, err := decoder.ReadToken()
	if err != nil || token.Kind() == 'n' {
		return err
	}
	if token.Kind() != '[' {
		return wrongKind(token.Kind(), "an array")
	}
	*a = array[T]{}
	at := decoder.StackPointer()
	for decoder.PeekKind() != ']' {
		if len(*a) == maxArrayLength {
			return &json.SemanticError{JSONPointer: at, Err: fault(fmt.Sprintf("has more entries than the limit of %d", maxArrayLength))}
		}
		var entry T
		*a = append(*a, entry)
		if err := json.UnmarshalDecode(decoder, &(*a)[len(*a)-1]); err != nil {
			return err
		}
	}
	_, err = decoder.ReadToken()
	return err
}

// names is a list option in a body: an array of exact names, or one value as the query would give it.
type names struct {
	exact  array[identifier]
	joined identifier
}

func (n *names) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if kind := decoder.PeekKind(); kind == '"' || kind == '0' {
		return n.joined.UnmarshalJSONFrom(decoder)
	}
	return n.exact.UnmarshalJSONFrom(decoder)
}

// Schema implements huma.SchemaProvider.
func (names) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeString}}
}

// optional tells a field that was left out, for which given is nil, from one that was sent. Null is the zero value.
type optional[T any] struct {
	given *T
}

func (o *optional[T]) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	o.given = new(T)
	return json.UnmarshalDecode(decoder, o.given)
}

// Schema implements huma.SchemaProvider.
func (optional[T]) Schema(r huma.Registry) *huma.Schema {
	return huma.SchemaFromType(r, reflect.TypeFor[T]())
}
