//go:build browser

package console_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-rod/rod/lib/proto"

	thawhttp "thaw/internal/http"
	"thaw/internal/sample"
)

var screenshots = flag.String("screenshots", "", "save a picture of each page in this folder")

func TestEachPageFitsAPhoneInLightAndDark(t *testing.T) {
	data := smallSample()
	if *screenshots != "" {
		data = sample.Demo()
	}
	s := serve(t, data, thawhttp.Config{})
	for user := 1; user <= 40; user++ {
		s.onboard(t, fmt.Sprint("new-", user), fmt.Sprint(user))
	}
	for _, page := range []struct{ name, path, loaded string }{
		{"try", "/", ".recommendations"},
		{"compare", "/#/compare", "canvas"},
		{"user", "/#/user", ".ratings li"},
		{"overview", "/#/overview", ".facts"},
		{"docs", "/docs#createUser", ".route[open]"},
	} {
		t.Run(page.name, func(t *testing.T) {
			b := open(t, s, page.path)
			b.see(page.loaded, "")
			if page.name == "try" {
				for range 3 {
					b.answerFirst(highestRating)
				}
				b.see(".pill", "from 3 ratings")
			}
			backgrounds := map[string]bool{}
			for _, scheme := range []string{"light", "dark"} {
				b.check(proto.EmulationSetEmulatedMedia{Features: []*proto.EmulationMediaFeature{
					{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
				}}.Call(b.page))
				backgrounds[b.eval("getComputedStyle(document.documentElement).backgroundColor")] = true
				for _, width := range []int{1280, 360} {
					b.resize(width, 900)
					b.until(fmt.Sprintf("the page to fit in %d pixels", width), func() bool {
						return b.eval("document.documentElement.scrollWidth <= innerWidth") == "true"
					})
					b.photograph(fmt.Sprintf("%s-%s-%d.png", page.name, scheme, width))
				}
			}
			if len(backgrounds) != 2 {
				t.Errorf("light and dark have the same background: %v", backgrounds)
			}
		})
	}
}

func (b *tab) photograph(name string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	b.check(b.page.Mouse.MoveTo(proto.Point{}))
	b.check(b.page.WaitRepaint())
	picture, err := b.page.Screenshot(true, nil)
	b.check(err)
	b.check(os.WriteFile(filepath.Join(*screenshots, name), picture, 0o644))
}
