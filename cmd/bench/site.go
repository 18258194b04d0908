package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/embedded"
)

// site is a scratch Postgres, with the settings that Thaw gives its own, and a dataset waiting on disk.
type site struct {
	*bench
	dir string
	db  *embedded.Database
}

func (b *bench) newSite(ctx context.Context, name string, data *domain.Dataset) (*site, error) {
	s, err := b.emptySite(ctx, name)
	if err != nil {
		return nil, err
	}
	if err := dataset.Export(s.files(), data); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// emptySite leaves it to the caller to write the files.
func (b *bench) emptySite(ctx context.Context, name string) (s *site, err error) {
	s = &site{bench: b, dir: filepath.Join(b.Dir, name)}
	s.db, err = embedded.Start(ctx, embedded.Options{
		Dir: s.dir, Settings: []string{"fsync=on", "synchronous_commit=on"}, Logger: slog.New(slog.DiscardHandler),
	})
	return s, err
}

// files is the folder that load imports.
func (s *site) files() string { return s.dir + "-files" }

func (s *site) close() {
	s.db.Close()
	os.RemoveAll(s.dir)
	os.RemoveAll(s.files())
}

// command runs the program on this site, deaf to the caller's own settings for it.
func (s *site) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, s.Binary, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "THAW_") })
	cmd.Env = append(cmd.Env, "THAW_DATABASE_URL="+s.db.URL())
	return cmd
}

func (s *site) load(ctx context.Context, flags ...string) (time.Duration, error) {
	s.say("import")
	cmd, began := s.command(ctx, append([]string{"import", s.files()}, flags...)...), time.Now()
	if output, err := cmd.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("import: %w\n%s", err, output)
	}
	return time.Since(began), nil
}

// settle does now what Postgres would otherwise do in the middle of a later measurement.
func (s *site) settle(ctx context.Context) error {
	return s.sql(ctx, "VACUUM ANALYZE", "CHECKPOINT")
}

func (s *site) sql(ctx context.Context, statements ...string) error {
	conn, err := pgx.Connect(ctx, s.db.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, statement := range statements {
		if _, err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// copyOut times a COPY of each of Thaw's tables to a client that throws the rows away.
func (s *site) copyOut(ctx context.Context, format string) (time.Duration, error) {
	s.say("COPY as " + format)
	conn, err := pgx.Connect(ctx, s.db.URL())
	if err != nil {
		return 0, err
	}
	defer conn.Close(ctx)
	rows, _ := conn.Query(ctx, "SELECT format('%I.%I', schemaname, tablename) FROM pg_tables WHERE schemaname = 'thaw'") // CollectRows reports the error
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	began := time.Now()
	for at := 0; err == nil && at < len(tables); at++ {
		_, err = conn.PgConn().CopyTo(ctx, io.Discard, fmt.Sprintf("COPY %s TO STDOUT (FORMAT %s)", tables[at], format))
	}
	return time.Since(began), err
}

var transactionsPerSecond = regexp.MustCompile(`tps = ([\d.]+)`)

// pgbench measures how many one-row transactions this Postgres commits a second. It runs for three
// seconds at least, since connecting comes out of its time.
func (s *site) pgbench(ctx context.Context) (figure, error) {
	s.say("pgbench")
	if err := s.sql(ctx, "CREATE TABLE public.yardstick (user_key int, item_key int, value float8, rated_at timestamptz)"); err != nil {
		return figure{}, err
	}
	cmd := exec.CommandContext(ctx, s.db.Program("pgbench"), "--no-vacuum", "--file=-", "--jobs=2",
		fmt.Sprint("--client=", connections), fmt.Sprint("--time=", max(3, int(s.Duration.Seconds()))), s.db.URL())
	cmd.Stdin = strings.NewReader("\\set u random(1, 1000000)\nINSERT INTO public.yardstick VALUES (:u, :u, 4, now());\n")
	output, err := cmd.CombinedOutput()
	match := transactionsPerSecond.FindSubmatch(output)
	if err != nil || match == nil {
		return figure{}, errors.Join(fmt.Errorf("pgbench gave no rate: %s", output), err)
	}
	rate, err := strconv.ParseFloat(string(match[1]), 64)
	return perSecond(rate), err
}

// server is a running `thaw serve`.
type server struct {
	host    string
	startup time.Duration // until /readyz said yes
	stop    func()
}

var listeningAt = regexp.MustCompile(`url=http://(\S+)`)

func (s *site) serve(ctx context.Context, flags ...string) (*server, error) {
	s.say("start")
	running, cancel := context.WithCancel(ctx)
	cmd, began := s.command(running, append([]string{"serve", "--addr=127.0.0.1:0", "--pprof"}, flags...)...), time.Now()
	log, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		cancel()
		return nil, err
	}
	hosts, ended := make(chan string, 1), make(chan struct{})
	go func() {
		defer close(ended)
		defer close(hosts)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			if match := listeningAt.FindStringSubmatch(lines.Text()); match != nil {
				hosts <- match[1]
			} else if !strings.Contains(lines.Text(), "level=INFO") {
				fmt.Fprintln(s.log, lines.Text())
			}
		}
	}()
	started := &server{host: <-hosts, stop: func() {
		cancel()
		<-ended
		_ = cmd.Wait() // It was killed.
	}}
	for {
		if _, err = started.get(ctx, "/readyz"); err == nil {
			started.startup = time.Since(began)
			return started, nil
		}
		select {
		case <-ended:
			started.stop()
			return nil, fmt.Errorf("the server ended before it was ready: %w", err)
		case <-time.After(5*time.Millisecond + time.Since(began)/200):
		}
	}
}

func (s *server) get(ctx context.Context, path string) (string, error) {
	c, err := dial(ctx, s.host, nil)
	if err != nil {
		return "", err
	}
	defer c.close()
	err = c.to(path).send()
	return c.reply.String(), err
}

var liveHeapMetric = regexp.MustCompile(`(?m)^go_gc_heap_live_bytes (\S+)$`)

// liveHeap collects the garbage, by asking for a heap profile, and reads what is left.
func (s *server) liveHeap(ctx context.Context) (float64, error) {
	if _, err := s.get(ctx, "/admin/debug/pprof/heap?gc=1"); err != nil {
		return 0, err
	}
	metrics, err := s.get(ctx, "/metrics")
	match := liveHeapMetric.FindStringSubmatch(metrics)
	if match == nil {
		return 0, errors.Join(errors.New("/metrics has no live heap"), err)
	}
	return strconv.ParseFloat(match[1], 64)
}
