package http

import (
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
)

// guarded lists every route that the router has, as a request, apart from those meant to be open.
func guarded(t *testing.T, c client) (requests []string) {
	t.Helper()
	open := []string{"GET /", "GET /docs", "GET /assets/*", "GET /openapi.json", "GET /healthz", "GET /readyz"}
	err := chi.Walk(c.server.router, func(method, pattern string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		if request := method + " " + pattern; !slices.Contains(open, request) {
			requests = append(requests, regexp.MustCompile(`\{\w+\}|\*`).ReplaceAllString(request, "1"))
		}
		return nil
	})
	if err != nil || len(requests) < 20 {
		t.Fatalf("walked %d routes: %v", len(requests), err)
	}
	return requests
}

func (c client) withKey(key string) client { return c.with("Authorization", "Bearer "+key) }

func TestEveryRouteNeedsItsKey(t *testing.T) {
	t.Parallel()
	const admitted = 0
	apiKeys, adminKeys := []string{"old-api", " new-api"}, []string{"old-admin", "new-admin", ""}
	type outcome struct{ data, admin int }
	for name, test := range map[string]struct {
		config       Config
		api, ofAdmin outcome
	}{
		"both kinds":      {Config{APIKeys: apiKeys, AdminKeys: adminKeys}, outcome{admitted, 403}, outcome{admitted, admitted}},
		"only API keys":   {Config{APIKeys: apiKeys}, outcome{admitted, 403}, outcome{401, 401}},
		"only admin keys": {Config{AdminKeys: adminKeys}, outcome{401, 401}, outcome{admitted, admitted}},
	} {
		t.Run(name, func(t *testing.T) {
			c := serve(t, unready(), test.config)
			c.server.router.Get("/added-later", checkLiveness)
			for _, request := range guarded(t, c) {
				for authorization, want := range map[string]outcome{
					"": {401, 401}, "Bearer ": {401, 401}, "Bearer old": {401, 401}, "Bearer old-admin2": {401, 401},
					"Basic old-admin": {401, 401}, "old-admin": {401, 401},
					"Bearer old-api": test.api, "bearer new-api": test.api,
					"Bearer old-admin": test.ofAdmin, "Bearer new-admin": test.ofAdmin,
				} {
					status := want.data
					if strings.Contains(request, " /admin/") || request == "GET /metrics" {
						status = want.admin
					}
					got := c.with("Authorization", authorization).call(t, request, "")
					if status != admitted {
						got.wantProblem(t, status, "Authorization", "key")
					} else if got.status == 401 || got.status == 403 {
						t.Errorf("%s with %q: %s", request, authorization, got.body)
					}
					if (got.header.Get("WWW-Authenticate") == "Bearer") != (status == 401) {
						t.Errorf("%s with %q: status %d and header %v", request, authorization, got.status, got.header)
					}
				}
			}
			c.must(t, 200, "GET /healthz", "")
			c.must(t, 503, "GET /readyz", "")
			c.must(t, 200, "GET /openapi.json", "")
		})
	}
}

func TestOtherSpellingsOfAPathGetNoFurther(t *testing.T) {
	t.Parallel()
	c := serve(t, unready(), Config{APIKeys: []string{"api"}, AdminKeys: []string{"admin"}}).withKey("api")
	for _, path := range []string{"/%6Detrics", "//metrics", "/metrics/", "/assets/../metrics", "/assets/%2E%2E/metrics", "/admin%2Fstats", "/./admin/stats"} {
		if got := c.call(t, "GET "+path, ""); got.status != 403 && got.status != 404 {
			t.Errorf("%s: status %d", path, got.status)
		}
	}
}

func TestProfilesAreOptIn(t *testing.T) {
	t.Parallel()
	serve(t, unready(), Config{}).must(t, 404, "GET /admin/debug/pprof/heap", "")
	c := serve(t, unready(), Config{Pprof: true, APIKeys: []string{"api"}, AdminKeys: []string{"admin"}})
	for _, request := range guarded(t, c) {
		c.must(t, 401, request, "")
	}
	c.withKey("api").must(t, 403, "GET /admin/debug/pprof/heap", "")
	c.withKey("admin").must(t, 200, "GET /admin/debug/pprof/heap", "")
	c.withKey("admin").must(t, 404, "GET /admin/debug/pprof/cmdline", "")
}

