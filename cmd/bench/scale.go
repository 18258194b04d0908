package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"thaw/internal/domain"
	"thaw/internal/sample"
)

const (
	ratingsPerUser = 20
	thinShare      = 0.5
	// listedUsers is how many newcomers /admin/compare makes lists for, so both sizes get at least as many.
	listedUsers = 1000
)

// atSize is what was measured at one size.
type atSize struct {
	ratings                               int
	imported, textCopy, binaryCopy, ready time.Duration
	heap                                  float64
	firstList, visitor, onboarding        outcome
	compare                               outcome
	quiet, comparing                      []outcome // lists and ratings, without and with /admin/compare running
}

// scale runs the group that compares a graph with one a tenth of its size.
func (b *bench) scale(ctx context.Context) error {
	small, err := b.measureSize(ctx, b.Users/10)
	if err != nil {
		return err
	}
	large, err := b.measureSize(ctx, b.Users)
	if err != nil {
		return err
	}
	at, tenth := fmt.Sprintf(" at %d users", b.Users), fmt.Sprintf("%d users", b.Users/10)
	add, twice := b.report.add, target{atMost: 2}
	add("p50 of onboarding"+at, large.onboarding.quantile(0.5), tenth, small.onboarding.quantile(0.5), twice)
	add("p50 of a first list", large.firstList.quantile(0.5), tenth, small.firstList.quantile(0.5), twice)
	add("  a visitor's", large.visitor.quantile(0.5), tenth, small.visitor.quantile(0.5), target{})
	heap := func(what string, size *atSize, t target) {
		add(what, megabytes(size.heap), "ratings", figure{float64(size.ratings), strconv.Itoa(size.ratings)}, t)
	}
	heap("Live heap, caches empty", large, target{atMost: 40})
	heap("  at "+tenth, small, target{})
	add("Import", lasting(large.imported), tenth, lasting(small.imported), target{atMost: 13})
	add("Restart until ready", lasting(large.ready), "COPY", lasting(large.textCopy), target{atMost: 3})
	add("  the same", lasting(large.ready), "binary COPY", lasting(large.binaryCopy), target{})
	add("p50 of /admin/compare", large.compare.quantile(0.5), tenth, small.compare.quantile(0.5), twice)
	for at, what := range []string{"list", "rating"} {
		add("  slowest "+what+" while it runs", large.comparing[at].quantile(1), "while it does not", large.quiet[at].quantile(1), target{})
	}
	return nil
}

func (b *bench) measureSize(ctx context.Context, users int) (m *atSize, err error) {
	b.say(fmt.Sprintf("generating %d users", users))
	m = new(atSize)
	site, t, err := b.generate(ctx, users, m)
	if err != nil {
		return nil, err
	}
	defer site.close()
	debug.FreeOSMemory() // The dataset is on disk, and the import needs the room.
	if m.imported, err = site.load(ctx); err != nil {
		return nil, err
	}
	if err := site.settle(ctx); err != nil {
		return nil, err
	}
	if m.textCopy, err = site.copyOut(ctx, "text"); err != nil {
		return nil, err
	}
	if m.binaryCopy, err = site.copyOut(ctx, "binary"); err != nil {
		return nil, err
	}
	s, err := site.serve(ctx)
	if err != nil {
		return nil, err
	}
	defer s.stop()
	m.ready = s.startup
	if m.heap, err = s.liveHeap(ctx); err != nil {
		return nil, err
	}
	return m, b.measureServer(ctx, s, t, m)
}

// generate makes some more users than it stores, so that newcomers are like the others but new.
func (b *bench) generate(ctx context.Context, users int, m *atSize) (*site, *traffic, error) {
	all := users + 2*profileCount
	data := sample.Generate(sample.Options{Seed: b.Seed, Users: all, Items: b.Items, Ratings: ratingsPerUser * all, Thin: thinShare})
	m.ratings = slices.IndexFunc(data.Ratings, func(r domain.DatasetRating) bool { return int(r.User) == users })
	t, err := newTraffic(data, data.Users[:users], data.Ratings[m.ratings:], b.Seed)
	if err != nil {
		return nil, nil, err
	}
	data.Users, data.Ratings = data.Users[:users], data.Ratings[:m.ratings]
	site, err := b.newSite(ctx, strconv.Itoa(users), data)
	return site, t, err
}

func (b *bench) measureServer(ctx context.Context, s *server, t *traffic, m *atSize) error {
	onboardings := load{name: "onboardings", next: t.onboarding}
	got, err := b.inTurn(ctx, s, load{name: "first lists", next: t.firstList}, load{name: "visitors' lists", next: t.visitorList}, onboardings)
	for err == nil && t.arrived.Load() < int64(min(listedUsers, b.Users/10)) {
		_, err = b.measure(ctx, s, onboardings)
	}
	if err != nil {
		return err
	}
	m.firstList, m.visitor, m.onboarding = got[0], got[1], got[2]

	lists := load{name: "lists and ratings", next: t.list, rate: backgroundRate}
	ratings := load{next: t.rating, rate: backgroundRate}
	if m.quiet, err = b.measure(ctx, s, lists, ratings); err != nil {
		return err
	}
	// A rating before each comparison keeps it from being answered out of a cache.
	compare := load{connections: 1, next: func(c *client) error {
		t.rate(c, c.pick(t.users))
		err := c.send()
		c.to("/admin/compare")
		return err
	}}
	lists.name += ", with /admin/compare"
	if m.comparing, err = b.measure(ctx, s, lists, ratings, compare); err == nil {
		m.compare = m.comparing[2]
	}
	return err
}
