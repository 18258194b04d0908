//go:build browser

package console_test

import (
	"net/url"
	"os/exec"
	"regexp"
	"testing"

	"github.com/go-rod/rod/lib/input"
	"github.com/stretchr/testify/require"

	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// oddName has what a URL, a shell and a header each have to escape. Its last byte is a space in Latin-1.
const oddName = "Zoë's 店 & voilà"

var inOddSpace = "?" + url.Values{"space": {oddName}}.Encode()

// serveSpaces runs the real binary with a kettle in the space of that name, and nothing in the default space.
func serveSpaces(t *testing.T, key string, flags ...string) *site {
	t.Helper()
	database := pgtest.URL(t)
	thawtest.Run(t, "space", "create", oddName, "--partitions", "2", "--database-url", database)
	server := thawtest.Serve(t, append(flags, "--database-url", database)...)
	server.Header.Set("Thaw-Space", oddName)
	server.Header.Set("Authorization", "Bearer "+key)
	server.Expect(201, "PUT", "/items/kettle", `{"title": "Copper kettle"}`)
	server.Expect(201, "POST", "/users", `{"id": "ada", "ratings": [{"item_id": "kettle", "rating": 5}]}`)
	return &site{url: server.URL}
}

func (b *tab) chooseSpace(name string) {
	b.t.Helper()
	b.write("#space input", name)
	loaded := b.page.Timeout(patience).WaitNavigation("load")
	b.press(input.Enter)
	loaded()
}

func (b *tab) inSpace(name string) {
	b.t.Helper()
	require.Equal(b.t, name, b.eval(`document.querySelector("#space input").value`))
	require.Equal(b.t, name != "", len(b.texts("#space span")) > 0)
	require.Contains(b.t, b.eval("document.title"), name)
}

func (b *tab) photographAtBothWidths(name string) {
	b.t.Helper()
	b.resize(360, 640)
	b.fits(360)
	b.photograph(name + "-360.png")
	b.resize(1280, 900)
	b.photograph(name + "-1280.png")
}

func TestASpaceIsKeptAcrossPagesAndReloads(t *testing.T) {
	b := open(t, serveSpaces(t, ""), "/#/user?id=nobody")
	b.see("h1", "No ratings yet")
	b.inSpace("")
	b.photographAtBothWidths("space-none")

	b.chooseSpace(" " + oddName)
	b.see(".ratings li", "Copper kettle")
	b.click(".ratings li a")
	b.see(".similar, .back", "")
	b.check(b.page.Reload())
	b.see("h1", "Copper kettle")
	b.inSpace(oddName)

	b.write("#space input", "half typed")
	b.click(`nav a[href$="#/"]`)
	b.see("nav a[aria-current]", "Try it")
	command := b.see(".command pre", "Thaw-Space")
	b.inSpace(oddName)
	b.photographAtBothWidths("space-try")
	reply, err := exec.Command("sh", "-c", command).Output()
	require.NoError(t, err)
	require.Contains(t, string(reply), "Copper kettle")

	b.click(`nav a[href*="docs"]`)
	b.click("#listUsers > summary")
	b.see("#listUsers .command", "Thaw-Space")
	b.click("#listUsers form > .row button")
	b.see("#listUsers .reply", `"ada"`)
	b.inSpace(oddName)
	b.click(`nav a[href$="#/catalogue"]`)
	b.see(".matches a", "Copper kettle")

	b.click(`nav a[href$="#/"]`)
	b.chooseSpace("")
	b.see("h1", "No ratings yet")
	b.inSpace("")
}

func TestASpaceThatCannotBeOpenedIsExplained(t *testing.T) {
	b := open(t, serveSpaces(t, ""), "/?space=shoq#/catalogue?id=kettle")
	b.see("h1", "This space could not be opened")
	b.see(".failure", "There is no space named “shoq”")
	b.photographAtBothWidths("space-unknown")
	b.visit("/?space=a%0Ab")
	b.see(".failure", "no control characters")
}

func TestEachSpaceHasItsOwnKey(t *testing.T) {
	const key = "the-shop's-key-0123456789"
	b := open(t, serveSpaces(t, key, "--space-api-key", oddName+"="+key), "/")
	enterKey := func(title string) {
		b.see("dialog h2", regexp.QuoteMeta(title))
		b.write("dialog input", key)
		b.press(input.Enter)
	}
	enterKey("This server needs a key")
	b.see(".failure", "This key belongs to another space.*the default space")
	b.photographAtBothWidths("space-wrong-key")

	b.visit("/" + inOddSpace + "#/user")
	enterKey(oddName)
	b.see(".ratings li", "Copper kettle")
	b.photographAtBothWidths("space-key")
	b.click("#forget-key")
	b.see("dialog h2", "needs a key")
	b.visit("/")
	b.see(".failure", "This key belongs to another space")
}
