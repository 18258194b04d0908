package tracing_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"

	"thaw/internal/domain"
	"thaw/internal/tracing"
)

func record(t *testing.T) *tracetest.SpanRecorder {
	recorder := tracetest.NewSpanRecorder()
	tracing.TurnOn(sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder)).Tracer("test"), propagation.TraceContext{})
	t.Cleanup(tracing.TurnOff)
	return recorder
}

// caller is the header of a request in the nth trace. Its flags are 01 if that is sampled.
func caller(n int, flags string) http.Header {
	return http.Header{"Traceparent": {fmt.Sprintf("00-%032x-00000000000000aa-%s", n, flags)}}
}

func TestWhileOffNothingIsAllocated(t *testing.T) {
	incoming, outgoing, partitions := caller(1, "01"), http.Header{}, []int{0, 1}
	everyHook := func() {
		ctx, request := tracing.Request(context.Background(), incoming)
		tracing.Place(ctx, "shop", 1)
		wait := tracing.Wait(ctx)
		ctx, commit := tracing.BeginCommit(ctx)
		commit.Serve(1, func(int) tracing.Span { return wait })
		commit.End(nil)
		wait.End(nil)
		ctx, across := tracing.Across(ctx, "shop", partitions)
		tracing.Hop{Call: "prepare", Server: "http://thaw-1:8080", Space: "shop"}.Start(ctx, outgoing).Replied(200)
		across.End(nil)
		request.Answered("POST", "/users", 201)
	}
	require.Zero(t, testing.AllocsPerRun(100, everyHook))
	require.Empty(t, outgoing)

	recorder := record(t)
	everyHook()
	require.Len(t, recorder.Ended(), 5, "the same calls make spans once it is on")
}

func TestASharedCommitIsLinkedWithEachSampledWait(t *testing.T) {
	recorder := record(t)
	var waits []tracing.Span
	for n, flags := range []string{"00", "01", "01"} {
		ctx, _ := tracing.Request(t.Context(), caller(n+1, flags))
		waits = append(waits, tracing.Wait(ctx))
	}
	serve := func(counts ...int) {
		_, commit := tracing.BeginCommit(t.Context())
		for _, writes := range counts {
			commit.Serve(writes, func(i int) tracing.Span { return waits[i] })
		}
		commit.End(nil)
	}
	serve(1)
	require.Empty(t, recorder.Ended(), "no request of that commit is sampled")

	serve(2, 3) // as when it is made again, and another write has come
	for _, wait := range waits {
		wait.End(nil)
	}
	require.Len(t, recorder.Ended(), 3)
	commit, sampled := recorder.Ended()[0], recorder.Ended()[1:]
	require.Equal(t, sampled[0].SpanContext(), commit.Parent())
	require.Contains(t, commit.Attributes(), attribute.Int("thaw.commit.writes", 3))
	require.Len(t, commit.Links(), 2)
	for i, wait := range sampled {
		require.Equal(t, wait.SpanContext(), commit.Links()[i].SpanContext)
		require.Equal(t, []sdktrace.Link{{SpanContext: commit.SpanContext()}}, wait.Links())
	}
}

func TestOnlyTheServersTroubleIsAFailureAndItsTextIsLeftOut(t *testing.T) {
	for err, kind := range map[error]string{
		nil:                                     "",
		domain.Missing("user", "ada"):           "",
		domain.OutOfReach(errors.New("ada")):    "unavailable",
		domain.Failure(errors.New("ada's row")): "failed",
	} {
		recorder := record(t)
		ctx, _ := tracing.Request(t.Context(), nil)
		tracing.Wait(ctx).End(err)
		span := recorder.Ended()[0]
		require.Empty(t, span.Events())
		if kind == "" {
			require.Zero(t, span.Status())
			require.Empty(t, span.Attributes())
			continue
		}
		require.Equal(t, sdktrace.Status{Code: codes.Error}, span.Status())
		require.Equal(t, []attribute.KeyValue{attribute.String("error.type", kind)}, span.Attributes())
	}
}
