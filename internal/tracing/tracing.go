// Package tracing makes OpenTelemetry spans for requests, hops between servers, and commits. It is on or off for the
// whole process. While it is off, no function here allocates.
//
// A span outlives the erasure of a user, so it must hold no user's id. That is why spans are made only here, and
// why they keep no path, query or text of an error.
package tracing

import (
	"sync/atomic"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

type tracer struct {
	trace.Tracer
	propagator propagation.TextMapPropagator
}

// active is nil while tracing is off.
var active atomic.Pointer[tracer]

// TurnOn has spans made by t, and named in headers by p.
func TurnOn(t trace.Tracer, p propagation.TextMapPropagator) { active.Store(&tracer{t, p}) }

// TurnOff lets the spans that are under way end, and starts no more.
func TurnOff() { active.Store(nil) }

// On reports whether spans are being made.
func On() bool { return active.Load() != nil }
