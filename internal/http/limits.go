package http

import (
	"sync/atomic"
	"time"
)

// Limits on one request. Those on its meaning, such as the number of ratings, are in recsys.
const (
	maxBodyBytes      = 4 << 20   // holds the most ratings allowed, each with the longest id and a time
	maxCatalogueBytes = 16 << 20  // the body of POST /items, whose entries may have descriptions and embeddings
	maxHeaderBytes    = 128 << 10 // the URL counts
	maxNesting        = 16        // the deepest valid body has 5 levels
	maxFields         = 100       // of one object
	maxArrayLength    = 10_000    // checked while decoding, since "{}," costs 3 bytes to send and 80 to hold
	maxEchoBytes      = 300       // of the client's own text, quoted in a problem
)

// Limits on all requests together, which bound the memory that clients can make the server hold.
const (
	maxConnections = 4096
	smallBodyBytes = 16 << 10 // needs no share of maxHeldBytes, so slow uploads cannot starve ordinary requests
	maxHeldBytes   = 32 << 20 // of larger bodies
	maxReads       = 512
)

// Limits on time.
const (
	headerTimeout  = 10 * time.Second
	requestTimeout = 30 * time.Second // headers and body
	replyTimeout   = 60 * time.Second // from the headers to the reply's last byte
	hopTimeout     = 50 * time.Second // for the reply of the server that a request is passed to
	idleTimeout    = 2 * time.Minute  // above the minute of common load balancers, so that they close first
	lingerTimeout  = 2 * time.Second  // to finish sending a body that was refused
	drainTimeout   = 20 * time.Second
	retryAfter     = "1" // seconds
)

// quota is a share of the server that is refused, never waited for, once it is used up.
type quota struct {
	limit int64
	used  atomic.Int64
}

func (q *quota) take(n int64) bool {
	if q.used.Add(n) > q.limit {
		q.used.Add(-n)
		return false
	}
	return true
}

func (q *quota) give(n int64) { q.used.Add(-n) }
