package http

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"sync/atomic"
	"time"

	"thaw/internal/tracing"
)

const (
	requestIDHeader   = "X-Request-Id"
	maxRequestIDBytes = 128
)

// exchange is the ResponseWriter that every handler sees, and holds what is known of one request. It
// keeps the status back until the first byte, so that a reply which fails to encode can still be a 500.
type exchange struct {
	http.ResponseWriter
	id      string
	body    []byte
	status  int
	sent    bool
	problem *problem
	metrics *spaceMetrics // of its space, once that is known

	fromPeer bool // another server has checked the key, and passed it on
	confined bool // its key is bound to a space
}

// exchangeOf relies on observe being the outermost middleware and the only one to wrap the writer.
func exchangeOf(w http.ResponseWriter) *exchange { return w.(*exchange) }

func (x *exchange) WriteHeader(status int) {
	if !x.sent {
		x.status = status
	}
}

func (x *exchange) Write(data []byte) (int, error) {
	x.sendHeader()
	return x.ResponseWriter.Write(data)
}

// Unwrap lets http.ResponseController reach the connection.
func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

func (x *exchange) sendHeader() {
	if !x.sent {
		x.sent = true
		x.ResponseWriter.WriteHeader(x.status)
	}
}

// fail records the problem that is about to be sent, and sets the status and headers that go with it.
func (x *exchange) fail(p *problem) {
	p.RequestID = x.id
	x.problem = p
	x.WriteHeader(p.Status)
	switch p.Status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		x.Header().Set("Retry-After", retryAfter)
	case http.StatusUnauthorized:
		x.Header().Set("WWW-Authenticate", "Bearer")
	}
}

// observe gives each request an id, turns a panic into a 500, and counts, traces and logs the outcome.
func (s *Server) observe(next http.Handler) http.Handler {
	prefix := rand.Text()[:10] + "-"
	var count atomic.Uint64
	spaceless := s.metrics.of(s.host.Default())
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := &exchange{ResponseWriter: w, id: r.Header.Get(requestIDHeader), status: http.StatusOK, metrics: spaceless}
		if x.id == "" || len(x.id) > maxRequestIDBytes || !isVisibleASCII(x.id) {
			x.id = prefix + strconv.FormatUint(count.Add(1), 10)
		}
		w.Header().Set(requestIDHeader, x.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		var span tracing.Span
		if tracing.On() && traced(r.URL.Path) {
			var ctx context.Context
			ctx, span = tracing.Request(r.Context(), r.Header)
			r = r.WithContext(ctx)
		}
		defer func() {
			if cause := recover(); cause != nil {
				refuse(x, problemOf(r.Context(), fmt.Errorf("panic: %v\n%s", cause, debug.Stack())))
			}
			x.sendHeader()
			took := time.Since(start)
			x.metrics.count(r, x.status, took)
			span.Answered(r.Method, r.Pattern, x.status)
			s.log(r, x, took, span)
		}()
		next.ServeHTTP(x, r)
	})
}

// traced leaves out probes, scrapes and the console's files, which would bury the rest.
func traced(path string) bool { return accessOf(path) != openAccess && path != metricsPath }

// log names the route, not the path, and the field, not the detail: the others can hold a user's id,
// which would outlive the user's erasure.
func (s *Server) log(r *http.Request, x *exchange, took time.Duration, span tracing.Span) {
	level := slog.LevelDebug
	switch {
	case x.problem == nil || r.Pattern == readyPath:
	case x.status == http.StatusTooManyRequests || x.status == http.StatusServiceUnavailable:
		level = slog.LevelWarn
	case x.status >= http.StatusInternalServerError:
		level = slog.LevelError
	default:
		level = slog.LevelInfo
	}
	if !s.logger.Enabled(r.Context(), level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("request_id", x.id),
		slog.String("method", clip(r.Method)),
		slog.String("route", cmp.Or(r.Pattern, unrouted)),
		slog.Int("status", x.status),
		slog.Duration("took", took),
		slog.String("client", r.RemoteAddr),
	}
	if id := span.TraceID(); id != "" {
		attrs = append(attrs, slog.String("trace_id", id))
	}
	if name := r.Header.Get(spaceHeader); name != "" {
		attrs = append(attrs, slog.String("space", clip(name)))
	}
	if x.problem != nil && x.problem.Field != "" {
		attrs = append(attrs, slog.String("field", x.problem.Field))
	}
	if x.problem != nil && x.problem.cause != nil {
		attrs = append(attrs, slog.String("cause", x.problem.cause.Error()))
	}
	s.logger.LogAttrs(r.Context(), level, "request", attrs...)
}
