// Package export sets up OpenTelemetry's SDK from the standard OTEL_* variables. It stands apart from tracing so that
// only the program links the exporters, and not each package that makes a span.
package export

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"time"

	"github.com/go-logr/logr/funcr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/exporters/stdout/stdouttrace"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"thaw/internal/tracing"
)

// flushTimeout is how long a server that is stopping waits for its collector.
const flushTimeout = 3 * time.Second

// Start turns tracing on if the environment names an endpoint or an exporter. stop sends the spans that are left.
func Start(ctx context.Context, log *slog.Logger, version string) (stop func(), err error) {
	s, err := readSettings()
	if err != nil {
		return nil, err
	}
	if s.exporter == "none" {
		return func() {}, nil
	}
	// The SDK returns few of its errors. It gives the rest to these two, and carries on without the setting.
	trouble := &complaints{log: log, now: time.Now}
	otel.SetErrorHandler(trouble)
	otel.SetLogger(funcr.New(func(_, text string) { trouble.note(text) }, funcr.Options{}))
	provider, err := s.provider(ctx, version)
	if err != nil {
		return nil, err
	}
	stop = func() {
		tracing.TurnOff()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTimeout)
		defer cancel()
		if provider.Shutdown(ctx) != nil {
			log.Warn("the last spans were not sent", "waited", flushTimeout)
		}
	}
	if text := trouble.started(); text != "" {
		stop()
		return nil, fmt.Errorf("an OTEL_* variable cannot be used: %s", text)
	}
	tracing.TurnOn(provider.Tracer("thaw", trace.WithInstrumentationVersion(version)), s.propagator)
	log.Info("tracing", "exporter", s.exporter, "protocol", s.protocol)
	return stop, nil
}

// provider queues spans, and drops them when its queue is full, so that no request waits for a collector.
func (s settings) provider(ctx context.Context, version string) (*sdktrace.TracerProvider, error) {
	// The process's own attributes are left out: its arguments may hold a key.
	self, err := resource.New(ctx, resource.WithTelemetrySDK(), resource.WithHost(), resource.WithAttributes(
		attribute.String("service.name", "thaw"), attribute.String("service.version", version), attribute.String("service.instance.id", rand.Text()),
	), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES must be pairs such as team=shop,region=eu: %w", err)
	}
	var exporter sdktrace.SpanExporter
	switch {
	case s.exporter == "console":
		exporter, err = stdouttrace.New()
	case s.protocol == "grpc":
		exporter, err = otlptracegrpc.New(ctx)
	default:
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("the OTEL_EXPORTER_OTLP_* variables cannot be used: %w", err)
	}
	return sdktrace.NewTracerProvider(sdktrace.WithResource(self), sdktrace.WithBatcher(exporter), sdktrace.WithoutPanicRecording()), nil
}
