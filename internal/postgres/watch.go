package postgres

import (
	"context"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
)

const (
	channel = "thaw_changes"
	// notifyEvery spaces out a busy writer's notifications. Each costs a server-wide lock at commit, and a
	// query from every follower.
	notifyEvery = 20 * time.Millisecond
	relistenIn  = time.Second
)

// notify wakes other processes' followers at commit, unless they have only just been woken. A notification holds
// the writer's signature and the schema. One that names no schema wakes everyone.
func (s *Store) notify(batch *pgx.Batch) {
	now := time.Now().UnixNano()
	if since := time.Duration(now - s.notifiedAt.Load()); since < 0 || since >= notifyEvery {
		s.notifiedAt.Store(now)
		batch.Queue("SELECT pg_notify($1, $2)", channel, s.signature+" "+s.name)
	}
}

// watchers share one listening connection, which is open while there are any.
type watchers struct {
	mu   sync.Mutex
	all  map[*watcher]bool
	stop func()
}

type watcher struct {
	schema   string
	notified chan struct{}
}

// Watch implements ledger.Store. It ignores this process's own calls to Write. Behind a pooler it never
// calls wake, since LISTEN would be left on a server connection that others go on to use.
func (s *Store) Watch(ctx context.Context, wake func()) {
	if s.pooled {
		<-ctx.Done()
		return
	}
	w := &watcher{s.name, make(chan struct{}, 1)}
	defer s.join(ctx, w)()
	// Commits that follow too soon to notify are caught by waking again once all is quiet.
	for quiet := (<-chan time.Time)(nil); ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-w.notified:
			wake()
			quiet = time.After(2 * notifyEvery)
		case <-quiet:
			wake()
		}
	}
}

// join adds a watcher, who is notified as soon as the connection listens.
func (d *connections) join(ctx context.Context, w *watcher) (leave func()) {
	set := &d.watchers
	set.mu.Lock()
	defer set.mu.Unlock()
	if len(set.all) == 0 {
		listening, stop := context.WithCancel(context.WithoutCancel(ctx))
		set.all, set.stop = map[*watcher]bool{}, stop
		go d.keepListening(listening)
	} else {
		w.notified <- struct{}{}
	}
	set.all[w] = true
	return func() {
		set.mu.Lock()
		defer set.mu.Unlock()
		if delete(set.all, w); len(set.all) == 0 {
			set.stop()
		}
	}
}

// wake wakes the watchers of a schema, or with none named, all.
func (set *watchers) wake(schema string) {
	set.mu.Lock()
	defer set.mu.Unlock()
	for w := range set.all {
		if schema == "" || schema == w.schema {
			select {
			case w.notified <- struct{}{}:
			default:
			}
		}
	}
}

func (d *connections) keepListening(ctx context.Context) {
	for {
		d.listen(ctx)
		select {
		case <-ctx.Done():
			return
		case <-time.After(relistenIn):
		}
	}
}

// listen returns when its connection fails. The followers' polling meets the same failure, and reports it.
func (d *connections) listen(ctx context.Context) {
	conn, err := pgx.ConnectConfig(ctx, d.pool.Config().ConnConfig)
	if err != nil {
		return
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, "LISTEN "+channel); err != nil {
		return
	}
	d.watchers.wake("")
	for {
		notice, err := conn.WaitForNotification(ctx)
		if err != nil {
			return
		}
		if signature, schema, _ := strings.Cut(notice.Payload, " "); signature != d.signature {
			d.watchers.wake(schema)
		}
	}
}
