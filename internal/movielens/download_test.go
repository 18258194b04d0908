package movielens_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"thaw/internal/movielens"
)

const archive = "the archive"

var set = movielens.Set{Name: "movielens-test", Archive: "ml-test.zip", Bytes: int64(len(archive)), SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(archive)))}

func TestFetchDownloadsOnceAndMendsItsCache(t *testing.T) {
	var requests atomic.Int32
	mux := http.NewServeMux()
	mux.HandleFunc("/ml-test.zip", func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		fmt.Fprint(w, archive)
	})
	server := httptest.NewServer(mux)
	defer server.Close()
	cache := t.TempDir() + "/new"
	fetch := func(wantRequests int32) string {
		t.Helper()
		var log strings.Builder
		path, err := movielens.Downloader{From: server.URL, Cache: cache, Log: &log}.Fetch(t.Context(), set)
		content, _ := os.ReadFile(path)
		if err != nil || string(content) != archive || requests.Load() != wantRequests || !strings.Contains(log.String(), "commercial") {
			t.Fatalf("got %q after %d requests, %v; the log has %q", content, requests.Load(), err, &log)
		}
		return path
	}
	fetch(1)
	if err := os.WriteFile(fetch(1), []byte("rotten"), 0o600); err != nil {
		t.Fatal(err)
	}
	fetch(2)
}

func TestABadDownloadLeavesNothing(t *testing.T) {
	for want, handler := range map[string]http.HandlerFunc{
		"checksum": func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, archive+" and more") },
		"404":      http.NotFound,
		"unexpected EOF": func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Length", fmt.Sprint(len(archive)))
			fmt.Fprint(w, "the")
		},
	} {
		server, cache := httptest.NewServer(handler), t.TempDir()
		_, err := movielens.Downloader{From: server.URL, Cache: cache, Log: io.Discard}.Fetch(t.Context(), set)
		server.Close()
		if left, _ := os.ReadDir(cache); err == nil || !strings.Contains(err.Error(), want) || len(left) > 0 {
			t.Errorf("want %q: got %v, and %v in the cache", want, err, left)
		}
	}
}