func TestWithNoKeysOtherPagesAreKeptOut(t *testing.T) {
	t.Parallel()
	c := serve(t, unready(), Config{AllowedHosts: []string{"thaw.example:8080"}})
	rebound := c.with("Host", "other.example").with("Origin", "http://other.example")
	embedded := c.with("Sec-Fetch-Site", "cross-site").with("Sec-Fetch-Dest", "script")
	for _, request := range guarded(t, c) {
		for _, origin := range []string{"https://other.example", "null", "http://127.0.0.1:1"} {
			c.with("Origin", origin).call(t, request, "{}").wantProblem(t, 403, "Origin", "--cors-origins")
		}
		rebound.call(t, request, "{}").wantProblem(t, 403, "Host", "--allowed-hosts")
		embedded.call(t, request, "{}").wantProblem(t, 403, "Sec-Fetch-Site", "another origin")
	}
	c.with("Host", "localhost.other.example").must(t, 403, "GET /metrics", "")
	for _, host := range []string{"localhost:8080", "LOCALHOST", "127.0.0.1", "[::1]:8080", "thaw.example"} {
		c.with("Host", host).with("Origin", "http://"+host).must(t, 200, "GET /metrics", "")
	}
	c.with("Sec-Fetch-Site", "cross-site").with("Sec-Fetch-Dest", "document").must(t, 200, "GET /metrics", "")
}

func TestCORSIsOptIn(t *testing.T) {
	t.Parallel()
	const shop = "https://shop.example"
	allowed := func(c client, origin string) string {
		return c.with("Origin", origin).with("Access-Control-Request-Method", "POST").
			with("Access-Control-Request-Headers", "authorization,content-type,thaw-position").
			call(t, "OPTIONS /users", "").header.Get("Access-Control-Allow-Origin")
	}
	for _, keys := range [][]string{nil, {"admin"}} {
		closed, opened := serve(t, unready(), Config{AdminKeys: keys}), serve(t, unready(), Config{AdminKeys: keys, CORSOrigins: []string{shop}})
		if allowed(closed, shop) != "" || allowed(opened, "https://other.example") != "" || allowed(opened, shop) != shop {
			t.Errorf("with the keys %q, preflights do not follow the list of origins", keys)
		}
		header := opened.withKey("admin").with("Origin", shop).must(t, 200, "GET /metrics", "").header
		if header.Get("Access-Control-Allow-Origin") != shop || !strings.Contains(header.Get("Access-Control-Expose-Headers"), "Thaw-Position") {
			t.Errorf("header = %v", header)
		}
	}
}

func TestConfigIsValidated(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		config Config
		want   string
	}{
		{Config{}, ""},
		{Config{Addr: "localhost:0"}, ""},
		{Config{Addr: "[::1]:80"}, ""},
		{Config{Addr: ":8080", AllowOpen: true}, ""},
		{Config{Addr: ":8080", APIKeys: []string{"secret"}, CORSOrigins: []string{"*"}}, ""},
		{Config{Addr: "8080"}, "a host and a port"},
		{Config{Addr: ":8080"}, "--allow-public-without-keys"},
		{Config{Addr: "0.0.0.0:8080", APIKeys: []string{"", " "}}, "--allow-public-without-keys"},
		{Config{Addr: "thaw.example:8080"}, "--allow-public-without-keys"},
		{Config{APIKeys: []string{"top secret"}}, "holds a space"},
		{Config{CORSOrigins: []string{"*"}}, "set keys"},
		{Config{CORSOrigins: []string{"https://*"}}, "wildcard"},
		{Config{CORSOrigins: []string{"https://shop.example/"}}, "no path"},
	} {
		err := test.config.Validate()
		if (err == nil) != (test.want == "") || err != nil && (!strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%+v: got %v, want %q", test.config, err, test.want)
		}
	}
}

func TestAPortInUseSaysWhatToDo(t *testing.T) {
	t.Parallel()
	holder, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer holder.Close()
	if _, err := Listen(Config{Addr: holder.Addr().String()}); err == nil || !strings.Contains(err.Error(), "already in use: stop") {
		t.Errorf("got %v", err)
	}
}
