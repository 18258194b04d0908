package http

import (
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
)

// unrouted stands for the route of a request that was refused before it reached one.
const unrouted = "none"

// spaceMetrics are one space's. The default space's have no label for it, and count the requests that reach no space.
type spaceMetrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	latency  *prometheus.HistogramVec
	lists    map[domain.Source]prometheus.Counter
}

func newSpaceMetrics(space *spaces.Space) *spaceMetrics {
	registry := prometheus.NewRegistry()
	labelled := prometheus.Registerer(registry)
	if space.Name != domain.DefaultSpace {
		labelled = prometheus.WrapRegistererWith(prometheus.Labels{"space": space.Name}, registry)
	}
	for partition, service := range space.Held() {
		to := labelled
		if space.Name != domain.DefaultSpace {
			to = prometheus.WrapRegistererWith(prometheus.Labels{"partition": strconv.Itoa(partition)}, labelled)
			gauge(to, "thaw_partition_served", "1 if this server, or another that it knows, serves the partition.", nil,
				func() float64 { return indicator(space.Served(partition)) })
		}
		if service != nil {
			registerHealth(to, service)
		}
	}
	factory := promauto.With(labelled)
	lists := factory.NewCounterVec(prometheus.CounterOpts{
		Name: "thaw_lists_total", Help: "Lists served, by source: the graph, or the popular fallback.",
	}, []string{"source"})
	return &spaceMetrics{
		registry: registry,
		requests: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "thaw_http_requests_total", Help: "Requests answered.",
		}, []string{"method", "route", "status"}),
		latency: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "thaw_http_request_duration_seconds", Help: "Time from a request's headers to its reply.",
			Buckets: []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10},
		}, []string{"method", "route"}),
		lists: map[domain.Source]prometheus.Counter{
			domain.FromGraph:   lists.WithLabelValues(string(domain.FromGraph)),
			domain.FromPopular: lists.WithLabelValues(string(domain.FromPopular)),
		},
	}
}

// registerHealth adds the figures of a partition that is held here.
func registerHealth(to prometheus.Registerer, service *recsys.Service) {
	health := service.Health
	gauge(to, "thaw_ready", "1 once the index is loaded.", nil,
		func() float64 { return indicator(health().Ready) })
	gauge(to, "thaw_database_up", "1 if the last attempt to reach the database succeeded.", nil,
		func() float64 { return indicator(health().DatabaseUp) })
	gauge(to, "thaw_write_queue_depth", "Writes waiting for a transaction.", nil,
		func() float64 { return float64(health().QueuedWrites) })
	gauge(to, "thaw_log_position", "How far this replica has followed the change log.", nil,
		func() float64 { return float64(health().Position) })
	gauge(to, "thaw_replica_lag_seconds", "Time since this replica was last known to be level with the change log.", nil,
		func() float64 { return health().Lag.Seconds() })

	const rmseHelp = "Root mean squared error of the rating filter over all samples; NaN with none."
	gauge(to, "thaw_prediction_rmse", rmseHelp, prometheus.Labels{"filter": "online"}, func() float64 {
		online, _ := service.Errors()
		return orNaN(online)
	})
	gauge(to, "thaw_prediction_rmse", rmseHelp, prometheus.Labels{"filter": "batch"}, func() float64 {
		_, batch := service.Errors()
		return orNaN(batch)
	})
}

func (m *spaceMetrics) count(r *http.Request, status int, took time.Duration) {
	method, route := r.Method, r.Pattern
	if route == "" {
		method, route = "any", unrouted
	}
	m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	m.latency.WithLabelValues(method, route).Observe(took.Seconds())
}

func (m *spaceMetrics) countList(source domain.Source) { m.lists[source].Inc() }

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func orNaN(figure *float64) float64 {
	if figure == nil {
		return math.NaN()
	}
	return *figure
}
