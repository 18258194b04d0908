package export_test

import (
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

func serve(t *testing.T, database string, env ...string) *thawtest.Server {
	t.Helper()
	return thawtest.Listen(t, thawtest.Command{Args: []string{"serve", "--database-url", database}, Env: env}).Ready()
}

func stop(t *testing.T, s *thawtest.Server) thawtest.Result {
	t.Helper()
	result := s.Stop()
	require.Zero(t, result.Status, result.Stderr)
	return result
}

func TestTheStandardVariablesChooseWhereSpansGoAndWhich(t *testing.T) {
	t.Parallel()
	database := pgtest.URL(t)

	t.Run("http, flushed on a clean stop", func(t *testing.T) {
		c := &collector{t: t}
		s := serve(t, database, c.overHTTP(), "OTEL_BSP_SCHEDULE_DELAY=3600000", "OTEL_EXPORTER_OTLP_HEADERS=x-team=a%20b",
			"OTEL_RESOURCE_ATTRIBUTES=region=eu")
		inTrace(s, 1).Expect(404, "GET", "/users/nobody", "")
		require.Empty(t, c.bytes())
		require.Contains(t, stop(t, s).Stderr, "trace_id="+traceID(1))
		request := c.find(1, "thaw: GET /users/{id}")
		require.Subset(t, request.attributes, map[string]string{
			"region": "eu", "http.route": "/users/{id}", "http.response.status_code": "404", "thaw.space": "default", "thaw.partition": "0",
		})
		require.Zero(t, request.Status.GetCode())
		require.Regexp(t, `^/v1/traces.*X-Team:\[a b\]`, c.bytes())
		require.Len(t, c.spans, 1, "probes are not traced")
	})
	t.Run("grpc, b3 and a sampler", func(t *testing.T) {
		c := &collector{t: t}
		s := serve(t, database, c.overGRPC(), "OTEL_EXPORTER_OTLP_PROTOCOL=grpc", "OTEL_PROPAGATORS=b3",
			"OTEL_TRACES_SAMPLER=parentbased_traceidratio", "OTEL_TRACES_SAMPLER_ARG=0")
		inTrace(s, 1).Expect(200, "GET", "/users", "")
		s.Header.Set("B3", traceID(2)+"-"+callerSpan+"-1")
		s.Expect(200, "GET", "/users", "")
		stop(t, s)
		c.find(2, "thaw: GET /users")
		require.Len(t, c.spans, 1)
	})
	t.Run("json", func(t *testing.T) {
		var sent atomic.Value
		s := serve(t, database, "OTEL_EXPORTER_OTLP_PROTOCOL=http/json", endpoint(t, func(_ http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			sent.Store(string(body))
		}))
		inTrace(s, 1).Expect(200, "GET", "/users", "")
		stop(t, s)
		require.Regexp(t, `"traceId":\s*"`+traceID(1), sent.Load())
	})
	t.Run("console", func(t *testing.T) {
		c := &collector{t: t}
		s := serve(t, database, c.overHTTP(), "OTEL_TRACES_EXPORTER=console")
		s.Header.Set("Traceparent", "not one")
		s.Expect(200, "GET", "/users", "")
		require.Contains(t, stop(t, s).Stdout, `"Name":"GET /users"`)
		require.Empty(t, c.bytes())
	})
	t.Run("a bad one", func(t *testing.T) {
		result := thawtest.Start(t, thawtest.Command{
			Args: []string{"serve", "--addr", "127.0.0.1:0", "--database-url", database},
			Env:  []string{(&collector{t: t}).overHTTP(), "OTEL_TRACES_SAMPLER=half"},
		}).Wait()
		require.Equal(t, 1, result.Status)
		require.Contains(t, result.Stderr, `OTEL_TRACES_SAMPLER is "half"`)
	})
}

func TestACollectorInTroubleHoldsUpNoRequestAndFillsNoLog(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		handle http.HandlerFunc
		logged string
	}{
		"it hangs up": {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, "the last spans were not sent"},
		"it refuses":  {func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) }, "401 Unauthorized"},
		"it never answers": {func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
		}, "the last spans were not sent"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// With these, a request or a stop that waited for the collector would outlast the test.
			s := serve(t, pgtest.URL(t), endpoint(t, c.handle), "OTEL_BSP_MAX_QUEUE_SIZE=4", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=1",
				"OTEL_BSP_EXPORT_TIMEOUT=3600000", "OTEL_EXPORTER_OTLP_TIMEOUT=3600000")
			for range 100 {
				s.Expect(200, "GET", "/users", "")
			}
			log := stop(t, s).Stderr
			require.Contains(t, log, c.logged)
			require.Equal(t, 1, strings.Count(log, "spans"), log)
		})
	}
}
