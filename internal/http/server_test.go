package http

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// pipeListener accepts connections held in memory, whose deadlines follow synctest's clock.
type pipeListener chan net.Conn

func (l pipeListener) Accept() (net.Conn, error) {
	if conn, ok := <-l; ok {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (l pipeListener) Close() error   { close(l); return nil }
func (l pipeListener) Addr() net.Addr { return &net.UnixAddr{} }

func connectInMemory(t *testing.T) net.Conn {
	t.Helper()
	s, err := NewServer(unready(), Config{})
	if err != nil {
		t.Fatal(err)
	}
	listener := make(pipeListener)
	served := make(chan error)
	go func() { served <- s.Serve(t.Context(), listener) }()
	conn, serverSide := net.Pipe()
	t.Cleanup(func() {
		conn.Close()
		if err := <-served; err != nil {
			t.Error(err)
		}
	})
	listener <- serverSide
	return conn
}

func TestSlowClientsTimeOut(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		name, sent string
		stall      time.Duration // before it starts to read
		reply      string
		closed     time.Duration
	}{
		{"headers", "GET /healthz HTTP/1.1\r\n", 0, "", headerTimeout},
		{"body", "POST /users HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{", 0, "HTTP/1.1 408", requestTimeout},
		{"idle", "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n", 0, "HTTP/1.1 200", idleTimeout},
		{"reading", "GET /openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n", replyTimeout + time.Second, "", replyTimeout + time.Second},
	} {
		t.Run(test.name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				conn := connectInMemory(t)
				start := time.Now()
				fmt.Fprint(conn, test.sent)
				time.Sleep(test.stall)
				reply, _ := io.ReadAll(conn)
				status := string(reply[:min(len(reply), len("HTTP/1.1 200"))])
				if took := time.Since(start).Truncate(time.Second); took != test.closed || status != test.reply {
					t.Errorf("closed after %s with %q, want %s and %q", took, reply, test.closed, test.reply)
				}
			})
		})
	}
}

func TestHeaderSize(t *testing.T) {
	t.Parallel()
	const slack = 8 << 10 // net/http allows a buffer's length more
	for size, want := range map[int]string{maxHeaderBytes - slack: "200", maxHeaderBytes + slack: "431"} {
		conn := connectInMemory(t)
		go fmt.Fprintf(conn, "GET /healthz?%s HTTP/1.1\r\nHost: localhost\r\n\r\n", strings.Repeat("x", size))
		if line, _ := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, want) {
			t.Errorf("%d bytes got %q, want %s", size, line, want)
		}
		conn.Close()
	}
}

func TestShutdownFinishesTheRequestsUnderWay(t *testing.T) {
	t.Parallel()
	s := serveSample(t).server
	listener, err := Listen(Config{Addr: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	stopped := make(chan error, 1)
	go func() { stopped <- s.Serve(ctx, listener) }()

	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "POST /users HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n")
	replies := bufio.NewReader(conn)
	if line, _ := replies.ReadString('\n'); !strings.Contains(line, "100 Continue") {
		t.Fatalf("got %q", line)
	}
	stop()
	eventually(t, "it is not ready", func() bool { return handle(s, "GET", "/readyz", nil).status == http.StatusServiceUnavailable })
	fmt.Fprint(conn, "{}")
	if rest, _ := io.ReadAll(replies); !strings.Contains(string(rest), "201 Created") {
		t.Errorf("the request under way got %q", rest)
	}
	if err := <-stopped; err != nil {
		t.Error(err)
	}
}

func TestTooLargeABodyIsAnsweredHoweverItIsSent(t *testing.T) {
	t.Parallel()
	const size = 2 * maxBodyBytes
	for name, sent := range map[string]string{"before the reply is read": strings.Repeat(" ", size), "never": ""} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				conn, start := connectInMemory(t), time.Now()
				written := make(chan error, 1)
				go func() {
					_, err := fmt.Fprintf(conn, "POST /users HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", size, sent)
					written <- err
				}()
				reply, err := http.ReadResponse(bufio.NewReader(conn), nil)
				if err != nil {
					t.Fatal(err)
				}
				defer reply.Body.Close()
				body, err := io.ReadAll(reply.Body)
				if err := errors.Join(err, <-written); err != nil || reply.StatusCode != 413 || time.Since(start) > 0 {
					t.Errorf("after %s: %s %v", time.Since(start), body, err)
				}
				time.Sleep(2 * lingerTimeout)
				if _, err := conn.Read(body); !errors.Is(err, io.EOF) {
					t.Errorf("the connection was not closed: %v", err)
				}
			})
		})
	}
}
