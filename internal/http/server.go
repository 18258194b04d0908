package http

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"
	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"golang.org/x/net/netutil"

	"thaw/internal/http/console"
	"thaw/internal/spaces"
)

// Server is the API over the spaces of one Host.
type Server struct {
	host    *spaces.Host
	logger  *slog.Logger
	router  *chi.Mux
	api     huma.API
	metrics *metrics
	spec    []byte

	reads, heldBytes quota
	draining         atomic.Bool
}

// NewServer validates the configuration and builds the routes. The Host need not be ready yet.
func NewServer(host *spaces.Host, c Config) (*Server, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	s := &Server{
		host:      host,
		logger:    cmp.Or(c.Logger, slog.New(slog.DiscardHandler)),
		router:    chi.NewMux(),
		reads:     quota{limit: maxReads},
		heldBytes: quota{limit: maxHeldBytes},
	}
	s.metrics = newMetrics(s, c.Version)
	s.router.Use(s.observe)
	if origins := entries(c.CORSOrigins); len(origins) > 0 {
		s.router.Use(allowOrigins(origins))
	}
	s.router.Use(s.newGuard(c).check, middleware.GetHead)
	s.api = humachi.New(s.router, apiConfig())
	s.routes()
	if c.Pprof {
		s.profileRoutes()
	}
	var err error
	s.spec, err = finishSpec(s.api.OpenAPI())
	return s, err
}

func (s *Server) routes() {
	s.userRoutes()
	s.accountRoutes()
	s.ratingRoutes()
	s.eventRoutes()
	s.listRoutes()
	s.trendingRoutes()
	s.questionRoutes()
	s.itemRoutes()
	s.itemChangeRoutes()
	s.adminRoutes()
	s.resultRoutes()
	s.probeRoutes()
	s.router.Post(spaces.CallPath+"{partition}/{call}", s.answerPeer)
	for _, path := range []string{"/", "/docs", "/assets/*"} {
		s.router.Method(http.MethodGet, path, console.Handler())
	}
	s.router.NotFound(noRoute)
	s.router.MethodNotAllowed(s.wrongMethod)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.router.ServeHTTP(w, r) }

// Serve answers requests until ctx ends, lets those under way finish, and closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := s.httpServer()
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(netutil.LimitListener(listener, maxConnections)) }()
	select {
	case err := <-stopped:
		return fmt.Errorf("serving on %s: %w", listener.Addr(), err)
	case <-ctx.Done():
	}

	s.draining.Store(true)
	s.host.Leave(context.WithoutCancel(ctx))
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	err := server.Shutdown(drain)
	if errors.Is(err, context.DeadlineExceeded) {
		s.logger.Warn("closing the connections that did not finish in time", "waited", drainTimeout)
		return server.Close()
	}
	return err
}

func (s *Server) httpServer() *http.Server {
	return &http.Server{
		Handler:           s,
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       requestTimeout,
		WriteTimeout:      replyTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(s.logger.Handler(), slog.LevelWarn),
	}
}

func noRoute(w http.ResponseWriter, r *http.Request) {
	refuse(w, newProblem(http.StatusNotFound, "path",
		"the path %q is not a route: /docs lists them, and a slash in an id is written %%2F", clip(r.URL.EscapedPath())))
}

func (s *Server) wrongMethod(w http.ResponseWriter, r *http.Request) {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if s.router.Match(chi.NewRouteContext(), method, cmp.Or(r.URL.RawPath, r.URL.Path)) {
			allowed = append(allowed, method)
		}
	}
	if len(allowed) == 0 {
		noRoute(w, r)
		return
	}
	w.Header().Set("Allow", strings.Join(allowed, ", "))
	refuse(w, newProblem(http.StatusMethodNotAllowed, "method",
		"the method %s is not allowed on this path, which takes %s", clip(r.Method), strings.Join(allowed, ", ")))
}
