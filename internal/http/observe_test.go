package http

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"math"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
)

func TestRequestIDs(t *testing.T) {
	t.Parallel()
	c := serve(t, unready(), Config{})
	idOf := func(c client) string { return c.must(t, 200, "GET /healthz", "").header.Get("X-Request-Id") }
	if first, second := idOf(c), idOf(c); first == "" || first == second {
		t.Errorf("generated %q and %q", first, second)
	}
	for sent, kept := range map[string]bool{"trace-42": true, "two words": false, "é": false, strings.Repeat("x", 129): false} {
		if got := idOf(c.with("X-Request-Id", sent)); got == "" || (got == sent) != kept {
			t.Errorf("sent %q, got %q", sent, got)
		}
	}
}

func TestLogsHoldFailuresAndNoSecrets(t *testing.T) {
	t.Parallel()
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	s := serve(t, unready(), Config{APIKeys: []string{"secret-key"}, Logger: logger}).server
	for _, test := range []struct{ path, key, want string }{
		{"/healthz", "", `DEBUG .* route=/healthz status=200`},
		{"/readyz", "", `DEBUG .* route=/readyz status=503`},
		{"/users/secret-user", "secret-typo", `INFO .* route=none status=401 .* field=Authorization`},
		{"/users/secret-user", "secret-key", `WARN .* route=/users/\{id\} status=503`},
	} {
		log.Reset()
		r, w := httptest.NewRequest("GET", test.path, nil), httptest.NewRecorder()
		r.Header.Set("Authorization", "Bearer "+test.key)
		s.ServeHTTP(w, r)
		line := log.String()
		if !regexp.MustCompile(test.want).MatchString(line) || !strings.Contains(line, "request_id="+w.Header().Get("X-Request-Id")) ||
			strings.Contains(line+w.Body.String(), "secret") {
			t.Errorf("%s logged %s, want %s", test.path, line, test.want)
		}
	}
}

func TestFaultsAreLoggedAndNotShown(t *testing.T) {
	t.Parallel()
	for cause, fault := range map[string]func() (*reply[float64], error){
		"inner detail":  func() (*reply[float64], error) { return nil, errors.New("inner detail") },
		"panic: broken": func() (*reply[float64], error) { panic("broken") },
		"NaN":           func() (*reply[float64], error) { return &reply[float64]{math.NaN()}, nil },
	} {
		var log bytes.Buffer
		s := serve(t, unready(), Config{Logger: slog.New(slog.NewTextHandler(&log, nil))}).server
		register(s, route{id: "fault", method: "GET", path: "/fault"}, func(*target, context.Context, *struct{}) (*reply[float64], error) { return fault() })
		got := handle(s, "GET", "/fault", nil)
		got.wantProblem(t, 500, "", "its log")
		if strings.Contains(got.body, cause) || !strings.Contains(log.String(), cause) || !strings.Contains(log.String(), "level=ERROR") || s.reads.used.Load() != 0 {
			t.Errorf("replied %s and logged %s", got.body, log.String())
		}
	}
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	s := serveSample(t).server
	traffic := func(userID string) string {
		handle(s, "GET", "/users/"+userID+"/recommendations", nil)
		handle(s, "GET", "/users/no-"+userID, nil)
		handle(s, "METHOD"+userID, "/path/"+userID, nil)
		handle(s, "POST", "/recommendations", strings.NewReader("{}"))
		return handle(s, "GET", "/metrics", nil).body
	}
	traffic("1")
	before, after := traffic("2"), traffic("3")
	for _, want := range []string{
		`thaw_http_requests_total{method="GET",route="/users/{id}",status="404"} 3`,
		`thaw_http_requests_total{method="any",route="none",status="404"} 3`,
		`thaw_http_request_duration_seconds_count{method="GET",route="/users/{id}/recommendations"} 3`,
		`thaw_lists_total{source="graph"} 3`, `thaw_lists_total{source="popular"} 3`,
		`thaw_ready 1`, `thaw_database_up 1`, `thaw_write_queue_depth 0`, `thaw_http_reads_in_flight 0`,
		`thaw_replica_lag_seconds `, `thaw_log_position `, `go_gc_heap_live_bytes `,
		`thaw_prediction_rmse{filter="online"} 0.`, `thaw_prediction_rmse{filter="batch"} 0.`,
	} {
		if !strings.Contains(after, "\n"+want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
	if strings.Count(before, "\n") != strings.Count(after, "\n") {
		t.Error("another user added a series")
	}
}
