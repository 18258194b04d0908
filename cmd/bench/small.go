package main

import (
	"context"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/sample"
)

const backgroundRate = 100 // ratings a second

// smallSet runs the groups that compare Thaw with the HTTP and the Postgres under it.
func (b *bench) smallSet(ctx context.Context) (err error) {
	data := sample.Generate(sample.Options{Seed: b.Seed, Users: 943, Items: 1682, Ratings: 100_000})
	if b.Source != "" {
		if data, _, err = dataset.Read(ctx, b.Source, dataset.Options{}); err != nil {
			return err
		}
	}
	t, err := newTraffic(data, data.Users, data.Ratings, b.Seed)
	if err != nil {
		return err
	}
	if b.wants("lists") || b.wants("writes") {
		err = b.onSite(ctx, "small", data, func(site *site, s *server) (err error) {
			if b.wants("lists") {
				err = b.lists(ctx, s, t)
			}
			if b.wants("writes") && err == nil {
				err = b.writes(ctx, site, s, t)
			}
			return err
		})
	}
	if b.wants("events") && err == nil {
		err = b.events(ctx, data)
	}
	if b.wants("distance") && err == nil {
		err = b.distance(ctx, data, t)
	}
	return err
}

// onSite imports data into a new database, and serves it for as long as measure runs.
func (b *bench) onSite(ctx context.Context, name string, data *domain.Dataset, measure func(*site, *server) error) error {
	site, err := b.newSite(ctx, name, data)
	if err != nil {
		return err
	}
	defer site.close()
	return site.loadAndServe(ctx, nil, measure)
}

func (s *site) loadAndServe(ctx context.Context, importFlags []string, measure func(*site, *server) error) error {
	if _, err := s.load(ctx, importFlags...); err != nil {
		return err
	}
	if err := s.settle(ctx); err != nil {
		return err
	}
	running, err := s.serve(ctx)
	if err != nil {
		return err
	}
	defer running.stop()
	return measure(s, running)
}

// inTurn measures loads one after another.
func (b *bench) inTurn(ctx context.Context, s *server, loads ...load) ([]outcome, error) {
	var all []outcome
	for _, l := range loads {
		one, err := b.measure(ctx, s, l)
		if err != nil {
			return nil, err
		}
		all = append(all, one...)
	}
	return all, nil
}

func (b *bench) lists(ctx context.Context, s *server, t *traffic) error {
	alone, err := b.inTurn(ctx, s,
		load{name: "/healthz", next: get("/healthz")},
		load{name: "first lists", next: t.firstList},
		load{name: "lists", next: t.list},
		load{name: "visitors' lists", next: t.visitorList})
	if err != nil {
		return err
	}
	health := alone[0].rate()
	b.report.add("Lists", alone[2].rate(), "/healthz", health, target{atLeast: 1.0 / 8})
	b.report.add("  uncached: each user's first", alone[1].rate(), "/healthz", health, target{})
	b.report.add("  uncached: a visitor's", alone[3].rate(), "/healthz", health, target{})

	ratings := load{next: t.rating, rate: backgroundRate}
	peak, err := b.measure(ctx, s, load{name: "lists, with ratings arriving", next: t.list}, ratings)
	if err != nil {
		return err
	}
	b.report.add("Lists, with ratings arriving", peak[0].rate(), "/healthz", health, target{atLeast: 1.0 / 10})
	b.report.add("  ratings taken meanwhile", peak[1].rate(), "offered", perSecond(backgroundRate), target{atLeast: 0.95})

	half, err := b.measure(ctx, s, load{name: "the same at half the rate", next: t.list, rate: peak[0].rate().value / 2}, ratings)
	if err != nil {
		return err
	}
	b.report.add("p99 of those lists at "+half[0].rate().text, half[0].quantile(0.99), "their p50", half[0].quantile(0.5), target{atMost: 5})

	// The machine's own tail, which no handler can get under.
	floor, err := b.measure(ctx, s, load{name: "/healthz at that rate", next: get("/healthz"), rate: peak[0].rate().value / 2}, ratings)
	if err != nil {
		return err
	}
	b.report.add("  p99 of /healthz, likewise", floor[0].quantile(0.99), "its p50", floor[0].quantile(0.5), target{})

	after, err := b.measure(ctx, s, load{name: "lists after a rating", next: t.listAfterRating, rate: backgroundRate})
	if err != nil {
		return err
	}
	b.report.add("  uncached: p50 of a list after a rating", after[0].quantile(0.5), "that p50", half[0].quantile(0.5), target{})
	return nil
}

func (b *bench) writes(ctx context.Context, site *site, s *server, t *traffic) error {
	commits, err := site.pgbench(ctx)
	if err != nil {
		return err
	}
	got, err := b.inTurn(ctx, s, load{name: "single ratings", next: t.rating}, load{name: "onboardings", next: t.onboarding})
	if err != nil {
		return err
	}
	b.report.add("Single ratings", got[0].rate(), "pgbench", commits, target{atLeast: 1.0 / 4})
	b.report.add("Onboardings, list included", got[1].rate(), "pgbench", commits, target{atLeast: 1.0 / 10})
	return nil
}
