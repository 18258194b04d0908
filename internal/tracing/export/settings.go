package export

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"go.opentelemetry.io/contrib/propagators/b3"
	"go.opentelemetry.io/otel/propagation"
)

// settings are the choices that the SDK leaves to a program. It reads the other variables itself.
type settings struct {
	exporter   string // otlp, console or none
	protocol   string
	propagator propagation.TextMapPropagator
}

func variable(name string) string { return strings.TrimSpace(os.Getenv(name)) }

// otlpName is the name of an exporter's variable: the one for traces if that is set, or else the general one.
func otlpName(suffix string) string {
	if name := "OTEL_EXPORTER_OTLP_TRACES_" + suffix; variable(name) != "" {
		return name
	}
	return "OTEL_EXPORTER_OTLP_" + suffix
}

// choice reads a variable that takes one of a few words. The first is its default.
func choice(name string, words ...string) (string, error) {
	word := cmp.Or(strings.ToLower(variable(name)), words[0])
	if !slices.Contains(words, word) {
		return "", fmt.Errorf("%s is %q, and must be one of %s", name, variable(name), strings.Join(words, ", "))
	}
	return word, nil
}

// readSettings checks nothing more once it knows that tracing is off, since the variables may be another program's.
func readSettings() (s settings, err error) {
	endpoint := otlpName("ENDPOINT")
	if variable(endpoint) == "" && variable("OTEL_TRACES_EXPORTER") == "" || strings.EqualFold(variable("OTEL_SDK_DISABLED"), "true") {
		return settings{exporter: "none"}, nil
	}
	if s.exporter, err = choice("OTEL_TRACES_EXPORTER", "otlp", "console", "none"); err != nil || s.exporter == "none" {
		return s, err
	}
	if _, err = choice("OTEL_SDK_DISABLED", "false", "true"); err != nil {
		return s, err
	}
	if s.exporter == "otlp" {
		if s.protocol, err = choice(otlpName("PROTOCOL"), "http/protobuf", "http/json", "grpc"); err != nil {
			return s, err
		}
		if err = checkEndpoint(endpoint); err != nil {
			return s, err
		}
	}
	s.propagator, err = readPropagators()
	return s, cmp.Or(err, checkSampler(), checkBatching())
}

// checkEndpoint does not quote the value, which may hold a password.
func checkEndpoint(name string) error {
	switch at, err := url.Parse(variable(name)); {
	case variable(name) == "":
	case err != nil || at.Scheme != "http" && at.Scheme != "https" || at.Hostname() == "":
		return fmt.Errorf("%s must be a URL that begins with http:// or https://, such as http://collector:4318", name)
	case at.User != nil:
		return fmt.Errorf("%s holds a user name, which would not be sent: put credentials in OTEL_EXPORTER_OTLP_HEADERS", name)
	}
	return nil
}

// checkSampler refuses what the SDK would take as a wish to sample everything.
func checkSampler() error {
	sampler, err := choice("OTEL_TRACES_SAMPLER", "parentbased_always_on", "parentbased_always_off", "parentbased_traceidratio",
		"always_on", "always_off", "traceidratio")
	if text := variable("OTEL_TRACES_SAMPLER_ARG"); text != "" && strings.HasSuffix(sampler, "traceidratio") {
		if share, err := strconv.ParseFloat(text, 64); err == nil && share >= 0 && share <= 1 {
			return nil
		}
		return fmt.Errorf("OTEL_TRACES_SAMPLER_ARG is %q, and must be a number from 0 to 1", text)
	}
	return err
}

func checkBatching() error {
	for _, name := range []string{"OTEL_BSP_SCHEDULE_DELAY", "OTEL_BSP_MAX_QUEUE_SIZE", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE"} {
		if n, err := strconv.ParseInt(cmp.Or(variable(name), "1"), 10, 32); err != nil || n < 1 {
			return fmt.Errorf("%s is %q, and must be a whole number above 0", name, variable(name))
		}
	}
	return nil
}

func readPropagators() (propagation.TextMapPropagator, error) {
	var chosen []propagation.TextMapPropagator
	for name := range strings.SplitSeq(cmp.Or(variable("OTEL_PROPAGATORS"), "tracecontext"), ",") {
		switch strings.ToLower(strings.TrimSpace(name)) {
		case "tracecontext":
			chosen = append(chosen, propagation.TraceContext{})
		case "b3":
			chosen = append(chosen, b3.New(b3.WithInjectEncoding(b3.B3SingleHeader)))
		case "b3multi":
			chosen = append(chosen, b3.New(b3.WithInjectEncoding(b3.B3MultipleHeader)))
		case "baggage", "none": // Thaw calls no other service, so baggage has nowhere to go.
		default:
			return nil, fmt.Errorf("OTEL_PROPAGATORS names %q, and may name only tracecontext, baggage, b3, b3multi and none", name)
		}
	}
	return propagation.NewCompositeTextMapPropagator(chosen...), nil
}
