package export_test

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"thaw/test/thawtest"
)

// collector takes OTLP on loopback, and keeps all that it is sent.
type collector struct {
	collectorpb.UnimplementedTraceServiceServer
	t *testing.T

	mu    sync.Mutex
	raw   []byte // over HTTP: the paths, the headers and the bodies
	spans []span
}

type span struct {
	*tracepb.Span
	attributes map[string]string // its own and its resource's
}

// overHTTP returns the variable that names the collector.
func (c *collector) overHTTP() string {
	return endpoint(c.t, func(_ http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		var sent collectorpb.ExportTraceServiceRequest
		if assert.NoError(c.t, err) && assert.NoError(c.t, proto.Unmarshal(body, &sent)) {
			_, _ = c.Export(r.Context(), &sent)
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		c.raw = fmt.Append(c.raw, r.URL, r.Header, string(body))
	})
}

func (c *collector) overGRPC() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(c.t, err)
	server := grpc.NewServer()
	collectorpb.RegisterTraceServiceServer(server, c)
	go func() { _ = server.Serve(listener) }()
	c.t.Cleanup(server.Stop)
	return "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://" + listener.Addr().String()
}

func endpoint(t *testing.T, handle http.HandlerFunc) string {
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return "OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL
}

func (c *collector) Export(_ context.Context, sent *collectorpb.ExportTraceServiceRequest) (*collectorpb.ExportTraceServiceResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, from := range sent.ResourceSpans {
		for _, scope := range from.ScopeSpans {
			for _, s := range scope.Spans {
				attributes := map[string]string{}
				for _, pair := range slices.Concat(from.Resource.Attributes, s.Attributes) {
					attributes[pair.Key] = pair.Value.GetStringValue()
					if n, ok := pair.Value.Value.(*commonpb.AnyValue_IntValue); ok {
						attributes[pair.Key] = strconv.FormatInt(n.IntValue, 10)
					}
				}
				c.spans = append(c.spans, span{s, attributes})
			}
		}
	}
	return &collectorpb.ExportTraceServiceResponse{}, nil
}

func (c *collector) bytes() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return string(c.raw)
}

const callerSpan = "00000000000000aa"

func traceID(n int) string { return fmt.Sprintf("%032x", n) }

// inTrace is a client of the server whose requests are in the nth trace.
func inTrace(s *thawtest.Server, n int) *thawtest.Server {
	client := *s
	client.Header = s.Header.Clone()
	client.Header.Set("Traceparent", "00-"+traceID(n)+"-"+callerSpan+"-01")
	return &client
}

// trace names each span of the nth trace by its line of descent from the caller, as in "a: POST /users > a: commit".
func (c *collector) trace(n int) map[string]span {
	c.mu.Lock()
	defer c.mu.Unlock()
	named := map[string]span{}
	var descend func(parent, line string)
	descend = func(parent, line string) {
		for _, s := range c.spans {
			if hex.EncodeToString(s.TraceId) == traceID(n) && hex.EncodeToString(s.ParentSpanId) == parent {
				name := line + s.attributes["service.name"] + ": " + s.Name
				named[name] = s
				descend(hex.EncodeToString(s.SpanId), name+" > ")
			}
		}
	}
	descend(callerSpan, "")
	return named
}

// find requires a span of the nth trace.
func (c *collector) find(n int, line string) span {
	c.t.Helper()
	named := c.trace(n)
	s, found := named[line]
	require.True(c.t, found, "no %q among %q", line, slices.Sorted(maps.Keys(named)))
	return s
}
