package tracing

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"thaw/internal/domain"
)

const (
	spaceKey     = attribute.Key("thaw.space")
	partitionKey = attribute.Key("thaw.partition")
	statusKey    = attribute.Key("http.response.status_code")
)

// failures are the kinds of error that are the server's trouble, and not the caller's doing.
var failures = map[domain.Code]string{domain.Overloaded: "overloaded", domain.Unavailable: "unavailable", domain.Failed: "failed"}

// Span is a piece of work under way. Its zero value does nothing.
type Span struct{ span trace.Span }

func (s Span) recording() bool { return s.span != nil && s.span.IsRecording() }

// TraceID is empty unless the span will be exported.
func (s Span) TraceID() string {
	if s.span == nil || !s.span.SpanContext().IsSampled() {
		return ""
	}
	return s.span.SpanContext().TraceID().String()
}

// End ends the span. It has failed if err is a domain.Error that is not the caller's doing.
func (s Span) End(err error) {
	if !s.recording() {
		return
	}
	if known, ok := errors.AsType[*domain.Error](err); ok && failures[known.Code] != "" {
		s.fail(failures[known.Code])
	}
	s.span.End()
}

func (s Span) fail(kind string) {
	s.span.SetAttributes(attribute.String("error.type", kind))
	s.span.SetStatus(codes.Error, "")
}

// current is the span that new ones are children of.
func current(ctx context.Context) Span {
	if active.Load() == nil {
		return Span{}
	}
	return Span{trace.SpanFromContext(ctx)}
}
