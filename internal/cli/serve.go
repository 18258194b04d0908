package cli

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"strings"
	"sync"

	thawhttp "thaw/internal/http"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
	"thaw/internal/tracing/export"
)

type serveCommand struct {
	setupFlags
	serverFlags
	spaceFlags
}

func (c *serveCommand) Run(ctx context.Context, log *slog.Logger) error {
	setup, err := c.setup()
	if err != nil {
		return err
	}
	listener, err := c.listen(log)
	if err != nil {
		return err
	}
	defer listener.Close()
	db, err := c.open(ctx, log)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := recsys.Configure(ctx, db.Store, setup.Model, setup.Scale); err != nil {
		return err
	}
	if err := recsys.SetEventWeights(ctx, db.Store, setup.Weights); err != nil {
		return err
	}
	db.upgrade(ctx, log)
	return c.serve(ctx, listener, db, log, nil)
}

// serverFlags are embedded in every command that serves.
type serverFlags struct {
	Addr                   string   `group:"Server" help:"The address to listen on." default:"127.0.0.1:8080"`
	APIKey                 []string `group:"Server" help:"Keys to the data routes. Prefer the variable, since other users can see flags." placeholder:"KEY"`
	AdminKey               []string `group:"Server" help:"Keys to every route, /admin/* and /metrics included." placeholder:"KEY"`
	SpaceAPIKey            []string `group:"Server" help:"Keys to the data routes of one space each." placeholder:"SPACE=KEY"`
	SpaceAdminKey          []string `group:"Server" help:"Keys to every route of one space each." placeholder:"SPACE=KEY"`
	AllowPublicWithoutKeys bool     `group:"Server" help:"Listen beyond loopback with no keys, so that anyone who can connect can read and erase everything."`
	AllowedHosts           []string `group:"Server" help:"Names, besides localhost, that a server with no keys answers to." placeholder:"NAME"`
	CORSOrigins            []string `group:"Server" help:"Origins whose pages may call the API from a browser." placeholder:"ORIGIN"`
	MaxQueuedWrites        uint16   `group:"Server" help:"How many writes may wait for a commit before more get 429." default:"1024"`
	Hold                   []string `group:"Server" help:"Hold only these partitions, as in 0-1 or shop:2, and pass other requests on." placeholder:"PARTITIONS"`
	Advertise              string   `group:"Server" help:"Where other servers reach this one. By default, its address or its host name, and its port." placeholder:"URL"`
	holdoutFlag
	Pprof bool `group:"Server" help:"Serve Go's profiles under /admin/debug/pprof/."`
}

func (f serverFlags) config(log *slog.Logger) thawhttp.Config {
	return thawhttp.Config{
		Addr: f.Addr, APIKeys: f.APIKey, AdminKeys: f.AdminKey, AllowOpen: f.AllowPublicWithoutKeys,
		SpaceAPIKeys: f.SpaceAPIKey, SpaceAdminKeys: f.SpaceAdminKey,
		AllowedHosts: f.AllowedHosts, CORSOrigins: f.CORSOrigins, Pprof: f.Pprof, Version: buildVersion(), Logger: log,
	}
}

// listen comes before the database is started, so that a port in use is reported at once.
func (f serverFlags) listen(log *slog.Logger) (net.Listener, error) {
	if _, err := spaces.ParseHolding(f.Hold); err != nil {
		return nil, err
	}
	if at, err := url.Parse(f.Advertise); f.Advertise != "" && (err != nil || at.Scheme != "http" && at.Scheme != "https" || at.Host == "") {
		return nil, fmt.Errorf("--advertise %q is not a URL such as http://thaw-1:8080", f.Advertise)
	}
	listener, err := thawhttp.Listen(f.config(log))
	if err == nil {
		log.Info("listening", "url", baseURL(listener), "version", buildVersion())
	}
	return listener, err
}

// serve answers requests until ctx ends, and then drains. If there is a prepare, it runs once the index
// is loaded, and no request is answered before it has returned.
func (f serverFlags) serve(ctx context.Context, listener net.Listener, db *database, log *slog.Logger,
	prepare func(context.Context, *recsys.Service) error,
) error {
	stopTracing, err := export.Start(ctx, log, buildVersion())
	if err != nil {
		return err
	}
	defer stopTracing()
	spareProcessor()
	holding, _ := spaces.ParseHolding(f.Hold) // listen has seen it.
	host := spaces.NewHost(spaces.Options{
		Options:  recsys.Options{Options: ledger.Options{Logger: log, MaxQueuedWrites: int(f.MaxQueuedWrites)}, Holdout: float64(f.Holdout)},
		Registry: db.Store, Stores: db.stores, Holding: holding, Usual: db.name, URL: f.advertised(listener),
	})
	server, err := thawhttp.NewServer(host, f.config(log))
	if err != nil {
		return err
	}
	defer keepRunning(ctx, host.Run)()

	if prepare != nil {
		space, err := host.Find(ctx, db.name)
		if err != nil {
			return err
		}
		if space.Partitions > 1 || space.Held()[0] == nil {
			return fmt.Errorf("the demo needs a space of one partition, held here, and %q is not one", space.Name)
		}
		if err := space.Await(ctx); err != nil {
			return err
		}
		if err := prepare(ctx, space.Held()[0]); err != nil {
			return err
		}
	}
	defer context.AfterFunc(ctx, func() { log.Info("shutting down") })()
	return server.Serve(ctx, listener)
}

// keepRunning runs until stop is called. It outlives ctx, since the requests being drained still need their commits.
func keepRunning(ctx context.Context, run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	running.Go(func() { paceCollector(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}

// advertised is where other servers find a listener.
func (f serverFlags) advertised(listener net.Listener) string {
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	if name, err := os.Hostname(); err == nil && net.ParseIP(host).IsUnspecified() {
		host = name
	}
	return cmp.Or(strings.TrimSuffix(f.Advertise, "/"), "http://"+net.JoinHostPort(host, port))
}

// baseURL is where a client on this machine finds a listener.
func baseURL(listener net.Listener) string {
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port)
}
