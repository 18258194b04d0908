package main

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"thaw/internal/domain"
)

const (
	distantPartitions  = 4
	distantConnections = 32 // to each of two servers
)

// distance measures writes to a database that is far away, so that the lock is the limit and not the processor.
func (b *bench) distance(ctx context.Context, data *domain.Dataset, t *traffic) error {
	site, err := b.newSite(ctx, "distance", countsOf(data))
	if err != nil {
		return err
	}
	defer site.close()
	far, err := delayedLink(ctx, site.db.URL(), b.Delay)
	if err != nil {
		return err
	}
	shoppers := newShoppers(data)
	loads := []load{
		{name: "Single ratings", next: t.rating},
		{name: "Events, a user a request", next: func(c *client) error {
			user := c.pick(shoppers.users)
			return shoppers.batchOf(c, eventsPerVisit, func(int64) string { return user })
		}},
		{name: "Batches of 100 events, of any users", next: shoppers.regulars, connections: 4},
	}
	var got [2][]outcome
	for i, holds := range [][]string{{"0", "0"}, {"0-1", "2-3"}} {
		err := site.inSpace(ctx, 1+i*(distantPartitions-1), func() (err error) {
			var servers []*server
			for _, hold := range holds {
				s, err := site.serve(ctx, benchSpace, "--hold="+hold, "--database-url="+far)
				if err != nil {
					return err
				}
				defer s.stop()
				servers = append(servers, s)
			}
			got[i], err = b.onEach(ctx, servers, loads)
			return err
		})
		if err != nil {
			return err
		}
	}
	for i, l := range loads {
		b.report.add(fmt.Sprintf("%s, %d partitions, %s away", l.name, distantPartitions, b.Delay), got[1][i].rate(), "in one", got[0][i].rate(), target{})
		b.report.add("  p50", got[1][i].quantile(0.5), "in one", got[0][i].quantile(0.5), target{})
	}
	return nil
}

// onEach measures loads one after another, each on all the servers at once.
func (b *bench) onEach(ctx context.Context, servers []*server, loads []load) (all []outcome, err error) {
	for _, l := range loads {
		if l.connections == 0 {
			l.connections = distantConnections
		}
		var group errgroup.Group
		parts := make([][]outcome, len(servers))
		for i, s := range servers {
			group.Go(func() (err error) {
				parts[i], err = b.measure(ctx, s, l)
				return err
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		all = append(all, joined(slices.Concat(parts...)))
	}
	return all, nil
}

// delayedLink returns a URL on loopback by which each round trip to a database takes longer. It lasts until ctx ends.
func delayedLink(ctx context.Context, databaseURL string, delay time.Duration) (string, error) {
	config, err := pgconn.ParseConfig(databaseURL)
	if err != nil {
		return "", err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	context.AfterFunc(ctx, func() { listener.Close() })
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			far, err := net.Dial(network, address)
			if err != nil {
				near.Close()
				continue
			}
			go carry(near, far, delay)
			go carry(far, near, 0)
		}
	}()
	return (&url.URL{Scheme: "postgres", User: url.User(config.User), Host: listener.Addr().String(), Path: config.Database, RawQuery: "sslmode=disable"}).String(), nil
}

// carry delays bytes as distance does: a long message is late once, and not once for each packet.
func carry(from, to net.Conn, delay time.Duration) {
	type packet struct {
		due   time.Time
		bytes []byte
	}
	underWay := make(chan packet, 1024)
	go func() {
		defer to.Close()
		for p := range underWay {
			time.Sleep(time.Until(p.due))
			_, _ = to.Write(p.bytes) // The other direction sees the failure.
		}
	}()
	defer close(underWay)
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		underWay <- packet{time.Now().Add(delay), slices.Clone(buffer[:n])}
	}
}
