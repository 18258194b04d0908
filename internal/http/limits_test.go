package http

import (
	"context"
	"fmt"
	"io"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/postgres"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
)

// handle calls a Server with no network between. A body of an unknown type is sent as if chunked.
func handle(s *Server, method, path string, body io.Reader) response {
	recorder := httptest.NewRecorder()
	s.ServeHTTP(recorder, httptest.NewRequest(method, "http://localhost"+path, body))
	return response{request: method + " " + path, status: recorder.Code, header: recorder.Header(), body: recorder.Body.String()}
}

func padded(size int) *strings.Reader { return strings.NewReader("{}" + strings.Repeat(" ", size-2)) }

func (r response) wantRetry(t *testing.T, status int, cause string) {
	t.Helper()
	if r.wantProblem(t, status, "", cause); r.header.Get("Retry-After") == "" {
		t.Errorf("%s: no Retry-After", r.request)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func TestBodySize(t *testing.T) {
	t.Parallel()
	c := serveSample(t)
	for _, size := range []int{smallBodyBytes, smallBodyBytes + 1, maxBodyBytes} {
		for _, body := range []io.Reader{padded(size), io.MultiReader(padded(size))} {
			if got := handle(c.server, "POST", "/recommendations", body); got.status != 200 {
				t.Errorf("%d bytes: %s", size, got.body)
			}
		}
	}
	declared, chunked := padded(maxBodyBytes+1), padded(3*maxBodyBytes)
	handle(c.server, "POST", "/users", declared).wantProblem(t, 413, "body", "limit of 4194304")
	handle(c.server, "POST", "/users", io.MultiReader(chunked)).wantProblem(t, 413, "body", "limit of 4194304")
	if declared.Len() != maxBodyBytes+1 || chunked.Len() < 2*maxBodyBytes-1 {
		t.Error("a body was read past the limit")
	}
	c.with("Content-Encoding", "gzip").call(t, "POST /users", "{}").wantProblem(t, 415, "Content-Encoding", "plain JSON")

	longest := convert(numbered(1, domain.MaxRatingsPerRequest), func(id string) string {
		return fmt.Sprintf(`{"item_id": "%0255s", "rating": 3.1415926535, "rated_at": "2024-05-01T18:30:00.123456+02:00"}`, id)
	})
	c.must(t, 200, "POST /recommendations", `{"ratings": [`+strings.Join(longest, ", ")+`]}`)
}

func TestStalledUploadsHoldBoundedMemory(t *testing.T) {
	t.Parallel()
	s := serveSample(t).server
	var stalled sync.WaitGroup
	rest, hangUp := io.Pipe()
	for range maxHeldBytes / maxBodyBytes {
		stalled.Go(func() { handle(s, "POST", "/users", io.MultiReader(padded(2*smallBodyBytes), rest)) })
	}
	eventually(t, "the uploads hold their shares", func() bool { return s.heldBytes.used.Load() == maxHeldBytes })
	handle(s, "POST", "/users", padded(2*smallBodyBytes)).wantRetry(t, 429, "large requests")
	if got := handle(s, "POST", "/users", padded(100)); got.status != 201 {
		t.Errorf("an ordinary request got %s", got.body)
	}

	hangUp.CloseWithError(io.ErrUnexpectedEOF)
	stalled.Wait()
	if got := handle(s, "POST", "/users", padded(2*smallBodyBytes)); got.status != 201 || s.heldBytes.used.Load() != 0 {
		t.Errorf("afterwards %d bytes are held, and a large request got %s", s.heldBytes.used.Load(), got.body)
	}
}

// pausedStore is a real store whose writes wait until resume is closed.
type pausedStore struct {
	*postgres.Store
	resume chan struct{}
}

func (p pausedStore) Write(ctx context.Context, after int64, decide func(*index.Change, ledger.Lookup) *ledger.Write) error {
	<-p.resume
	return p.Store.Write(ctx, after, decide)
}

func TestWritesAreShedWhileListsAreServed(t *testing.T) {
	t.Parallel()
	const room, sent = 4, 40
	store := pausedStore{newStore(t, domain.Bank, smallSet()), make(chan struct{})}
	c := serve(t, runWith(t, store.Store, spaces.Options{
		Options: recsys.Options{Options: ledger.Options{MaxQueuedWrites: room}},
		Stores:  func(domain.Space) []spaces.Store { return []spaces.Store{store} },
	}), Config{})
	replies := make(chan response, sent)
	for range sent {
		go func() { replies <- handle(c.server, "POST", "/users", strings.NewReader("{}")) }()
	}
	for range sent - room {
		(<-replies).wantRetry(t, 429, "waiting")
	}
	listed := c.call(t, "GET /users/1/recommendations", "").status
	close(store.resume)
	for range room {
		if got := <-replies; got.status != 201 {
			t.Errorf("an admitted write got %s", got.body)
		}
	}
	c.must(t, 201, "POST /users", "{}")
	if got := get[stats](t, c, "/admin/stats").Users; listed != 200 || got != sampleUsers+room+1 {
		t.Errorf("a list got %d meanwhile, and there are %d users", listed, got)
	}
}

func TestProbesAnswerWhileReadsAreShed(t *testing.T) {
	t.Parallel()
	c := serve(t, unready(), Config{})
	c.call(t, "GET /users/1", "").wantRetry(t, 503, "")
	c.call(t, "GET /readyz", "").wantRetry(t, 503, "loading")
	c.server.reads.take(maxReads)
	c.call(t, "GET /users/1", "").wantRetry(t, 429, "too many requests")
	c.must(t, 200, "GET /healthz", "")
	c.must(t, 200, "GET /metrics", "")
}
