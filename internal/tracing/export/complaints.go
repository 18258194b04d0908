package export

import (
	"cmp"
	"fmt"
	"log/slog"
	"sync"
	"time"
)

// complainEvery keeps a collector that is down from filling the log.
const complainEvery = time.Minute

// complaints takes the SDK's errors. Those that come before started are about its settings.
type complaints struct {
	log *slog.Logger
	now func() time.Time

	mu       sync.Mutex // guards what follows
	running  bool
	first    string
	unlogged int
	loggedAt time.Time
}

// Handle implements otel.ErrorHandler.
func (c *complaints) Handle(err error) { c.note(err.Error()) }

func (c *complaints) note(text string) {
	text = fmt.Sprintf("%.300s", text) // It may quote all of a collector's reply.
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.running {
		c.first = cmp.Or(c.first, text)
		return
	}
	if c.unlogged++; c.now().Sub(c.loggedAt) >= complainEvery {
		c.log.Warn("spans are being lost; requests are not affected", "failures", c.unlogged, "cause", text)
		c.unlogged, c.loggedAt = 0, c.now()
	}
}

// started returns the first complaint so far, if any. Later ones are logged.
func (c *complaints) started() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.running = true
	return c.first
}
