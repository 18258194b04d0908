package http

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"

	"thaw/internal/domain"
	"thaw/internal/postgres"
	"thaw/internal/recsys"
	"thaw/internal/sample"
	"thaw/internal/spaces"
	"thaw/test/pgtest"
)

// The size of smallSet, whose users and items are "1", "2" and so on.
const (
	sampleUsers = 80
	sampleItems = 120
)

func smallSet() *domain.Dataset {
	return sample.Generate(sample.Options{Seed: 7, Users: sampleUsers, Items: sampleItems, Ratings: 20 * sampleUsers})
}

// underEachModel runs a test against both models, each with data in a database of its own.
func underEachModel(t *testing.T, data func() *domain.Dataset, test func(t *testing.T, c client)) {
	t.Parallel()
	for _, model := range []domain.Model{domain.Bank, domain.Paper} {
		t.Run(string(model), func(t *testing.T) {
			t.Parallel()
			test(t, serve(t, run(t, newStore(t, model, data())), Config{}))
		})
	}
}

// newStore returns a fresh database that holds data, which may be nil.
func newStore(t testing.TB, model domain.Model, data *domain.Dataset) *postgres.Store {
	t.Helper()
	store := pgtest.Store(t)
	err := recsys.Configure(t.Context(), store, model, nil)
	if err == nil && data != nil {
		err = recsys.Import(t.Context(), store, data, recsys.FitOptions{Model: model})
	}
	if err != nil {
		t.Fatal(err)
	}
	return store
}

// run returns a Host that is ready, and runs until the test ends.
func run(t testing.TB, store *postgres.Store) *spaces.Host {
	t.Helper()
	return runWith(t, store, spaces.Options{})
}

func runWith(t testing.TB, store *postgres.Store, o spaces.Options) *spaces.Host {
	t.Helper()
	if o.Registry = store; o.Stores == nil {
		o.Stores = func(space domain.Space) []spaces.Store {
			return convert(store.Of(space), func(s *postgres.Store) spaces.Store { return s })
		}
	}
	host := spaces.NewHost(o)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { host.Run(ctx) })
	t.Cleanup(func() {
		cancel()
		running.Wait()
	})
	for deadline := time.Now().Add(time.Minute); !host.Health().Ready; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the host did not become ready")
		}
	}
	return host
}

// unready returns a Host that never loads, and so answers 503 to whatever reaches it.
func unready() *spaces.Host {
	return spaces.NewHost(spaces.Options{Stores: func(domain.Space) []spaces.Store { return []spaces.Store{nil} }})
}

// client calls a Server over loopback.
type client struct {
	server *Server
	url    string
	header http.Header
}

func serve(t testing.TB, host *spaces.Host, config Config) client {
	t.Helper()
	server, err := NewServer(host, config)
	if err != nil {
		t.Fatal(err)
	}
	listening := httptest.NewServer(server)
	t.Cleanup(listening.Close)
	return client{server: server, url: listening.URL, header: http.Header{}}
}

func serveSample(t testing.TB) client {
	t.Helper()
	return serve(t, run(t, newStore(t, domain.Bank, smallSet())), Config{})
}

// with returns a client that also sends a header.
func (c client) with(name, value string) client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

type response struct {
	request string
	status  int
	header  http.Header
	body    string
}

var listID = regexp.MustCompile(`"list_id":"[^"]*",`)

// sansListID is the body without what differs between two lists of the same items.
func (r response) sansListID() string { return listID.ReplaceAllString(r.body, "") }

// Closing an httptest.Server closes the idle connections of the default transport, under other tests.
var transport = &http.Transport{}

// call sends a request written as "GET /path".
func (c client) call(t testing.TB, request, body string) response {
	t.Helper()
	method, path, _ := strings.Cut(request, " ")
	r, err := http.NewRequestWithContext(t.Context(), method, c.url+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	r.Header, r.Host = c.header.Clone(), c.header.Get("Host")
	got, err := transport.RoundTrip(r)
	if err != nil {
		t.Fatal(err)
	}
	defer got.Body.Close()
	data, err := io.ReadAll(got.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response{request: clip(request + " " + body), status: got.StatusCode, header: got.Header, body: string(data)}
}

// must is call, where any other status ends the test.
func (c client) must(t testing.TB, status int, request, body string) response {
	t.Helper()
	r := c.call(t, request, body)
	if r.status != status {
		t.Fatalf("%s: status %d, want %d: %s", r.request, r.status, status, clip(r.body))
	}
	return r
}

func decode[T any](t testing.TB, r response) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(r.body), &value); err != nil {
		t.Fatalf("%s: %v in %s", r.request, err, clip(r.body))
	}
	return value
}

func get[T any](t testing.TB, c client, path string) T {
	t.Helper()
	return decode[T](t, c.must(t, http.StatusOK, "GET "+path, ""))
}

func post[T any](t testing.TB, c client, path, body string) T {
	t.Helper()
	return decode[T](t, c.must(t, http.StatusOK, "POST "+path, body))
}

// onboard creates a user whose ratings are a JSON array.
func (c client) onboard(t testing.TB, id, ratings string) onboarding {
	t.Helper()
	return decode[onboarding](t, c.must(t, http.StatusCreated, "POST /users", fmt.Sprintf(`{"id": %q, "ratings": %s}`, id, ratings)))
}

func (c client) list(t testing.TB, userID, query string) recommendationList {
	t.Helper()
	return get[recommendationList](t, c, "/users/"+url.PathEscape(userID)+"/recommendations?"+query)
}

// wantProblem checks that a reply is a whole problem, which names the field and gives the cause.
func (r response) wantProblem(t testing.TB, status int, field, cause string) {
	t.Helper()
	if r.status != status || r.header.Get("Content-Type") != "application/problem+json" {
		t.Errorf("%s: got %d %s, want a %d problem: %s", r.request, r.status, r.header.Get("Content-Type"), status, clip(r.body))
		return
	}
	p := decode[problem](t, r)
	if p.Status != status || p.Title == "" || p.RequestID != r.header.Get("X-Request-Id") || p.Field != field || !strings.Contains(p.Detail, cause) {
		t.Errorf("%s: got %s, want the field %q and the cause %q", r.request, r.body, field, cause)
	}
}

// rated is a JSON array that gives each item the same rating.
func rated(value float64, itemIDs ...string) string {
	return "[" + strings.Join(convert(itemIDs, func(id string) string {
		return fmt.Sprintf(`{"item_id": %q, "rating": %v}`, id, value)
	}), ", ") + "]"
}

// numbered returns the ids from first to last.
func numbered(first, last int) []string {
	var ids []string
	for n := first; n <= last; n++ {
		ids = append(ids, fmt.Sprint(n))
	}
	return ids
}

func listedIDs(list []recommendation) []string {
	return convert(list, func(r recommendation) string { return r.ItemID })
}

func itemIDs(items []item) []string { return convert(items, func(i item) string { return i.ItemID }) }

func wantIDs(t testing.TB, what string, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func sorted(ids []string) []string { return slices.Sorted(slices.Values(ids)) }

func without(ids []string, dropped ...string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return slices.Contains(dropped, id) })
}
