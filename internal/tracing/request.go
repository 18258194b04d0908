package tracing

import (
	"context"
	"net/url"
	"slices"
	"strconv"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

const methodKey = attribute.Key("http.request.method")

// methods are those that a span may name. Any other is a client's own text.
var methods = []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "CONNECT", "TRACE"}

// Request starts the span of a request, in the trace that its headers name. End it with Answered.
func Request(ctx context.Context, header map[string][]string) (context.Context, Span) {
	t := active.Load()
	if t == nil {
		return ctx, Span{}
	}
	ctx = t.propagator.Extract(ctx, propagation.HeaderCarrier(header))
	// A tracestate is the caller's own text, and would be exported with every span.
	if caller := trace.SpanContextFromContext(ctx); caller.TraceState().Len() > 0 {
		ctx = trace.ContextWithRemoteSpanContext(ctx, caller.WithTraceState(trace.TraceState{}))
	}
	ctx, span := t.Start(ctx, "HTTP", trace.WithSpanKind(trace.SpanKindServer))
	return ctx, Span{span}
}

// Place notes which partition a request is for. The space must be one that exists.
func Place(ctx context.Context, space string, partition int) {
	if s := current(ctx); s.recording() {
		s.span.SetAttributes(spaceKey.String(space), partitionKey.Int(partition))
	}
}

// Answered ends a request's span. route is a pattern such as /users/{id}, or empty if the request reached none.
func (s Span) Answered(method, route string, status int) {
	if !s.recording() {
		return
	}
	name := method
	if !slices.Contains(methods, method) {
		name, method = "HTTP", "_OTHER"
	}
	if route != "" {
		name += " " + route
		s.span.SetAttributes(attribute.String("http.route", route))
	}
	s.span.SetName(name)
	s.span.SetAttributes(methodKey.String(method))
	s.Replied(status)
}

// Hop is a request to another server.
type Hop struct {
	Call      string // its name; "forward" for a client's request
	Server    string // the other's URL
	Space     string
	Partition int
}

// Start starts the hop's span, and names it in the headers. End it with Replied, or with Lost.
func (h Hop) Start(ctx context.Context, header map[string][]string) Span {
	t := active.Load()
	if t == nil {
		return Span{}
	}
	ctx, span := t.Start(withinCommit(ctx), "hop "+h.Call, trace.WithSpanKind(trace.SpanKindClient))
	t.propagator.Inject(ctx, propagation.HeaderCarrier(header))
	if !span.IsRecording() {
		return Span{}
	}
	span.SetAttributes(spaceKey.String(h.Space), partitionKey.Int(h.Partition))
	if server, err := url.Parse(h.Server); err == nil {
		span.SetAttributes(attribute.String("server.address", server.Hostname()))
		if port, err := strconv.Atoi(server.Port()); err == nil {
			span.SetAttributes(attribute.Int("server.port", port))
		}
	}
	return Span{span}
}

// Replied ends a span with an HTTP status. From 500 up, it has failed.
func (s Span) Replied(status int) {
	if !s.recording() {
		return
	}
	s.span.SetAttributes(statusKey.Int(status))
	if status >= 500 {
		s.fail(strconv.Itoa(status))
	}
	s.span.End()
}

// Lost ends a hop to which no reply came.
func (s Span) Lost() {
	if s.recording() {
		s.fail("no_reply")
		s.span.End()
	}
}
