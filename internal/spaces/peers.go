package spaces

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"thaw/internal/domain"
	"thaw/internal/seed"
	"thaw/internal/tracing"
)

// The headers of a request from one server to another.
const (
	SpaceHeader = "Thaw-Space"
	PeerHeader  = "Thaw-Peer" // holds the token of the server that it is sent to
)

const (
	dialTimeout = time.Second
	// askEvery spaces out the reads of the registry that requests with no holder cause.
	askEvery = 100 * time.Millisecond
)

var errMisdirected = errors.New("the server at that address does not hold the partition")

// peers are the other servers, as the registry last listed them.
type peers struct {
	registry Registry // nil where there are none
	self     domain.Peer
	holds    func() (schemas []string, shared bool)
	client   *http.Client
	holders  atomic.Pointer[map[string][]*peer] // by schema

	mu        sync.Mutex // guards what follows
	known     map[string]*peer
	askedAt   time.Time
	announced bool
	left      bool
}

type peer struct {
	token, url string
	failedAt   atomic.Int64 // Unix nanoseconds; 0 if its last request worked
}

func newPeers(registry Registry, url string) *peers {
	p := &peers{registry: registry, self: domain.Peer{Token: rand.Text(), URL: url}, client: &http.Client{
		Transport: &http.Transport{
			DialContext: (&net.Dialer{Timeout: dialTimeout}).DialContext, TLSHandshakeTimeout: 2 * dialTimeout,
			MaxIdleConnsPerHost: 256, IdleConnTimeout: time.Minute, DisableCompression: true,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	p.holders.Store(&map[string][]*peer{})
	return p
}

// refresh announces this server and learns of the others, unless that was tried within the time given. With the
// database out of reach, the others stay as last known.
func (p *peers) refresh(ctx context.Context, within time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.registry == nil || p.left || time.Since(p.askedAt) < within {
		return
	}
	self := p.self
	var shared bool
	if self.Holds, shared = p.holds(); !shared {
		return
	}
	others, err := p.registry.Announce(ctx, self)
	if p.askedAt = time.Now(); err != nil {
		return
	}
	// Each server keeps to one holder, and so reads its own writes. Different servers prefer different ones.
	slices.SortFunc(others, func(a, b domain.Peer) int {
		return cmp.Compare(seed.Mix(seed.Of(self.Token+a.Token)), seed.Mix(seed.Of(self.Token+b.Token)))
	})
	known, holders := map[string]*peer{}, map[string][]*peer{}
	for _, other := range others {
		known[other.Token] = cmp.Or(p.known[other.Token], &peer{token: other.Token, url: other.URL})
		for _, schema := range other.Holds {
			holders[schema] = append(holders[schema], known[other.Token])
		}
	}
	p.known, p.announced = known, true
	p.holders.Store(&holders)
}

func (p *peers) leave(ctx context.Context) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.left = true; p.announced {
		ctx, cancel := context.WithTimeout(ctx, dialTimeout)
		defer cancel()
		_ = p.registry.Withdraw(ctx, p.self.Token) // The others will notice its silence.
	}
}

// holding returns the servers that hold a partition, with those that have failed last.
func (p *peers) holding(schema string) []*peer {
	holders := (*p.holders.Load())[schema]
	if len(holders) > 1 {
		holders = slices.Clone(holders)
		slices.SortStableFunc(holders, func(a, b *peer) int { return cmp.Compare(a.failedAt.Load(), b.failedAt.Load()) })
	}
	return holders
}

// Admits reports whether a token is this server's, which only those who can read the database know.
func (h *Host) Admits(token string) bool {
	return subtle.ConstantTimeCompare([]byte(token), []byte(h.peers.self.Token)) == 1
}

// Request is what one server sends to another.
type Request struct {
	Method, URI string
	Header      http.Header
	Body        []byte
	Writes      bool   // so it may not be sent twice
	call        string // its name, unless it is a client's request
}

// Pass sends a request to another server that holds a partition. If none that is known answers, it looks for more.
func (s *Space) Pass(ctx context.Context, partition int, r Request) (*http.Response, error) {
	var cause error
	var tried []*peer
	for _, ask := range []bool{false, true} {
		if ask {
			s.peers.refresh(ctx, askEvery)
		}
		for _, holder := range s.peers.holding(s.Schema(partition)) {
			if slices.Contains(tried, holder) {
				continue
			}
			response, err := s.send(ctx, holder, partition, r)
			if err == nil {
				holder.failedAt.Store(0)
				return response, nil
			}
			if errors.Is(ctx.Err(), context.Canceled) {
				return nil, domain.Abandoned(ctx)
			}
			holder.failedAt.Store(time.Now().UnixNano())
			if cause, tried = err, append(tried, holder); ctx.Err() != nil || r.Writes && MayHaveArrived(err) {
				return nil, s.Unheld(partition, cause)
			}
		}
	}
	return nil, s.Unheld(partition, cause)
}

func (s *Space) send(ctx context.Context, to *peer, partition int, r Request) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, to.url+r.URI, bytes.NewReader(r.Body))
	if err != nil {
		return nil, errors.Unwrap(err) // which leaves out the URL, and so a user's id
	}
	if r.Header != nil {
		request.Header = r.Header.Clone()
	}
	request.Header.Set(SpaceHeader, s.Name)
	request.Header.Set(PeerHeader, to.token)
	hop := tracing.Hop{Call: cmp.Or(r.call, "forward"), Server: to.url, Space: s.Name, Partition: partition}.Start(ctx, request.Header)
	response, err := s.peers.client.Do(request)
	if err != nil {
		hop.Lost()
		return nil, errors.Unwrap(err)
	}
	hop.Replied(response.StatusCode)
	if response.StatusCode == http.StatusMisdirectedRequest {
		response.Body.Close()
		return nil, errMisdirected
	}
	return response, nil
}

// MayHaveArrived reports whether a request may have reached a holder, although Pass failed for this cause.
func MayHaveArrived(err error) bool {
	failure, ok := errors.AsType[*net.OpError](err)
	return err != nil && !errors.Is(err, errMisdirected) && (!ok || failure.Op != "dial")
}
