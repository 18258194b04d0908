package http

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"thaw/internal/spaces"

	"github.com/go-chi/cors"
)

// access is what a path demands of a client.
type access int

const (
	openAccess access = iota
	dataAccess
	adminAccess
)

// accessOf goes by the path, and defaults to needing a key, so that a new route cannot be left open.
func accessOf(path string) access {
	switch {
	case path == "/", path == "/docs", path == specPath, path == healthPath, path == readyPath,
		strings.HasPrefix(path, "/assets/"):
		return openAccess
	case path == metricsPath, strings.HasPrefix(path, "/admin/"):
		return adminAccess
	}
	return dataAccess
}

// guard decides who gets in: those with a key, or where there are no keys, anyone but a foreign web page.
type guard struct {
	server         *Server
	grants         []grant
	hosts, origins []string
}

func (s *Server) newGuard(c Config) *guard {
	g := &guard{server: s, hosts: []string{"localhost"}, origins: entries(c.CORSOrigins)}
	g.grants, _ = c.grants() // Validate has seen them.
	for _, host := range entries(c.AllowedHosts) {
		g.hosts = append(g.hosts, hostname(host))
	}
	return g
}

func (g *guard) check(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var p *problem
		switch x, need := exchangeOf(w), accessOf(r.URL.Path); {
		case need == openAccess:
		case r.Header[spaces.PeerHeader] != nil:
			if x.fromPeer = g.server.host.Admits(r.Header.Get(spaces.PeerHeader)); !x.fromPeer {
				p = misdirected()
			}
		case len(g.grants) > 0:
			p = g.checkKey(x, r, need)
		default:
			p = g.checkBrowser(r)
		}
		if p != nil {
			refuse(w, p)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// checkKey comes before the space is looked for, so a bound key cannot learn which others exist.
func (g *guard) checkKey(x *exchange, r *http.Request, need access) *problem {
	const header = "Authorization"
	scheme, key, _ := strings.Cut(r.Header.Get(header), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return newProblem(http.StatusUnauthorized, header, "this route needs a key, sent as Authorization: Bearer KEY")
	}
	space, misnamed := g.server.spaceNamed(r)
	has := rightsOf(g.grants, strings.TrimSpace(key), space)
	switch x.confined = !has.everywhere; {
	case !has.known:
		return newProblem(http.StatusUnauthorized, header, "the key in the Authorization header is not one of this server's")
	case misnamed != nil:
		return misnamed
	case !has.inSpace:
		return newProblem(http.StatusForbidden, spaceHeader, "the key is bound to another space than %q; name its space in the header %s", space, spaceHeader)
	case has.admin && x.confined && strings.HasPrefix(r.URL.Path, profilePath):
		return newProblem(http.StatusForbidden, header, "profiles cover every space, and the key is bound to one")
	case has.admin, need == dataAccess:
		return nil
	case !slices.ContainsFunc(g.grants, func(key grant) bool { return key.admin }):
		return newProblem(http.StatusForbidden, header, "this route needs an admin key, and the server has none: set THAW_ADMIN_KEY")
	}
	return newProblem(http.StatusForbidden, header, "this route needs the admin key, and the Authorization header holds an API key")
}

// checkBrowser stops a page on another origin from using the visitor's browser to reach a server that
// has no keys. A page whose own name was pointed at this server shares its origin, and shows in Host.
func (g *guard) checkBrowser(r *http.Request) *problem {
	if host := hostname(r.Host); host != "" && !containsFold(g.hosts, host) {
		if _, err := netip.ParseAddr(host); err != nil {
			return newProblem(http.StatusForbidden, "Host",
				"the Host %q is not a name of this server, which has no keys: set keys, or add it to --allowed-hosts", clip(host))
		}
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		// An image or a script is fetched with no Origin. Following a link shows the other page nothing.
		site := r.Header.Get("Sec-Fetch-Site")
		if (site == "cross-site" || site == "same-site") && r.Header.Get("Sec-Fetch-Dest") != "document" {
			return newProblem(http.StatusForbidden, "Sec-Fetch-Site", "a page on another origin may not embed this route")
		}
		return nil
	}
	if _, host, _ := strings.Cut(origin, "://"); host != "" && strings.EqualFold(host, r.Host) || containsFold(g.origins, origin) {
		return nil
	}
	return newProblem(http.StatusForbidden, "Origin", "the Origin %q may not call this server: add it to --cors-origins", clip(origin))
}

// allowOrigins answers preflights, which carry no key, and so goes before the guard.
func allowOrigins(origins []string) func(http.Handler) http.Handler {
	return cors.Handler(cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
		AllowedHeaders: []string{"Authorization", "Content-Type", spaceHeader, positionHeader, requestIDHeader},
		ExposedHeaders: []string{"Location", "Retry-After", positionHeader, requestIDHeader},
		MaxAge:         600,
	})
}

func hostname(hostAndPort string) string { return (&url.URL{Host: hostAndPort}).Hostname() }

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(entry string) bool { return strings.EqualFold(entry, text) })
}
