package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

const connections = 16

// errSpent ends a connection's load early, when it has nothing new left to ask.
var errSpent = errors.New("no requests left")

// load is a stream of requests.
type load struct {
	name        string
	next        func(*client) error // builds a request for the load to send and time
	connections int                 // 0 means the usual number
	rate        float64             // a second; 0 sends each request as soon as the last is answered
}

// outcome is what a load measured.
type outcome struct {
	latencies []time.Duration // in order of size
	elapsed   time.Duration
}

func (o outcome) rate() figure { return perSecond(float64(len(o.latencies)) / o.elapsed.Seconds()) }

func (o outcome) quantile(q float64) figure {
	return lasting(o.latencies[int(q*float64(len(o.latencies)-1))])
}

// joined is the outcome of loads that ran side by side.
func joined(parts []outcome) (whole outcome) {
	for _, part := range parts {
		whole.latencies, whole.elapsed = append(whole.latencies, part.latencies...), max(whole.elapsed, part.elapsed)
	}
	slices.Sort(whole.latencies)
	return whole
}

// streams numbers the random streams, so that no two connections ever send the same requests.
var streams atomic.Uint64

// measure runs loads side by side, and returns the outcome of each.
func (b *bench) measure(ctx context.Context, s *server, loads ...load) ([]outcome, error) {
	b.say(loads[0].name)
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	parts := make([][]outcome, len(loads))
	for at, l := range loads {
		if l.connections == 0 {
			l.connections = connections
		}
		parts[at] = make([]outcome, l.connections)
		for place := range l.connections {
			rng := rand.New(rand.NewPCG(b.Seed, streams.Add(1)))
			group.Go(func() error {
				c, err := dial(ctx, s.host, rng)
				if err != nil {
					return err
				}
				defer c.close()
				parts[at][place], err = l.drive(c, place, start, b.Duration)
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	outcomes := make([]outcome, len(loads))
	for at := range outcomes {
		if outcomes[at] = joined(parts[at]); len(outcomes[at].latencies) == 0 {
			return nil, errors.New("no request was made in the time: raise --duration")
		}
	}
	return outcomes, nil
}

// drive sends one connection's share. At a fixed rate, a request that a slow reply held up counts from
// when it was due, so that a stall shows in every request that it delayed.
func (l load) drive(c *client, place int, start time.Time, duration time.Duration) (o outcome, err error) {
	for n := place; n == place || time.Since(start) < duration; n += l.connections {
		if err := l.next(c); errors.Is(err, errSpent) {
			break
		} else if err != nil {
			return o, err
		}
		began := time.Now()
		if l.rate > 0 {
			due := start.Add(time.Duration(float64(n) / l.rate * float64(time.Second)))
			if due.Sub(start) > duration {
				break
			}
			if wait := due.Sub(began); wait > 0 {
				time.Sleep(wait)
				due = time.Now() // A late timer is the client's fault.
			}
			began = due
		}
		if err := c.send(); err != nil {
			return o, err
		}
		o.latencies = append(o.latencies, time.Since(began))
	}
	o.elapsed = time.Since(start)
	return o, nil
}
