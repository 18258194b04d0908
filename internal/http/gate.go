package http

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
)

const positionHeader = "Thaw-Position"

// gate stands before one route's handler. All that waits on the client or on the log comes before a
// read is counted, so that slow clients cannot use up the quota.
type gate struct {
	server  *Server
	op      *huma.Operation
	writes  bool // the service bounds those, so that a stalled database cannot starve lists
	placing placing
	maxBody int
}

func (g *gate) admit(ctx huma.Context, next func(huma.Context)) {
	r, w := humachi.Unwrap(ctx)
	switch p := g.pass(ctx, exchangeOf(w), r, next); {
	case p == nil:
	case p.unread:
		linger(w, r, p)
	default:
		refuse(w, p)
	}
}

func (g *gate) pass(ctx huma.Context, x *exchange, r *http.Request, handle func(huma.Context)) *problem {
	if p := g.checkQuery(r.URL.RawQuery); p != nil {
		return p
	}
	if g.op.RequestBody != nil {
		body := upload{held: &g.server.heldBytes, limit: g.maxBody}
		defer body.release()
		if p := body.read(r); p != nil {
			return p
		}
		x.body = body.data.Bytes()
	}
	t, p := g.place(ctx, x, r)
	if t == nil {
		return p
	}
	if p := t.awaitPosition(r); p != nil {
		return p
	}
	if !g.writes {
		if !g.server.reads.take(1) {
			return busy("requests")
		}
		defer g.server.reads.give(1)
	}
	handle(huma.WithValue(ctx, targetKey{}, t))
	return nil
}

// checkQuery refuses what would otherwise be dropped in silence: a misspelt parameter, a bad escape, a
// second value. Names that start with "_" are left to clients, for defeating caches.
func (g *gate) checkQuery(raw string) *problem {
	if raw == "" {
		return nil
	}
	query, err := url.ParseQuery(raw)
	if err != nil {
		return newProblem(http.StatusBadRequest, "query", "the query is malformed (%s); in a value, write %% as %%25 and ; as %%3B", clip(err.Error()))
	}
	for _, param := range g.op.Parameters {
		if param.In != "query" {
			continue
		}
		if len(query[param.Name]) > 1 && param.Schema.Type != huma.TypeArray {
			return invalid(param.Name, "is given more than once")
		}
		delete(query, param.Name)
	}
	maps.DeleteFunc(query, func(name string, _ []string) bool { return strings.HasPrefix(name, "_") })
	if len(query) == 0 {
		return nil
	}
	var known []string
	for _, param := range g.op.Parameters {
		if param.In == "query" {
			known = append(known, param.Name)
		}
	}
	first := slices.Min(slices.Collect(maps.Keys(query)))
	return invalid(clip(first), "is not a query parameter of this route, which takes "+cmp.Or(strings.Join(known, ", "), "none"))
}

func (t *target) awaitPosition(r *http.Request) *problem {
	text := r.Header.Get(positionHeader)
	if text == "" {
		return nil
	}
	position, err := strconv.ParseInt(text, 10, 64)
	if err != nil || position < 0 {
		return invalid(positionHeader, "must be the whole number that a write replied with")
	}
	if t.space.Partitions > 1 { // The position may be another partition's, so all that is committed is awaited.
		err = t.space.Level(r.Context(), t.partition, !strings.HasPrefix(r.URL.Path, "/users/"))
	} else {
		err = t.service.Await(r.Context(), position)
	}
	if err != nil {
		return problemOf(r.Context(), err)
	}
	return nil
}
