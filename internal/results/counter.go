package results

import (
	"context"
	cryptorand "crypto/rand"
	"math/rand/v2"
	"sync"
	"time"

	"thaw/internal/domain"
)

// Counter counts in memory, until it is told to Flush. It is safe for concurrent use.
type Counter struct {
	store  Store
	now    func() time.Time
	secret *signer

	mu         sync.Mutex
	pending    map[Key]*Counts
	today      Day
	placements map[string]bool // today's

	flushing chan struct{} // a lock that can be given up on; it guards batch
	batch    Batch         // the latest; it has Counts until the store is known to hold them
}

// Open returns a Counter that signs with the store's secret.
func Open(ctx context.Context, store Store, now func() time.Time) (*Counter, error) {
	secret, err := store.ResultsSecret(ctx)
	if err != nil {
		return nil, err
	}
	return &Counter{
		store: store, now: now, secret: newSigner(secret), pending: map[Key]*Counts{}, placements: map[string]bool{},
		flushing: make(chan struct{}, 1), batch: Batch{Writer: cryptorand.Text()},
	}, nil
}

// Serve counts a list, and returns its id. Each Anonymous list is taken to be another person's.
func (c *Counter) Serve(userID string, group Group, placement string) string {
	user := draws{sketch: rand.Float64(), bucket: uint8(rand.IntN(Buckets))}
	if group != Anonymous {
		user = drawsOf(userID)
	}
	key, bit := Key{Day: DayOf(c.now()), Placement: placement, Group: group}, sketchBit(user.sketch)

	c.mu.Lock()
	if key.Day > c.today {
		c.today = key.Day
		clear(c.placements)
	}
	if len(c.placements) < MaxPlacements {
		c.placements[placement] = true
	} else if !c.placements[placement] {
		key.Placement = Other
	}
	counts := c.counts(key)
	counts.Lists[user.bucket]++
	counts.Users[user.bucket] |= bit
	c.mu.Unlock()

	return encodeListID(c.secret, key, user.bucket)
}

// Respond counts an event that a list led to. A view counts as a click. Other types are passed over, and so
// is an id that is forged or too old.
func (c *Counter) Respond(listID string, kind domain.EventType) {
	if listID == "" || kind != domain.Click && kind != domain.View && kind != domain.Purchase {
		return
	}
	key, bucket, genuine := decodeListID(c.secret, listID)
	if !genuine || key.Day < DayOf(c.now())-ResponseDays {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if counts := c.counts(key); kind == domain.Purchase {
		counts.Purchases[bucket]++
	} else {
		counts.Clicks[bucket]++
	}
}

func (c *Counter) counts(key Key) *Counts {
	counts := c.pending[key]
	if counts == nil {
		counts = &Counts{}
		c.pending[key] = counts
	}
	return counts
}

// Flush stores all that has been counted. After an error nothing is lost, and nothing will count twice: a
// batch whose fate is unknown is sent again as it was.
func (c *Counter) Flush(ctx context.Context) error {
	select {
	case c.flushing <- struct{}{}:
		defer func() { <-c.flushing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := c.send(ctx); err != nil {
		return err
	}
	c.mu.Lock()
	c.batch.Counts, c.pending = c.pending, map[Key]*Counts{}
	c.mu.Unlock()
	c.batch.Number++
	c.batch.Today = DayOf(c.now())
	return c.send(ctx)
}

func (c *Counter) send(ctx context.Context) error {
	if len(c.batch.Counts) == 0 {
		return nil
	}
	err := c.store.AddResults(ctx, &c.batch)
	if err == nil {
		c.batch.Counts = nil
	}
	return err
}
