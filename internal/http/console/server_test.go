//go:build browser

package console_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"

	"thaw/internal/domain"
	thawhttp "thaw/internal/http"
	"thaw/internal/postgres"
	"thaw/internal/recsys"
	"thaw/internal/sample"
	"thaw/internal/spaces"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// site is the whole server, on a Postgres of its own.
type site struct {
	url     string
	store   *postgres.Store
	service *recsys.Service
	// outage, unless it is 0, is the status that a proxy in front of the server gives every API call.
	outage atomic.Int32
}

func smallSample() *domain.Dataset {
	return sample.Generate(sample.Options{Seed: 1, Users: 80, Items: 150, Ratings: 1600})
}

// serve starts a server with the data, or an empty one if that is nil.
func serve(t *testing.T, data *domain.Dataset, config thawhttp.Config) *site {
	t.Helper()
	s := &site{store: pgtest.Store(t)}
	if data != nil {
		s.load(t, data)
	}
	host := spaces.NewHost(spaces.Options{Registry: s.store, Stores: func(domain.Space) []spaces.Store { return []spaces.Store{s.store} }})
	s.service = host.Default().Held()[0]
	ctx, stop := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { host.Run(ctx) })
	t.Cleanup(func() {
		stop()
		running.Wait()
	})
	thawtest.Eventually(t, "the server is ready", func() bool { return host.Health().Ready })

	api, err := thawhttp.NewServer(host, config)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if status := int(s.outage.Load()); status != 0 && r.Header.Get("Sec-Fetch-Dest") == "empty" {
			w.WriteHeader(status)
			return
		}
		api.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

func (s *site) load(t *testing.T, data *domain.Dataset) {
	t.Helper()
	if err := recsys.Import(t.Context(), s.store, data, recsys.FitOptions{}); err != nil {
		t.Fatal(err)
	}
}

func (s *site) stats(t *testing.T) domain.Stats {
	t.Helper()
	stats, err := s.service.Stats()
	if err != nil {
		t.Fatal(err)
	}
	return stats
}

// onboard adds a user with the ratings of a stored one.
func (s *site) onboard(t *testing.T, id, like string) {
	t.Helper()
	page, err := s.service.Ratings(t.Context(), like, 100, "")
	if err != nil {
		t.Fatal(err)
	}
	var ratings []domain.Rating
	for _, r := range page.Ratings {
		ratings = append(ratings, r.Rating)
	}
	if _, err := s.service.Onboard(t.Context(), id, ratings, domain.ListOptions{}); err != nil {
		t.Fatal(err)
	}
}

// likeOneByOne has a user like each item of their list in turn, of which the server tries a sample against its top ten.
func (s *site) likeOneByOne(t *testing.T, id string) {
	t.Helper()
	list, err := s.service.Recommend(t.Context(), id, domain.ListOptions{Limit: 40})
	if err != nil {
		t.Fatal(err)
	}
	for _, item := range list.Items {
		if _, err := s.service.Rate(t.Context(), id, []domain.Rating{{ItemID: item.ID, Value: 5}}); err != nil {
			t.Fatal(err)
		}
	}
}
