package spaces

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

// Registry is the database's list of spaces and of servers.
type Registry interface {
	// Spaces lists all, the default one too.
	Spaces(ctx context.Context) ([]domain.Space, error)
	// WatchSpaces calls wake whenever that list may have changed, until ctx ends. It may miss changes.
	WatchSpaces(ctx context.Context, wake func())
	// Announce says what a server holds, and returns the other servers.
	Announce(ctx context.Context, self domain.Peer) ([]domain.Peer, error)
	// Withdraw says that a server is stopping.
	Withdraw(ctx context.Context, token string) error
}

// Options configure a Host. Registry and Stores are required.
type Options struct {
	recsys.Options // of every partition
	Registry       Registry
	Stores         func(domain.Space) []Store
	Holding        Holding
	// Usual is the space of a request that names none; the default space if empty.
	Usual string
	// URL is where other servers reach this one.
	URL string
}

// Host takes up every space of a database, as each is made, and lets go of those that are dropped.
type Host struct {
	options Options
	peers   *peers
	spaces  atomic.Pointer[map[string]*Space]
	ready   atomic.Bool

	started chan struct{}
	reading singleflight.Group
	mu      sync.Mutex // guards what follows
	stops   map[*Space]context.CancelFunc
	life    context.Context // of Run, which each space's is part of
	running sync.WaitGroup
}

// NewHost returns a Host that does nothing until Run.
func NewHost(o Options) *Host {
	o.Usual, o.Logger = cmp.Or(o.Usual, domain.DefaultSpace), cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	h := &Host{options: o, peers: newPeers(o.Registry, o.URL), started: make(chan struct{}), stops: map[*Space]context.CancelFunc{}}
	h.peers.holds = h.holds
	h.spaces.Store(&map[string]*Space{domain.DefaultSpace: open(domain.Default, o.Stores(domain.Default), o.Options, o.Holding, h.peers)})
	return h
}

// Run serves until ctx ends.
func (h *Host) Run(ctx context.Context) {
	h.mu.Lock()
	h.life = ctx
	h.start(h.Default())
	h.mu.Unlock()
	close(h.started)
	woken := make(chan struct{}, 1)
	wake := func() {
		select {
		case woken <- struct{}{}:
		default:
		}
	}
	h.running.Go(func() { h.options.Registry.WatchSpaces(ctx, wake) })
	awaitFirst := sync.OnceFunc(func() {
		first := h.Spaces()
		h.running.Go(func() {
			for _, space := range first {
				space.tried.Wait()
			}
			h.peers.refresh(ctx, 0)
			h.ready.Store(true)
		})
	})
	var complaint sync.Once
	for ctx.Err() == nil {
		switch err := h.refresh(ctx); { // The default space reports a database that is out of reach.
		case err == nil:
			awaitFirst()
			h.peers.refresh(ctx, 0)
		case domain.Lasting(err):
			awaitFirst()
			complaint.Do(func() { h.options.Logger.Error("the list of spaces cannot be read", "error", errors.Unwrap(err)) })
		}
		select {
		case <-ctx.Done():
		case <-woken:
		case <-time.After(retryEvery):
		}
	}
	h.mu.Lock()
	h.life = nil
	h.mu.Unlock()
	h.running.Wait()
}

// Leave has the other servers send no more here. The requests that are under way can still use them.
func (h *Host) Leave(ctx context.Context) { h.peers.leave(ctx) }

func (h *Host) start(space *Space) {
	ctx, stop := context.WithCancel(h.life)
	h.stops[space] = stop
	h.running.Go(func() { space.Run(ctx) })
}

// refresh brings the spaces level with the registry.
func (h *Host) refresh(ctx context.Context) error {
	<-h.started
	h.mu.Lock()
	defer h.mu.Unlock()
	listed, err := h.options.Registry.Spaces(ctx)
	if err != nil || h.life == nil {
		return cmp.Or(err, context.Canceled)
	}
	before, now := *h.spaces.Load(), map[string]*Space{}
	for _, entry := range listed {
		if now[entry.Name] = before[entry.Name]; now[entry.Name] == nil || now[entry.Name].Prefix != entry.Prefix {
			now[entry.Name] = open(entry, h.options.Stores(entry), h.options.Options, h.options.Holding, h.peers)
			h.start(now[entry.Name])
		}
	}
	h.spaces.Store(&now)
	for name, space := range before {
		if now[name] != space {
			space.logger.Info("the space was dropped")
			h.stops[space]()
			delete(h.stops, space)
		}
	}
	return nil
}

// Usual is the name of the space of a request that names none.
func (h *Host) Usual() string { return h.options.Usual }

// Find returns a space. One that was made a moment ago is taken up now, and given a moment to load.
func (h *Host) Find(ctx context.Context, name string) (*Space, error) {
	space := (*h.spaces.Load())[name]
	// The first read may have begun before the space was made, and the second cannot have.
	for try := 0; space == nil && try < 2; try++ {
		if _, err, _ := h.reading.Do("", func() (any, error) { return nil, h.refresh(context.WithoutCancel(ctx)) }); err != nil {
			return nil, domain.OutOfReach(err)
		}
		space = (*h.spaces.Load())[name]
	}
	if space == nil {
		return nil, domain.NoSpace(name)
	}
	if deadline := space.takenUp.Add(loadPatience); name != domain.DefaultSpace && time.Now().Before(deadline) {
		ctx, cancel := context.WithDeadline(ctx, deadline)
		defer cancel()
		_ = space.Await(ctx) // The request will say that it is still loading.
	}
	return space, nil
}

// Default returns the default space, which is there before Run.
func (h *Host) Default() *Space { return (*h.spaces.Load())[domain.DefaultSpace] }

// Spaces returns all, by name.
func (h *Host) Spaces() []*Space {
	return slices.SortedFunc(maps.Values(*h.spaces.Load()), func(a, b *Space) int { return strings.Compare(a.Name, b.Name) })
}

// Health is the default space's. It is Ready only once the others that were there at the start have been
// tried too, and DatabaseUp only if it is so for every partition that has loaded.
func (h *Host) Health() domain.Health {
	spaces := *h.spaces.Load()
	health := spaces[domain.DefaultSpace].held[0].Health()
	health.Ready = health.Ready && h.ready.Load()
	for _, space := range spaces {
		for partition := range space.Partitions {
			if service := space.Serving(partition); service != nil && !service.Health().DatabaseUp {
				health.DatabaseUp = false
			}
		}
	}
	return health
}

// holds lists the schemas that are served here. It reports false if no server could need another.
func (h *Host) holds() (schemas []string, shared bool) {
	for name, space := range *h.spaces.Load() {
		for partition := range space.Partitions {
			if name != domain.DefaultSpace && space.Serving(partition) != nil {
				schemas = append(schemas, space.Schema(partition))
			}
		}
		shared = shared || name != domain.DefaultSpace
	}
	return schemas, shared
}
