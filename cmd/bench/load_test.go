package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func serveForTest(t *testing.T, handler http.HandlerFunc) *server {
	s := httptest.NewServer(handler)
	t.Cleanup(s.Close)
	return &server{host: s.Listener.Addr().String()}
}

func TestClientReadsWholeRepliesOnOneConnection(t *testing.T) {
	s := serveForTest(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_, _ = w.Write(body)
	})
	c, err := dial(t.Context(), s.host, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer c.close()
	for _, body := range []string{"short", strings.Repeat("chunked", 20_000), "", "again"} {
		c.body = appendAll(c.to("/").body, body)
		if err := c.send(); err != nil || c.reply.String() != body {
			t.Fatalf("%.20q came back as %.20q, %v", body, &c.reply, err)
		}
	}
}

func TestALoadCountsEachRequestAndFailsOnARefusal(t *testing.T) {
	var served atomic.Int64
	s := serveForTest(t, func(w http.ResponseWriter, r *http.Request) {
		if served.Add(1); r.URL.Path == "/busy" {
			http.Error(w, "too busy", http.StatusTooManyRequests)
		}
	})
	b := &bench{Duration: 50 * time.Millisecond, log: io.Discard}
	got, err := b.measure(t.Context(), s, load{next: get("/")}, load{next: get("/"), rate: 100})
	if err != nil || len(got[0].latencies)+len(got[1].latencies) != int(served.Load()) || len(got[1].latencies) > 6 {
		t.Errorf("%d were served: %v, %v", served.Load(), got, err)
	}
	if _, err := b.measure(t.Context(), s, load{next: get("/busy")}); err == nil || !strings.Contains(err.Error(), "too busy") {
		t.Errorf("a refusal gave %v", err)
	}
}

func TestReportJudgesBothKindsOfTarget(t *testing.T) {
	var r report
	r.add("a", perSecond(10), "x", perSecond(90), target{atLeast: 1.0 / 8})
	r.add("b", lasting(time.Second), "x", lasting(600*time.Millisecond), target{atMost: 2})
	var out strings.Builder
	r.print(&out)
	if got := strings.Join(strings.Fields(out.String()), " "); !strings.HasSuffix(got, "1/9 ≥ 1/8 MISSED b 1.00 s x 600.00 ms 1.67 ≤ 2 met") {
		t.Error(got)
	}
}
