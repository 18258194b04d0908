package console_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"thaw/internal/http/console"
)

func fetch(path, etag string) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	request.Header.Set("If-None-Match", etag)
	console.Handler().ServeHTTP(reply, request)
	return reply
}

func TestFilesAreServedUnderAStrictPolicy(t *testing.T) {
	for path, contentType := range map[string]string{
		"/":                            "text/html",
		"/docs":                        "text/html",
		"/assets/js/console.js":        "text/javascript",
		"/assets/css/base.css":         "text/css",
		"/assets/logo.svg":             "image/svg+xml",
		"/assets/vendor/uplot/LICENSE": "text/plain",
	} {
		reply := fetch(path, "")
		if got := reply.Header().Get("Content-Type"); reply.Code != http.StatusOK || !strings.HasPrefix(got, contentType) {
			t.Errorf("%s: got %d and %s, want 200 and %s", path, reply.Code, got, contentType)
		}
		if policy := reply.Header().Get("Content-Security-Policy"); !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: the policy is %q", path, policy)
		}
		if again := fetch(path, reply.Header().Get("ETag")); again.Code != http.StatusNotModified {
			t.Errorf("%s: with its ETag got %d, want 304", path, again.Code)
		}
	}
}

func TestOnlyFilesAreServed(t *testing.T) {
	for _, path := range []string{"/assets/", "/assets/js", "/assets/missing.js", "/assets/../console.go"} {
		if reply := fetch(path, ""); reply.Code != http.StatusNotFound {
			t.Errorf("%s: got %d, want 404", path, reply.Code)
		}
	}
}
