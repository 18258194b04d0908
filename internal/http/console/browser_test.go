//go:build browser

package console_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"
)

// patience bounds every wait. It is generous, so that a busy machine does not fail a test.
const patience = time.Minute

var browser *rod.Browser

func TestMain(m *testing.M) {
	if err := withBrowser(func() { m.Run() }); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func withBrowser(run func()) error {
	installed, _ := launcher.LookPath()
	program := cmp.Or(os.Getenv("CHROMIUM"), installed)
	if program == "" { // rod would download one
		return errors.New("these tests need Chromium or Chrome: install one, or set CHROMIUM to its path")
	}
	chromium := launcher.New().Bin(program).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("hide-scrollbars").Set("disable-component-update")
	address, err := chromium.Launch()
	if err != nil {
		return err
	}
	defer chromium.Cleanup()
	browser = rod.New().ControlURL(address).NoDefaultDevice()
	if err := browser.Connect(); err != nil {
		chromium.Kill()
		return err
	}
	run()
	return browser.Close()
}

// tab is a page under test. Any uncaught exception, breach of the Content-Security-Policy, alert, or
// request to another server fails its test.
type tab struct {
	t    *testing.T
	site *site
	page *rod.Page

	mutex     sync.Mutex
	requested []string
}

func open(t *testing.T, s *site, path string) *tab {
	t.Helper()
	page, err := browser.Page(proto.TargetCreateTarget{})
	if err != nil {
		t.Fatal(err)
	}
	b := &tab{t: t, site: s, page: page}
	ctx, stop := context.WithCancel(context.Background())
	var watching sync.WaitGroup
	watching.Go(page.Context(ctx).EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			t.Errorf("uncaught: %s", e.ExceptionDetails.Exception.Description)
		},
		func(e *proto.LogEntryAdded) {
			if e.Entry.Source == proto.LogLogEntrySourceSecurity {
				t.Errorf("the browser refused something: %s", e.Entry.Text)
			}
		},
		func(e *proto.PageJavascriptDialogOpening) { t.Errorf("an alert opened: %s", e.Message) },
		func(e *proto.NetworkRequestWillBeSent) {
			if !strings.HasPrefix(e.Request.URL, s.url+"/") {
				t.Errorf("a request left the server: %s", e.Request.URL)
			}
			b.mutex.Lock()
			defer b.mutex.Unlock()
			b.requested = append(b.requested, e.Request.URL)
		},
	))
	t.Cleanup(func() {
		stop()
		watching.Wait()
		b.check(page.Close())
	})
	b.resize(1280, 900)
	b.visit(path)
	return b
}

func (b *tab) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) urls() []string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.requested)
}

func (b *tab) visit(path string) {
	b.t.Helper()
	b.check(b.page.Navigate(b.site.url + path))
}

func (b *tab) resize(width, height int) {
	b.t.Helper()
	b.check(b.page.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: width, Height: height, DeviceScaleFactor: 1}))
}

// eval returns a JavaScript expression's value as text.
func (b *tab) eval(expression string) string {
	b.t.Helper()
	result, err := b.page.Timeout(patience).Eval("async () => String(await (" + expression + "))")
	b.check(err)
	return result.Value.Str()
}

// texts returns what the user can read in each visible element that matches.
func (b *tab) texts(selector string) []string {
	b.t.Helper()
	result, err := b.page.Timeout(patience).Eval(`(selector) => [...document.querySelectorAll(selector)]
		.filter((e) => e.checkVisibility()).map((e) => e.innerText ?? e.textContent)`, selector)
	b.check(err)
	var texts []string
	b.check(result.Value.Unmarshal(&texts))
	return texts
}

func (b *tab) until(what string, holds func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("gave up waiting for %s; the page reads:\n%s", what, b.eval("document.body.innerText"))
		}
	}
}

// see waits for a visible element whose text matches, and returns that text.
func (b *tab) see(selector, pattern string) string {
	b.t.Helper()
	var text string
	b.until(fmt.Sprintf("%q in %s", pattern, selector), func() bool {
		texts := b.texts(selector)
		i := slices.IndexFunc(texts, regexp.MustCompile(pattern).MatchString)
		if i >= 0 {
			text = texts[i]
		}
		return i >= 0
	})
	return text
}

func (b *tab) count(selector string, want int) {
	b.t.Helper()
	b.until(fmt.Sprintf("%d of %s", want, selector), func() bool { return len(b.texts(selector)) == want })
}

func (b *tab) element(selector string) *rod.Element {
	b.t.Helper()
	b.see(selector, "")
	element, err := b.page.Timeout(patience).Element(selector)
	b.check(err)
	return element
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.check(b.element(selector).Click(proto.InputMouseButtonLeft, 1))
}

// write replaces the text of a field.
func (b *tab) write(selector, text string) {
	b.t.Helper()
	field := b.element(selector)
	b.check(field.SelectAllText())
	b.check(field.Input(text))
}

func (b *tab) press(keys ...input.Key) {
	b.t.Helper()
	b.check(b.page.Keyboard.Type(keys...))
}

// tabTo presses Tab until the focus is on an element that matches.
func (b *tab) tabTo(selector string) {
	b.t.Helper()
	for range 100 {
		if b.press(input.Tab); b.eval(fmt.Sprintf("document.activeElement.matches(%q)", selector)) == "true" {
			return
		}
	}
	b.t.Fatalf("Tab never reached %s", selector)
}
