// Package console serves the web console at / and the reader of the OpenAPI document at /docs. Both
// are static files that call the public API from the browser, as any client would.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"time"
)

var (
	//go:embed assets
	assets embed.FS
	//go:embed page.html
	pageSource string
	page       = template.Must(template.New("page").Parse(pageSource))
)

// policy allows this server's own files and nothing inline. Requiring trusted types, with no policy to
// make them, has the browser refuse any attempt to turn a string into markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// contentTypes are stated here because the system's table, on Windows above all, can call a script
// plain text, which a browser then refuses to run.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Handler serves /, /docs and /assets/*. They hold no data, so they need no key.
func Handler() http.Handler { return http.HandlerFunc(serve) }

// read returns the file at a URL's path. The console and the reader share one frame.
func read(urlPath string) (name string, content []byte, err error) {
	if urlPath != "/" && urlPath != "/docs" {
		name = path.Join(".", urlPath)
		content, err = assets.ReadFile(name)
		return name, content, err
	}
	var html bytes.Buffer
	err = page.Execute(&html, struct{ Docs bool }{urlPath == "/docs"})
	return "page.html", html.Bytes(), err
}

func serve(w http.ResponseWriter, r *http.Request) {
	name, content, err := read(r.URL.Path)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	contentType, known := contentTypes[path.Ext(name)]
	if !known {
		contentType = "text/plain; charset=utf-8"
	}
	header := w.Header()
	header.Set("Content-Type", contentType)
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	// Always revalidated, so that an upgrade never leaves a browser with modules of two versions.
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
