package cli

import (
	"context"
	"log/slog"
	"sync"

	"thaw/internal/domain"
	"thaw/internal/embedded"
	"thaw/internal/postgres"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
)

// databaseFlags are embedded in every command that uses the database.
type databaseFlags struct {
	DatabaseURL string `group:"Database" help:"The Postgres server to use. Without one, Thaw runs its own." placeholder:"URL" env:"THAW_DATABASE_URL,DATABASE_URL"`
	DataDir     string `group:"Database" help:"Where Thaw's own Postgres keeps its data." placeholder:"DIR"`
	PostgresBin string `group:"Database" help:"The folder of Postgres's programs, if it is not a usual one." placeholder:"DIR"`
}

// spaceFlags are embedded in every command that works on one space.
type spaceFlags struct {
	Space string `group:"Database" help:"The space to work on. Without one, the default space." placeholder:"NAME"`
	databaseFlags
}

// open connects to the chosen space, and brings its schemas up to date.
func (f spaceFlags) open(ctx context.Context, log *slog.Logger) (*database, error) {
	db, err := f.databaseFlags.open(ctx, log)
	if err != nil || f.Space == "" {
		return db, err
	}
	store, err := db.Space(ctx, f.Space)
	if err != nil {
		db.Close()
		return nil, err
	}
	db.Store, db.name = store, f.Space
	return db, nil
}

// database is an open store, with the embedded Postgres under it if there is one.
type database struct {
	*postgres.Store        // of the first partition of a space
	name            string // of the space
	location
}

// location is a running Postgres.
type location struct {
	url      string
	embedded *embedded.Database // nil for someone else's server
}

// open connects to the chosen database, and brings its schema up to date.
func (f databaseFlags) open(ctx context.Context, log *slog.Logger) (*database, error) {
	place, err := f.locate(ctx, log)
	if err != nil {
		return nil, err
	}
	store, err := postgres.Open(ctx, place.url)
	if err != nil {
		place.leave()
		return nil, err
	}
	all, _ := store.Spaces(ctx) // Whatever needs the list reports a failure to read it.
	for _, space := range all {
		if err := store.Of(space)[0].Distribute(ctx); err != nil && ctx.Err() == nil {
			log.Warn("a space stays on the coordinator", "space", space.Name, "error", err)
		}
	}
	return &database{store, domain.DefaultSpace, place}, nil
}

// stores returns those of a space's partitions.
func (d *database) stores(space domain.Space) (stores []spaces.Store) {
	for _, store := range d.Of(space) {
		stores = append(stores, store)
	}
	return stores
}

// upgrade warms the ranker up in each space that an earlier release stored. It does so once. A space that fails is
// served from the ranker's priors, and tried again at the next start.
func (d *database) upgrade(ctx context.Context, log *slog.Logger) {
	all, _ := d.Spaces(ctx) // Whatever needs the list reports a failure to read it.
	for _, space := range all {
		announce := sync.OnceFunc(func() { log.Info("learning from the stored ratings, once, after an upgrade", "space", space.Name) })
		store, err := d.Space(ctx, space.Name) // Only its migration says that a space is due.
		if err == nil {
			err = recsys.Upgrade(ctx, store, func(string, int, int) { announce() })
		}
		if err != nil && ctx.Err() == nil {
			log.Warn("the ranker could not learn from the stored ratings", "space", space.Name, "error", err)
		}
	}
}

// Close closes the store, and stops the embedded Postgres unless another process is using it.
func (d *database) Close() {
	d.Store.Close()
	d.leave()
}

// locate starts the embedded Postgres if no server was named.
func (f databaseFlags) locate(ctx context.Context, log *slog.Logger) (place location, err error) {
	if f.DatabaseURL != "" {
		if f.DataDir != "" {
			log.Warn("--data-dir is ignored, since a database URL is set")
		}
		return location{url: f.DatabaseURL}, nil
	}
	if f.DataDir == "" {
		if f.DataDir, err = embedded.DefaultDir("data"); err != nil {
			return location{}, err
		}
	}
	own, err := embedded.Start(ctx, embedded.Options{Dir: f.DataDir, BinDir: f.PostgresBin, Logger: log})
	if err != nil {
		return location{}, err
	}
	return location{url: own.URL(), embedded: own}, nil
}

func (l location) leave() {
	if l.embedded != nil {
		l.embedded.Close()
	}
}

// toolFlags are embedded in the commands that run pg_dump or pg_restore.
type toolFlags struct {
	Space string `group:"Database" help:"Only this space. Without one, every space." placeholder:"NAME"`
	databaseFlags
	AssumeDirect bool `group:"Database" help:"Go through a proxy that looks like a pooler, but gives each client a server connection of its own."`
}

// tools finds the copies of one of Postgres's client programs.
func (f toolFlags) tools(ctx context.Context, place location, name string, log *slog.Logger) (postgres.Tools, error) {
	tools := postgres.Tools{AssumeDirect: f.AssumeDirect, Space: f.Space, Logger: log}
	found, err := embedded.FindPrograms(ctx, place.embedded, f.PostgresBin, name)
	for _, program := range found {
		tools.Programs = append(tools.Programs, postgres.Program(program))
	}
	return tools, err
}
