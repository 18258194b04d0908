package http

import (
	"net/http"
	"net/http/pprof"
	"reflect"

	"github.com/danielgtaylor/huma/v2"
)

const (
	healthPath  = "/healthz"
	readyPath   = "/readyz"
	metricsPath = "/metrics"
	profilePath = "/admin/debug/pprof/"
	specPath    = "/openapi.json"
)

// probeRoutes pass no gate: a server that is shedding load must still say how it is.
func (s *Server) probeRoutes() {
	schemas := s.api.OpenAPI().Components.Schemas
	s.registerProbe(route{
		id: "checkLiveness", path: healthPath, summary: "Liveness",
		description: "Replies 200 as long as the process serves requests.",
	}, jsonType, schemas.Schema(reflect.TypeFor[liveness](), true, ""), checkLiveness)
	s.registerProbe(route{
		id: "checkReadiness", path: readyPath, summary: "Readiness",
		description: "Replies 503 until the indexes are loaded, and while shutting down. It stays 200 when the " +
			"database is out of reach, since lists are served from memory.",
	}, jsonType, schemas.Schema(reflect.TypeFor[readiness](), true, ""), s.checkReadiness)
	s.registerProbe(route{
		id: "getMetrics", path: metricsPath, summary: "Metrics",
		description: "Returns the metrics in Prometheus's text format: those of the process and of every space or, with " +
			"the header Thaw-Space, of that space alone.",
	}, "text/plain", &huma.Schema{Type: huma.TypeString}, s.getMetrics)
	s.registerProbe(route{
		id: "getOpenAPI", path: specPath, summary: "This document",
		description: "Returns the OpenAPI description of the API.",
	}, jsonType, &huma.Schema{Type: huma.TypeObject}, s.getOpenAPI)
}

func (s *Server) registerProbe(r route, contentType string, schema *huma.Schema, handle http.HandlerFunc) {
	r.method, r.tag = http.MethodGet, operationsTag
	s.router.Get(r.path, handle)
	op := r.operation()
	op.Responses = map[string]*huma.Response{
		"200": {Description: "OK", Content: map[string]*huma.MediaType{contentType: {Schema: schema}}},
	}
	describeProblems(s.api.OpenAPI(), &op)
	s.api.OpenAPI().AddOperation(&op)
}

// profileRoutes leave out pprof's cmdline, which may hold a key or a password.
func (s *Server) profileRoutes() {
	const base = profilePath
	s.router.Get(base, pprof.Index)
	s.router.Get(base+"profile", pprof.Profile)
	s.router.Get(base+"trace", pprof.Trace)
	for _, name := range []string{"allocs", "block", "goroutine", "heap", "mutex", "threadcreate"} {
		s.router.Get(base+name, pprof.Handler(name).ServeHTTP)
	}
}

type liveness struct {
	Status string `json:"status" example:"ok"`
}

func checkLiveness(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", jsonType)
	writeJSON(w, liveness{Status: "ok"})
}

type readiness struct {
	Status     string `json:"status" example:"ready"`
	DatabaseUp bool   `json:"database_up" doc:"Whether the last attempt to reach the database succeeded. Writes need it."`
}

func (s *Server) checkReadiness(w http.ResponseWriter, _ *http.Request) {
	switch health := s.host.Health(); {
	case s.draining.Load():
		refuse(w, newProblem(http.StatusServiceUnavailable, "", "the server is shutting down"))
	case !health.Ready:
		refuse(w, newProblem(http.StatusServiceUnavailable, "", "the index is still loading"))
	default:
		w.Header().Set("Content-Type", jsonType)
		writeJSON(w, readiness{Status: "ready", DatabaseUp: health.DatabaseUp})
	}
}

func (s *Server) getOpenAPI(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", jsonType)
	_, _ = w.Write(s.spec)
}
