package http

import (
	"cmp"
	"context"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-chi/chi/v5"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
	"thaw/internal/tracing"
)

const (
	spaceHeader = spaces.SpaceHeader
	// maxCallBytes holds the largest part of a write that one server sends to another.
	maxCallBytes = 64 << 20
)

// target is where a request is served. The handlers are its methods.
type target struct {
	space     *spaces.Space
	partition int
	service   *recsys.Service // the partition's
	metrics   *spaceMetrics
}

type targetKey struct{}

func targetOf(ctx context.Context) *target { return ctx.Value(targetKey{}).(*target) }

// placing says which partition of a space serves a route.
type placing int

const (
	anyPartition placing = iota
	userInPath
	userInBody
	inCursor // where a ranking of items began, since another partition's would differ
)

// spaceNamed is the name of the space that a request asks for.
func (s *Server) spaceNamed(r *http.Request) (string, *problem) {
	switch names := r.Header[spaceHeader]; {
	case len(names) == 0:
		return s.host.Usual(), nil
	case len(names) > 1:
		return "", invalid(spaceHeader, "is given more than once")
	default:
		// An empty one is more likely a variable that was not set than a wish for the default space.
		if err := domain.CheckSpaceName(names[0]); err != nil {
			return "", invalid(spaceHeader, err.Error())
		}
		return names[0], nil
	}
}

// findSpace notes the request's space in its exchange.
func (s *Server) findSpace(x *exchange, r *http.Request) (*spaces.Space, *problem) {
	name, p := s.spaceNamed(r)
	if p != nil {
		return nil, p
	}
	space, err := s.host.Find(r.Context(), name)
	switch {
	case err != nil && x.fromPeer:
		return nil, misdirected()
	case err != nil:
		return nil, problemOf(r.Context(), err)
	}
	x.metrics = s.metrics.of(space)
	return space, nil
}

func misdirected() *problem {
	return newProblem(http.StatusMisdirectedRequest, spaces.PeerHeader, "the header %s is for Thaw's own servers, and this request is not for this one", spaces.PeerHeader)
}

// partitionFor chooses the partition, and reports whether another would do as well. A user with no id yet goes to
// any that is served, at random.
func (g *gate) partitionFor(ctx huma.Context, x *exchange, space *spaces.Space) (partition int, free bool) {
	if space.Partitions == 1 {
		return 0, false
	}
	switch g.placing {
	case userInPath:
		return space.PartitionOf(ctx.Param("id")), false
	case userInBody:
		var sent newUser
		if decodeJSON(x.body, &sent) == nil && sent.ID != "" {
			return space.PartitionOf(string(sent.ID)), false
		}
		drawn := rand.IntN(space.Partitions)
		if !x.fromPeer && space.Served(drawn) {
			return drawn, true
		}
		return space.Any(drawn), true
	case inCursor:
		if partition, _, found := spaces.CutCursor(ctx.Query("cursor"), space.Partitions); found {
			return partition, false
		}
	}
	return space.Any(0), !g.writes
}

// place returns where a request is served on this server. It returns nil once another has answered it.
func (g *gate) place(ctx huma.Context, x *exchange, r *http.Request) (*target, *problem) {
	space, p := g.server.findSpace(x, r)
	for try := 0; p == nil; try++ {
		partition, free := g.partitionFor(ctx, x, space)
		tracing.Place(r.Context(), space.Name, partition)
		if service := space.Here(partition); service != nil {
			return &target{space, partition, service, x.metrics}, nil
		}
		if failed := g.forward(x, r, space, partition); failed == nil || !free || try > 0 || g.writes && spaces.MayHaveArrived(failed.cause) {
			return nil, failed
		}
	}
	return nil, p
}

// passedBack are the headers of a holder's reply that reach the client.
var passedBack = []string{"Content-Type", "Location", "Retry-After", positionHeader}

// uriOf escapes a path afresh. URL.RequestURI would turn %2F into a slash if the client left another byte unescaped.
func uriOf(u *url.URL) string {
	segments := strings.Split(cmp.Or(u.RawPath, u.EscapedPath()), "/")
	for i, segment := range segments {
		plain, _ := url.PathUnescape(segment) // The server has parsed it.
		segments[i] = escapeID(plain)
	}
	return strings.Join(segments, "/") + "?" + u.RawQuery
}

// forward has a holder answer. The client's key stays here, where it was checked.
func (g *gate) forward(x *exchange, r *http.Request, space *spaces.Space, partition int) *problem {
	if x.fromPeer { // A request makes one hop at most.
		return misdirected()
	}
	header := http.Header{requestIDHeader: {x.id}}
	if position := r.Header.Get(positionHeader); position != "" {
		header.Set(positionHeader, position)
	}
	ctx, cancel := context.WithTimeout(r.Context(), hopTimeout)
	defer cancel()
	reply, err := space.Pass(ctx, partition, spaces.Request{Method: r.Method, URI: uriOf(r.URL), Header: header, Body: x.body, Writes: g.writes})
	if err != nil {
		return problemOf(r.Context(), err)
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body) // whole, so that a holder's death cannot pass for a short reply
	if err != nil {
		return problemOf(r.Context(), space.Unheld(partition, err))
	}
	for _, name := range passedBack {
		if value := reply.Header.Get(name); value != "" {
			x.Header().Set(name, value)
		}
	}
	x.WriteHeader(reply.StatusCode)
	_, _ = x.Write(body)
	return nil
}

// answerPeer does another server's call. The guard has checked its token.
func (s *Server) answerPeer(w http.ResponseWriter, r *http.Request) {
	x := exchangeOf(w)
	space, p := s.findSpace(x, r)
	partition, err := strconv.Atoi(chi.URLParam(r, "partition"))
	if p != nil || !x.fromPeer || err != nil || partition < 0 || partition >= space.Partitions || space.Serving(partition) == nil {
		refuse(w, cmp.Or(p, misdirected()))
		return
	}
	tracing.Place(r.Context(), space.Name, partition)
	if err := spaces.Answer(r.Context(), space.Serving(partition), chi.URLParam(r, "call"), io.LimitReader(r.Body, maxCallBytes), w); err != nil {
		refuse(w, problemOf(r.Context(), err))
	}
}

// paged returns a page of items. In a partitioned space its cursors name the partition.
func (t *target) paged(ctx context.Context, q domain.ItemQuery, read func(domain.ItemQuery) (domain.ItemPage, error)) (domain.ItemPage, error) {
	if t.space.Partitions == 1 {
		return read(q)
	}
	if _, rest, found := spaces.CutCursor(q.Cursor, t.space.Partitions); found {
		q.Cursor = rest
	}
	page, err := read(q)
	if t.counted(ctx, page.Items...); page.NextCursor != "" {
		page.NextCursor = spaces.Cursor(t.partition, page.NextCursor)
	}
	return page, err
}

// counted gives items their ratings in the whole space.
func (t *target) counted(ctx context.Context, items ...domain.ItemInfo) []domain.ItemInfo {
	t.space.CountRatings(ctx, t.partition, items)
	return items
}
