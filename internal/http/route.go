package http

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

const jsonType = "application/json"

// route is what the types of a handler do not say about it.
type route struct {
	id, method, path string
	tag, summary     string
	description      string
	example          string // a request body that works on the demo
	writes           bool
	creates          bool // replies 201, or 200 if the thing was there
	maxBody          int  // in bytes, where it is not maxBodyBytes
}

// placing goes by the path, so that a new route of a user's cannot be served by the wrong partition.
func (r route) placing() placing {
	switch {
	case strings.HasPrefix(r.path, "/users/{id}"):
		return userInPath
	case r.path == "/users" && r.writes:
		return userInBody
	case r.path == "/items" && !r.writes, r.path == "/items/{id}/similar":
		return inCursor
	}
	return anyPartition
}

// reply is the output of a route that reads.
type reply[T any] struct {
	Body T
}

// Written is the part of a write's output that lets a client read its own writes on any replica.
type Written struct {
	Position string `header:"Thaw-Position"`
}

// writeReply is the output of a route that writes, and has something to say.
type writeReply[T any] struct {
	Written
	Body T
}

func (t *target) written() Written {
	return Written{Position: strconv.FormatInt(t.service.Position(), 10)}
}

// statusOfPut is 201 for what a request created, and 200 for what it found there.
func statusOfPut(created bool) int {
	if created {
		return http.StatusCreated
	}
	return http.StatusOK
}

// register serves a route and documents it. The input I declares parameters by huma's tags, and a body
// by a field named JSON of type jsonBody.
func register[I, O any](s *Server, r route, handle func(*target, context.Context, *I) (*O, error)) {
	g := &gate{server: s, writes: r.writes, placing: r.placing(), maxBody: cmp.Or(r.maxBody, maxBodyBytes)}
	op := r.operation()
	op.Middlewares = huma.Middlewares{g.admit}
	huma.Register(s.api, op, func(ctx context.Context, in *I) (*O, error) {
		out, err := handle(targetOf(ctx), ctx, in)
		if err != nil {
			return nil, problemOf(ctx, err)
		}
		return out, nil
	})

	spec := s.api.OpenAPI()
	g.op = operationAt(spec, r.method, r.path)
	if field, ok := reflect.TypeFor[I]().FieldByName("JSON"); ok {
		value, _ := field.Type.FieldByName("value")
		g.op.RequestBody = requestBody(spec, value.Type, r.example)
	}
	r.document(spec, g.op)
}

// apiConfig leaves out huma's own pages, and the $schema links that it would add to each reply.
func apiConfig() huma.Config {
	format := huma.Format{Marshal: func(w io.Writer, value any) error {
		writeJSON(w, value)
		return nil
	}}
	return huma.Config{
		OpenAPI:       newSpec(),
		Formats:       map[string]huma.Format{jsonType: format, "json": format}, // "json" stands for any +json type
		DefaultFormat: jsonType,
		Transformers:  []huma.Transformer{noteProblem},
	}
}

// noteProblem gives huma's errors and the handlers' one form, and tells the exchange of them.
func noteProblem(ctx huma.Context, _ string, body any) (any, error) {
	if model, ok := body.(*huma.ErrorModel); ok {
		body = problemOfModel(model)
	}
	if p, ok := body.(*problem); ok {
		_, w := humachi.Unwrap(ctx)
		exchangeOf(w).fail(p)
	}
	return body, nil
}

// writeJSON writes a nil slice as []. A reply that cannot be encoded is a bug, which observe makes a 500.
func writeJSON(w io.Writer, value any) {
	if writeIfList(w, value) {
		return
	}
	data, err := json.Marshal(value, jsontext.AllowInvalidUTF8(true)) // a problem may quote bad input
	if err != nil {
		panic(err)
	}
	_, _ = w.Write(append(data, '\n')) // it fails only when the client has gone
}

// convert maps between the domain's slices and the wire's.
func convert[From, To any](list []From, each func(From) To) []To {
	converted := make([]To, len(list))
	for i, entry := range list {
		converted[i] = each(entry)
	}
	return converted
}
