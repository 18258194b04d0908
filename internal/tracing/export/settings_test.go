package export

import (
	"bytes"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"thaw/internal/tracing"
)

// TestMain keeps the tests, and the servers that they start, from any collector that the environment names.
func TestMain(m *testing.M) {
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "OTEL_") {
			os.Unsetenv(name)
		}
	}
	m.Run()
}

func setAll(t *testing.T, pairs string) {
	for pair := range strings.FieldsSeq(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
}

func unusedEndpoint(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the collector was called") }))
	t.Cleanup(server.Close)
	return "OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL + " "
}

func TestItIsOffUnlessAskedFor(t *testing.T) {
	endpoint := unusedEndpoint(t)
	for name, pairs := range map[string]string{
		"no variable":                "",
		"no endpoint or exporter":    "OTEL_SERVICE_NAME=shop OTEL_TRACES_SAMPLER=another-program's",
		"disabled":                   endpoint + "OTEL_SDK_DISABLED=TRUE OTEL_TRACES_EXPORTER=zipkin",
		"the exporter is named none": endpoint + "OTEL_TRACES_EXPORTER=none",
	} {
		t.Run(name, func(t *testing.T) {
			setAll(t, pairs)
			var log bytes.Buffer
			stop, err := Start(t.Context(), slog.New(slog.NewTextHandler(&log, nil)), "test")
			require.NoError(t, err)
			defer stop()
			require.False(t, tracing.On())
			require.Empty(t, log.String())
		})
	}
}

func TestABadSettingIsNamedAndNoSecretIsQuoted(t *testing.T) {
	endpoint := unusedEndpoint(t)
	at := strings.TrimSpace(strings.TrimPrefix(endpoint, "OTEL_EXPORTER_OTLP_ENDPOINT=http://"))
	for _, c := range [][2]string{
		{"OTEL_TRACES_EXPORTER=zipkin", `OTEL_TRACES_EXPORTER is "zipkin", and must be one of otlp, console, none`},
		{"OTEL_SDK_DISABLED=1", "OTEL_SDK_DISABLED is"},
		{"OTEL_EXPORTER_OTLP_PROTOCOL=udp", "OTEL_EXPORTER_OTLP_PROTOCOL is"},
		{"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=udp", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL is"},
		{"OTEL_EXPORTER_OTLP_ENDPOINT=" + at, "OTEL_EXPORTER_OTLP_ENDPOINT must be a URL"},
		{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://me:secret@" + at, "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT holds a user name"},
		{"OTEL_EXPORTER_OTLP_HEADERS=secret", "OTEL_EXPORTER_OTLP_HEADERS"},
		{"OTEL_EXPORTER_OTLP_TIMEOUT=5s", "OTEL_EXPORTER_OTLP_TIMEOUT"},
		{"OTEL_EXPORTER_OTLP_CERTIFICATE=" + filepath.Join(t.TempDir(), "absent.pem"), "absent.pem"},
		{"OTEL_TRACES_SAMPLER=half", "OTEL_TRACES_SAMPLER is"},
		{"OTEL_TRACES_SAMPLER=traceidratio OTEL_TRACES_SAMPLER_ARG=10", "must be a number from 0 to 1"},
		{"OTEL_TRACES_SAMPLER=traceidratio OTEL_TRACES_SAMPLER_ARG=NaN", "must be a number from 0 to 1"},
		{"OTEL_PROPAGATORS=tracecontext,xray", `OTEL_PROPAGATORS names "xray"`},
		{"OTEL_RESOURCE_ATTRIBUTES=team", "OTEL_RESOURCE_ATTRIBUTES must be pairs"},
		{"OTEL_BSP_MAX_QUEUE_SIZE=-1", "OTEL_BSP_MAX_QUEUE_SIZE is"},
	} {
		t.Run(c[1], func(t *testing.T) {
			setAll(t, endpoint+c[0])
			_, err := Start(t.Context(), slog.New(slog.DiscardHandler), "test")
			require.ErrorContains(t, err, c[1])
			require.NotContains(t, err.Error(), "secret")
			require.False(t, tracing.On())
			t.Log(err)
		})
	}
}

func TestFailuresAreLoggedOnceAMinute(t *testing.T) {
	var log bytes.Buffer
	now := time.Now()
	c := &complaints{log: slog.New(slog.NewTextHandler(&log, nil)), now: func() time.Time { return now }}
	require.Empty(t, c.started())
	for range 61 {
		c.Handle(errors.New(strings.Repeat("refused ", 1000)))
		now = now.Add(time.Second)
	}
	require.Regexp(t, `^.* failures=1 .{300,320}\n.* failures=60 .*\n$`, log.String())
}
