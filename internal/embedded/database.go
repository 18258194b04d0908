package embedded

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	role = "thaw"
	// maxSocketDir leaves room for the socket's name in the 104 bytes that macOS allows a path.
	maxSocketDir = 85

	pollEvery  = 10 * time.Millisecond
	watchEvery = 250 * time.Millisecond
	// A new Postgres refuses to start until the last process of a killed one has noticed and left.
	retryEvery = 200 * time.Millisecond
	retryFor   = 5 * time.Second
	stopWithin = time.Minute
)

// Options say which database to start. Only Dir is required.
type Options struct {
	Dir      string
	BinDir   string   // the folder of Postgres's programs; "" searches for them
	Settings []string // "name=value", on top of the built-in ones; they apply if this process starts Postgres
	Logger   *slog.Logger
}

// Database is one process's hold on a running Postgres.
type Database struct {
	options   Options
	folder    folder
	bin       string
	socketDir string
	share     *flock.Flock
	stopWatch context.CancelFunc
	watched   chan struct{}
}

// Start joins the Postgres that is running in a folder, or starts it, making the folder if need be. It
// returns once Postgres takes connections. Until Close, a Postgres that dies is started again.
func Start(ctx context.Context, o Options) (*Database, error) {
	if o.Logger == nil {
		o.Logger = slog.New(slog.DiscardHandler)
	}
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	d := &Database{options: o, folder: folder(dir), share: folder(dir).lock(usersLock)}
	major, err := d.folder.major()
	if err != nil {
		return nil, err
	}
	if d.bin, err = chooseBinaries(ctx, o, major, downloads()); err != nil {
		return nil, err
	}
	if err := d.folder.create(); err != nil {
		return nil, err
	}
	if major == 0 {
		o.Logger.Info("creating a database", "dir", dir)
	}
	if err := d.join(ctx); err != nil {
		d.leave()
		return nil, err
	}
	ctx, d.stopWatch = context.WithCancel(context.WithoutCancel(ctx))
	d.watched = make(chan struct{})
	go d.watch(ctx)
	return d, nil
}

// URL is the connection string, for pgx and for Postgres's own programs.
func (d *Database) URL() string {
	host := strings.ReplaceAll(url.QueryEscape(d.socketDir), "+", "%20")
	return "postgres:///postgres?host=" + host + "&port=5432&user=" + role + "&sslmode=disable"
}

// Program is the path of one of the programs that came with this Postgres, such as pg_dump.
func (d *Database) Program(name string) string { return filepath.Join(d.bin, name) }

// Close gives up this hold. If it was the last, Close returns once Postgres has shut down.
func (d *Database) Close() {
	d.stopWatch()
	<-d.watched
	d.leave()
}

func (d *Database) join(ctx context.Context) error {
	if _, err := d.share.TryRLockContext(ctx, pollEvery); err != nil {
		return d.folder.unusable(err)
	}
	d.socketDir = d.folder.cluster()
	// A comma would be read as the start of a second host.
	if len(d.socketDir) > maxSocketDir || strings.Contains(d.socketDir, ",") {
		base := "/tmp" // TMPDIR can itself be too long.
		if runtime.GOOS == "windows" {
			base = ""
		}
		short, err := os.MkdirTemp(base, "thaw-socket-")
		if err == nil {
			d.socketDir = filepath.Join(short, "link")
			err = os.Symlink(d.folder.cluster(), d.socketDir)
		}
		if err != nil {
			return fmt.Errorf("the path %s is too long for a socket (%w); choose a shorter --data-dir", d.folder, err)
		}
	}
	return d.ensureRunning(ctx)
}

func (d *Database) leave() {
	if d.socketDir != "" && d.socketDir != d.folder.cluster() {
		os.Remove(d.socketDir)
		os.Remove(filepath.Dir(d.socketDir))
	}
	d.share.Close()
	for deadline := time.Now().Add(stopWithin); d.folder.kept() && !d.folder.used() && time.Now().Before(deadline); {
		time.Sleep(pollEvery)
	}
}

// ensureRunning waits for as long as a keeper lives, since recovery after a crash can be slow.
func (d *Database) ensureRunning(ctx context.Context) error {
	starting := d.folder.lock(startLock)
	if _, err := starting.TryLockContext(ctx, pollEvery); err != nil {
		return d.folder.unusable(err)
	}
	defer starting.Close()

	var exited <-chan struct{} // nil unless a keeper of ours is alive
	var giveUp time.Time
	for {
		if exited == nil && !d.folder.kept() {
			var err error
			if exited, err = spawnKeeper(d.folder, d.bin, d.options.Settings); err != nil {
				return err
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-exited:
			if exited = nil; giveUp.IsZero() {
				giveUp = time.Now().Add(retryFor)
			} else if time.Now().After(giveUp) {
				return fmt.Errorf("the embedded Postgres did not start (%s); see %s", d.folder.lastComplaint(), d.folder.path(logFile))
			}
			time.Sleep(retryEvery)
		case <-time.After(pollEvery):
		}
		if d.answers(ctx) {
			return nil
		}
	}
}

func (d *Database) answers(ctx context.Context) bool {
	conn, err := pgconn.Connect(ctx, d.URL())
	if err == nil {
		conn.Close(ctx)
		return true
	}
	// Any refusal but "starting up" or "shutting down" will not pass, and is the caller's to report.
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	return refused && refusal.Code != "57P03"
}

func (d *Database) watch(ctx context.Context) {
	defer close(d.watched)
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(watchEvery):
		}
		if d.folder.kept() {
			continue
		}
		if _, err := os.Stat(d.folder.path(usersLock)); err != nil {
			d.options.Logger.Error("the folder of the embedded database is gone", "dir", string(d.folder))
			return
		}
		d.options.Logger.Warn("the embedded Postgres has stopped; starting it again")
		if err := d.ensureRunning(ctx); err != nil && ctx.Err() == nil {
			d.options.Logger.Error("cannot restart the embedded Postgres", "error", err)
		}
	}
}
