package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http/httputil"
	"strconv"
	"time"
)

const requestTimeout = 5 * time.Minute

// client is one keep-alive connection. It shares the cores with the server, so it does next to nothing:
// net/http's client costs as much as /healthz does, and would flatter every ratio to that.
type client struct {
	conn       net.Conn
	in         *bufio.Reader
	host       string
	rng        *rand.Rand
	path, body []byte // of the request being built
	wire       []byte
	reply      bytes.Buffer
	release    func() bool
}

func dial(ctx context.Context, host string, rng *rand.Rand) (*client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", host)
	if err != nil {
		return nil, err
	}
	release := context.AfterFunc(ctx, func() { conn.Close() })
	return &client{conn: conn, in: bufio.NewReaderSize(conn, 1<<16), host: host, rng: rng, release: release}, nil
}

func (c *client) close() {
	c.release()
	c.conn.Close()
}

// to starts a request.
func (c *client) to(path ...string) *client {
	c.path, c.body = appendAll(c.path[:0], path...), c.body[:0]
	return c
}

func appendAll(to []byte, texts ...string) []byte {
	for _, text := range texts {
		to = append(to, text...)
	}
	return to
}

// send makes the request, as a POST if it has a body. Any reply but a success is an error.
func (c *client) send() error {
	method := "GET "
	if len(c.body) > 0 {
		method = "POST "
	}
	c.wire = appendAll(append(append(c.wire[:0], method...), c.path...), " HTTP/1.1\r\nHost: ", c.host)
	if len(c.body) > 0 {
		c.wire = strconv.AppendInt(append(c.wire, "\r\nContent-Type: application/json\r\nContent-Length: "...), int64(len(c.body)), 10)
	}
	c.wire = append(append(c.wire, "\r\n\r\n"...), c.body...)
	if err := c.conn.SetDeadline(time.Now().Add(requestTimeout)); err != nil {
		return err
	}
	if _, err := c.conn.Write(c.wire); err != nil {
		return err
	}
	success, err := c.receive()
	if err == nil && !success {
		return fmt.Errorf("%s%s failed: %s", method, c.path, &c.reply)
	}
	return err
}

func (c *client) receive() (success bool, err error) {
	line, err := c.in.ReadSlice('\n')
	success = bytes.HasPrefix(line, []byte("HTTP/1.1 2"))
	length := -1
	for err == nil && len(line) > len("\r\n") {
		if value, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			if length, err = strconv.Atoi(string(bytes.TrimSpace(value))); err != nil {
				return false, err
			}
		}
		line, err = c.in.ReadSlice('\n')
	}
	if c.reply.Reset(); err != nil {
		return false, err
	}
	if length >= 0 {
		_, err = io.CopyN(&c.reply, c.in, int64(length))
	} else if _, err = c.reply.ReadFrom(httputil.NewChunkedReader(c.in)); err == nil {
		_, err = c.in.Discard(len("\r\n"))
	}
	return success, err
}
