package spaces

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"thaw/internal/domain"
	"thaw/internal/ledger"
	"thaw/internal/recsys"
)

const (
	retryEvery = time.Second
	// loadPatience is how long after a space was taken up a request waits for it to load, and is not refused.
	loadPatience = 3 * time.Second
	// doubtFor is how long a server that failed to answer is spared the requests that another could take.
	doubtFor = 5 * time.Second
	// spreadPatience is how long a commit's reply waits for other partitions to show it.
	spreadPatience = time.Second
)

// Store is a partition's.
type Store interface {
	ledger.Store
	// Migrate brings its schema up to date.
	Migrate(ctx context.Context) error
}

// Space is one recommender, of which this server holds some partitions. It is safe for concurrent use.
type Space struct {
	domain.Space
	stores  []Store
	held    []*recsys.Service // by partition; nil where it is not held
	tried   sync.WaitGroup    // until each that is held has loaded, or has failed to open once
	peers   *peers
	logger  *slog.Logger
	takenUp time.Time
	batches batchQueue
	stopped context.Context
	stop    context.CancelFunc
}

// Open returns a Space that holds all its partitions, and does nothing until Run.
func Open(space domain.Space, stores []Store, o recsys.Options) *Space {
	return open(space, stores, o, Holding{}, newPeers(nil, ""))
}

func open(space domain.Space, stores []Store, o recsys.Options, holding Holding, peers *peers) *Space {
	s := &Space{Space: space, stores: stores, held: make([]*recsys.Service, len(stores)), peers: peers, takenUp: time.Now()}
	if s.logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler)); space.Name != domain.DefaultSpace {
		s.logger = s.logger.With("space", space.Name)
	}
	s.stopped, s.stop = context.WithCancel(context.Background())
	s.batches.limit = cmp.Or(o.MaxQueuedWrites, 1024)
	for partition, store := range stores {
		if o.Logger = s.logger; len(stores) > 1 {
			o.Logger = s.logger.With("partition", partition)
			o.Spread = func(ctx context.Context) { s.level(ctx, func(other int) bool { return other != partition }) }
		}
		if holding.Holds(space, partition) {
			s.held[partition] = recsys.NewService(store, o)
			s.tried.Add(1)
		}
	}
	return s
}

// Run loads and runs the partitions that are held, until ctx ends. One that cannot be opened holds up no other.
func (s *Space) Run(ctx context.Context) {
	defer s.stop()
	var running sync.WaitGroup
	defer running.Wait()
	defer func() { <-ctx.Done() }()
	for partition, service := range s.held {
		if service == nil {
			continue
		}
		running.Go(func() {
			tried := sync.OnceFunc(s.tried.Done)
			defer tried()
			if s.migrate(ctx, partition, tried) {
				running.Go(func() { _ = service.Run(ctx) }) // It ends only when told to.
				select {
				case <-service.Ready():
				case <-ctx.Done():
				}
			}
		})
	}
}

// OnStop calls f once Run has ended, as it does when the space is dropped.
func (s *Space) OnStop(f func()) { context.AfterFunc(s.stopped, f) }

// migrate reports false if ctx ended first.
func (s *Space) migrate(ctx context.Context, partition int, failed func()) bool {
	for first := true; ; first = false {
		err := s.stores[partition].Migrate(ctx)
		if err == nil || ctx.Err() != nil {
			return err == nil
		}
		if failed(); first {
			s.logger.Warn("a partition cannot be opened, and will be tried again", "partition", partition, "error", err)
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(retryEvery):
		}
	}
}

// Await returns once every partition that is held has loaded.
func (s *Space) Await(ctx context.Context) error {
	for _, service := range s.held {
		if service == nil {
			continue
		}
		select {
		case <-service.Ready():
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// Held returns the Service of each partition, or nil where it is not held here. It may still be loading.
func (s *Space) Held() []*recsys.Service { return s.held }

// PartitionOf says which partition has a user.
func (s *Space) PartitionOf(userID string) int { return domain.PartitionOf(userID, s.Partitions) }

// Serving returns a partition's Service if it is held here and has loaded, and otherwise nil.
func (s *Space) Serving(partition int) *recsys.Service {
	if service := s.held[partition]; service != nil && service.Loaded() {
		return service
	}
	return nil
}

// Here returns the Service for a partition's requests, or nil if they must go to another server. One that is still
// loading takes them only if no other server can, and says that it is.
func (s *Space) Here(partition int) *recsys.Service {
	if service := s.held[partition]; service != nil && (service.Loaded() || !s.Served(partition)) {
		return service
	}
	return nil
}

// Any returns the partition for a request that names no user: the first that is served here, or else by another
// server. Each has the whole catalogue, and a sample of the users. The search begins at from.
func (s *Space) Any(from int) int {
	for _, suits := range []func(int) bool{
		func(p int) bool { return s.Serving(p) != nil },
		s.Served,
		func(p int) bool { return s.held[p] != nil },
	} {
		for i := range s.Partitions {
			if p := (from + i) % s.Partitions; suits(p) {
				return p
			}
		}
	}
	return from
}

// Served reports whether a partition is served here, or by another server that has not just failed to answer.
func (s *Space) Served(partition int) bool {
	if s.Serving(partition) != nil {
		return true
	}
	holders := s.peers.holding(s.Schema(partition))
	return len(holders) > 0 && time.Since(time.Unix(0, holders[0].failedAt.Load())) > doubtFor
}

// NewID makes up the id of a user in a partition.
func (s *Space) NewID(partition int) string {
	for {
		if id := strings.ToLower(rand.Text()); s.PartitionOf(id) == partition {
			return id
		}
	}
}

// Unheld is the error for a partition that no server in reach holds.
func (s *Space) Unheld(partition int, cause error) error {
	return &domain.Error{Code: domain.Unavailable, Cause: cause,
		Message: fmt.Sprintf("no server is serving partition %d of the space %q just now; it is safe to send the request again", partition, s.Name)}
}

// Level returns once a partition that is held here shows all that is committed. With others, it asks the same of them.
func (s *Space) Level(ctx context.Context, partition int, others bool) error {
	s.level(ctx, func(other int) bool { return others && other != partition })
	return s.held[partition].Sync(ctx)
}

// level has some partitions show all that is committed, so that a client reads its own writes through any of
// them. One that cannot does so later, from its log.
func (s *Space) level(ctx context.Context, chosen func(partition int) bool) {
	ctx, cancel := context.WithTimeout(ctx, spreadPatience)
	defer cancel()
	var syncing sync.WaitGroup
	defer syncing.Wait()
	for partition := range s.Partitions {
		if chosen(partition) && s.Served(partition) {
			syncing.Go(func() { _, _ = catchUp.on(ctx, s, partition, true) })
		}
	}
}
