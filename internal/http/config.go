package http

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
)

// DefaultAddr is where a Server listens unless told otherwise.
const DefaultAddr = "127.0.0.1:8080"

// Config says where a Server listens and whom it lets in. Its zero value serves loopback with no keys.
type Config struct {
	// Addr is host:port. Empty means DefaultAddr.
	Addr string
	// APIKeys open the data routes. Any one of them does, so that a key can be replaced gradually.
	APIKeys []string
	// AdminKeys open /admin/* and /metrics as well. Once either kind of key is set, a route for which
	// there is no key is closed.
	AdminKeys []string
	// SpaceAPIKeys and SpaceAdminKeys are the same for one space each, and are written SPACE=KEY.
	SpaceAPIKeys, SpaceAdminKeys []string
	// AllowOpen permits an Addr beyond loopback with no keys.
	AllowOpen bool
	// AllowedHosts are the names, besides localhost and IP addresses, that a server with no keys
	// answers to.
	AllowedHosts []string
	// CORSOrigins may call the API from a browser. "*" needs keys.
	CORSOrigins []string
	// Pprof serves Go's profiles under /admin/debug/pprof/.
	Pprof bool
	// Version is that of the binary, for the metrics.
	Version string
	// Logger gets failures, and every request at debug level. Nil discards them.
	Logger *slog.Logger
}

// Validate says why the configuration is unusable or unsafe, if it is. Its errors hold no key.
func (c Config) Validate() error {
	addr := cmp.Or(c.Addr, DefaultAddr)
	host, _, err := net.SplitHostPort(addr)
	if err != nil {
		return fmt.Errorf("--addr %q is not a host and a port, such as %s", addr, DefaultAddr)
	}
	keys, err := c.grants()
	if err != nil {
		return err
	}
	if len(keys) == 0 && !c.AllowOpen && !isLoopback(host) {
		return fmt.Errorf("refusing to listen on %s, beyond loopback, with no keys: set THAW_API_KEY and "+
			"THAW_ADMIN_KEY, or pass --allow-public-without-keys to let anyone who can reach it read and erase everything", addr)
	}
	for _, origin := range entries(c.CORSOrigins) {
		if origin == "*" && len(keys) == 0 {
			return errors.New("--cors-origins=* would let any web page read and erase everything: set keys, or name the origins")
		}
		if origin != "*" && !isOrigin(origin) {
			return fmt.Errorf("--cors-origins: %q is not a scheme and a host with no path or wildcard, such as https://shop.example", origin)
		}
	}
	return nil
}

// Listen validates the configuration and opens its address.
func Listen(c Config) (net.Listener, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	addr := cmp.Or(c.Addr, DefaultAddr)
	listener, err := net.Listen("tcp", addr)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is already in use: stop the program that holds it, or choose another port with --addr", addr)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s, so choose another address with --addr: %w", addr, err)
	}
	return listener, nil
}

// entries drops the spaces and blanks that a comma-separated variable leaves in a list.
func entries(list []string) []string {
	var kept []string
	for _, entry := range list {
		if entry = strings.TrimSpace(entry); entry != "" {
			kept = append(kept, entry)
		}
	}
	return kept
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

func isOrigin(text string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && strings.EqualFold(text, u.Scheme+"://"+u.Host) && !strings.Contains(text, "*")
}

func isVisibleASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' })
}
