package http

import (
	"net/http"
	"regexp"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"thaw/internal/spaces"
)

// metrics take every label from a fixed set or from the list of spaces, never from a client's text.
type metrics struct {
	process *prometheus.Registry
	spaces  sync.Map // *spaces.Space to *spaceMetrics
}

func newMetrics(s *Server, version string) *metrics {
	registry := prometheus.NewRegistry()
	liveHeap := collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile(`^/gc/heap/live:bytes$`)}
	registry.MustRegister(
		collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(liveHeap)),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	gauge(registry, "thaw_build_info", "Always 1, labelled with the version.", prometheus.Labels{"version": version},
		func() float64 { return 1 })
	gauge(registry, "thaw_http_reads_in_flight", "Reads being handled, apart from probes.", nil,
		func() float64 { return float64(s.reads.used.Load()) })
	return &metrics{process: registry}
}

// gauge adds a figure that is read afresh at each scrape.
func gauge(to prometheus.Registerer, name, help string, labels prometheus.Labels, read func() float64) {
	to.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, read))
}

// of returns a space's metrics. They hold its indexes, and so are forgotten when it is dropped.
func (m *metrics) of(space *spaces.Space) *spaceMetrics {
	found, known := m.spaces.Load(space)
	if !known {
		var raced bool
		if found, raced = m.spaces.LoadOrStore(space, newSpaceMetrics(space)); !raced {
			space.OnStop(func() { m.spaces.Delete(space) })
		}
	}
	return found.(*spaceMetrics)
}

// getMetrics gives one space's figures alone if the request names one, or if its key reaches no further.
func (s *Server) getMetrics(w http.ResponseWriter, r *http.Request) {
	x := exchangeOf(w)
	gathered := prometheus.Gatherers{s.metrics.process}
	if r.Header[spaceHeader] != nil || x.confined {
		if _, p := s.findSpace(x, r); p != nil {
			refuse(w, p)
			return
		}
		gathered[0] = x.metrics.registry
	} else {
		for _, space := range s.host.Spaces() {
			gathered = append(gathered, s.metrics.of(space).registry)
		}
	}
	promhttp.HandlerFor(gathered, promhttp.HandlerOpts{}).ServeHTTP(w, r)
}
