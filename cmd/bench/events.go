package main

import (
	"context"
	"encoding/json"
	"strconv"
	"sync/atomic"

	"thaw/internal/domain"
)

const eventsPerBatch, eventsPerVisit = 100, 5

// shoppers make batches of events. Each event has an id, and an item drawn afresh.
type shoppers struct {
	users, items []string // as JSON; the items as often as they are rated
	sent         atomic.Int64
}

// eventMix has the types as often as they are sent.
var eventMix = []string{"view", "view", "view", "view", "view", "view", "click", "click", "cart", "purchase"}

func newShoppers(data *domain.Dataset) *shoppers {
	quote := func(id string) string {
		quoted, _ := json.Marshal(id) // a string cannot fail
		return string(quoted)
	}
	s := new(shoppers)
	for _, id := range data.Users {
		s.users = append(s.users, quote(id))
	}
	for _, r := range data.Ratings {
		s.items = append(s.items, quote(data.Items[r.Item].ID))
	}
	return s
}

// regulars sends the events of users who are known.
func (s *shoppers) regulars(c *client) error {
	return s.batchOf(c, eventsPerBatch, func(int64) string { return c.pick(s.users) })
}

// visitors sends those of users who come once.
func (s *shoppers) visitors(c *client) error {
	return s.batchOf(c, eventsPerBatch, func(id int64) string { return `"visitor-` + strconv.FormatInt(id/eventsPerVisit, 10) + `"` })
}

func (s *shoppers) batchOf(c *client, size int64, userOf func(eventID int64) string) error {
	c.body = appendAll(c.to("/events").body, `{"events":[`)
	end := s.sent.Add(size)
	for id := end - size; id < end; id++ {
		c.body = appendAll(c.body, `{"user_id":`, userOf(id), `,"item_id":`, c.pick(s.items), `,"type":"`, c.pick(eventMix), `","event_id":`)
		c.body = append(strconv.AppendInt(c.body, id, 10), "},"...)
	}
	c.body = append(c.body[:len(c.body)-1], "]}"...)
	return nil
}

// countsOf makes each rating one event.
func countsOf(data *domain.Dataset) *domain.Dataset {
	counts := *data
	counts.Scale, counts.Ratings = domain.ImplicitScale, nil
	for _, r := range data.Ratings {
		r.Value = 1
		counts.Ratings = append(counts.Ratings, r)
	}
	return &counts
}

// events measures POST /events, on a database that holds the ratings as counts of events.
func (b *bench) events(ctx context.Context, data *domain.Dataset) error {
	return b.onSite(ctx, "events", countsOf(data), func(site *site, s *server) error {
		commits, err := site.pgbench(ctx)
		if err != nil {
			return err
		}
		t := newShoppers(data)
		got, err := b.inTurn(ctx, s, load{name: "events", next: t.regulars}, load{name: "visitors' events", next: t.visitors})
		if err != nil {
			return err
		}
		b.report.add("Events, in batches of 100", perSecond(eventsPerBatch*got[0].rate().value), "pgbench", commits, target{atLeast: 3})
		b.report.add("  from new users, five each", perSecond(eventsPerBatch*got[1].rate().value), "pgbench", commits, target{})
		return nil
	})
}
