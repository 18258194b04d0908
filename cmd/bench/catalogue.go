package main

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"thaw/internal/domain"
	"thaw/internal/sample"
)

const (
	catalogueFactor                  = 100 // between the two sizes
	catalogueUsers, catalogueRatings = 100_000, 2_000_000
)

// catalogue sets reads of a large catalogue against those of a small one, with the same number of ratings. Both
// servers run at once and take each load in turn, so that the two sides of a ratio are measured close together.
func (b *bench) catalogue(ctx context.Context) error {
	small := b.Catalogue / catalogueFactor
	return b.onCatalogue(ctx, small, func(s *server, reads []read) error {
		return b.onCatalogue(ctx, b.Catalogue, func(large *server, largeReads []read) error {
			for i, r := range reads {
				against, err := b.measure(ctx, s, r.load)
				if err != nil {
					return err
				}
				got, err := b.measure(ctx, large, largeReads[i].load)
				if err != nil {
					return err
				}
				b.report.add(fmt.Sprintf("%s, %d items", r.name, b.Catalogue), got[0].rate(), fmt.Sprint(small, " items"), against[0].rate(), r.target)
			}
			return nil
		})
	})
}

// read is a load with the share of its rate that a large catalogue must keep.
type read struct {
	load
	target target
}

func (b *bench) onCatalogue(ctx context.Context, items int, measure func(*server, []read) error) error {
	b.say(fmt.Sprint("generating ", items, " items"))
	data := sample.Generate(sample.Options{Seed: b.Seed, Users: catalogueUsers, Items: items, Ratings: catalogueRatings})
	t, err := newTraffic(data, data.Users, data.Ratings, b.Seed)
	if err != nil {
		return err
	}
	titles, words, fragments := searches(data)
	oneOf := func(before string, from []string, after string) func(*client) error {
		return func(c *client) error {
			c.to(before, c.pick(from), after)
			return nil
		}
	}
	newcomer := func(c *client) error {
		c.body = appendAll(c.to("/recommendations").body, `{"ratings":[]}`)
		return nil
	}
	half, quarter := target{atLeast: 1.0 / 2}, target{atLeast: 1.0 / 4}
	reads := []read{
		{load{name: "Lists", next: t.list}, half},
		{load{name: "  a visitor's", next: t.visitorList}, half},
		{load{name: "  with no ratings", next: newcomer}, half},
		{load{name: "  trending", next: get("/trending")}, half},
		{load{name: "  questions", next: oneOf("/users/", t.users, "/questions")}, half},
		{load{name: "Similar items", next: oneOf("/items/", t.items, "/similar")}, quarter},
		{load{name: "Search for a word", next: oneOf("/items?q=", words, "")}, quarter},
		{load{name: "  for a whole title", next: oneOf("/items?q=", titles, "")}, quarter},
		{load{name: "  for one to four letters", next: oneOf("/items?q=", fragments, "")}, quarter},
	}
	return b.onSite(ctx, fmt.Sprint("catalogue-", items), data, func(_ *site, s *server) error { return measure(s, reads) })
}

// searches are texts for a query, from titles all over the catalogue. Their words run from "the" to a sequel's number.
func searches(data *domain.Dataset) (titles, words, fragments []string) {
	const count = 5000
	for n := range count {
		title := data.Items[n*len(data.Items)/count].Title
		own := strings.Fields(title)
		word := own[n%len(own)]
		inside := word[len(word)/3:]
		titles, words = append(titles, url.QueryEscape(title)), append(words, url.QueryEscape(word))
		fragments = append(fragments, url.QueryEscape(inside[:min(len(inside), 1+n%4)]))
	}
	return titles, words, fragments
}
