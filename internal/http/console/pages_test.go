//go:build browser

package console_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"

	thawhttp "thaw/internal/http"
)

func TestComparisonFollowsNewRatings(t *testing.T) {
	s := serve(t, smallSample(), thawhttp.Config{})
	b := open(t, s, "/#/compare")
	matchesServer := func() {
		comparison, err := s.service.Compare(t.Context())
		b.check(err)
		b.until("the server's figures", func() bool {
			shown := strings.ReplaceAll(strings.Join(b.texts(".figures .number"), " "), ",", "")
			return strings.HasPrefix(shown, fmt.Sprintf("%#.3g %#.3g ", *comparison.Online.RMSE, *comparison.Batch.RMSE)) &&
				strings.HasSuffix(shown, fmt.Sprint(" ", comparison.Samples))
		})
	}
	matchesServer()
	b.see("h1", `Does it need retraining\? (No|It is still catching up)\.`)
	b.see(".verdict", `^Over [\d,]+ predictions, [^.]*(\.\d%|would)\.$`)
	b.until("an orange line on each chart", func() bool {
		return b.eval(`[...document.querySelectorAll("canvas")].filter((c) => c.width > 0 &&
			c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some((red, i, all) => i % 4 === 0 && red > all[i + 2] + 100)).length`) == "3"
	})
	b.see(".hint", `until someone arrives: now 80\.`)

	s.onboard(t, "newcomer", "1")
	matchesServer()
	b.see(".bars b", `^\d+\.\d%$`)
	b.see(".hint", `until someone arrives: now 1\.`)

	s.likeOneByOne(t, "1")
	comparison, err := s.service.Compare(t.Context())
	b.check(err)
	hits := comparison.HitRate
	b.see(".hits", fmt.Sprintf(`a sample of %d like[\s\S]*Online\s+%d\.\d%%\s+Trends alone\s+%d\.\d%%\s+.*may be chance`,
		hits.Likes, int(100**hits.Online), int(100**hits.Trending)))
}

func TestTheComparisonAnswersItsHeadline(t *testing.T) {
	b := open(t, serve(t, nil, thawhttp.Config{}), "/#/overview")
	b.see(".facts", "Connected")
	for _, c := range []struct {
		samples       int
		online, batch float64
		want          string
	}{
		{99, 1, 0.5, `^Too early to tell.*made 99\.$`},
		{1000, 0.9, 1, `^No\..*at least as well`},
		{1000, 1, 0.9999, `^No\..*by under 0\.1%`},
		{1000, 1, 0.99, `^No\..*by only 1\.0%`},
		{1000, 1, 0.9, `^It is still catching up\..*by 10\.0%`},
	} {
		got := b.eval(fmt.Sprintf(`import("/assets/js/compare/answer.js").then((m) => m.answer({samples: %d, online: {rmse: %v}, batch: {rmse: %v}}))`,
			c.samples, c.online, c.batch))
		if !regexp.MustCompile(c.want).MatchString(got) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestUserPage(t *testing.T) {
	s := serve(t, smallSample(), thawhttp.Config{})
	b := open(t, s, "/#/user?id=nobody")
	b.see(".empty", "There is no user with the id “nobody”")

	b.write(".lookup input", "7")
	b.press(input.Enter)
	user, err := s.service.User(t.Context(), "7")
	b.check(err)
	b.count(".ratings li", user.Ratings)
	b.count(listTitles, 10)

	near, err := s.service.Neighbors(t.Context(), "7")
	b.check(err)
	reached := map[string]bool{"7": true}
	for _, neighbor := range near {
		reached[neighbor.UserID] = true
		beyond, err := s.service.Neighbors(t.Context(), neighbor.UserID)
		b.check(err)
		for _, next := range beyond {
			reached[next.UserID] = true
		}
	}
	b.count("a.near", 15)
	b.count(".neighborhood circle", len(reached))
	b.click("a.near")
	b.see(".self text", "^"+near[0].UserID+"$")
}

func TestEmptyDatabaseSaysHowToImportAndNoticesWhenDone(t *testing.T) {
	s := serve(t, nil, thawhttp.Config{})
	for _, path := range []string{"/", "/#/compare", "/#/user"} {
		open(t, s, path).see(".notice", "thaw import")
	}
	b := open(t, s, "/#/overview")
	b.see(".notice", "thaw import")
	s.load(t, smallSample())
	b.see(".figures", `Users\s+80[\s\S]*Items\s+150[\s\S]*Ratings\s+1,600`)
	b.see(".facts", `bank[\s\S]*1 to 5`)
	b.see(".facts", "Connected")
	b.count(".notice", 0)
}

func TestFailuresAreShownAndRecoveredFrom(t *testing.T) {
	s := serve(t, smallSample(), thawhttp.Config{})
	s.outage.Store(http.StatusServiceUnavailable)
	b := open(t, s, "/")
	b.see(".loading", "Waiting for the server")
	s.outage.Store(http.StatusBadGateway)
	b.see(".notice", "The server replied 502")
	s.outage.Store(0)
	b.click(".failure button")
	b.count(listTitles, 10)
	b.count(questionTitles, 5)

	s.outage.Store(http.StatusBadGateway)
	b.click(firstQuestion + highestRating)
	b.count(".failure", 2)
	s.outage.Store(0)
	b.click(".result .failure button")
	b.see(".pill", "Personal, from 1 rating")
}

func TestKeys(t *testing.T) {
	const apiKey, adminKey = "data-secret", "admin-secret"
	b := open(t, serve(t, smallSample(), thawhttp.Config{APIKeys: []string{apiKey}, AdminKeys: []string{adminKey}}), "/")
	enter := func(key string) {
		b.write("dialog input", key)
		b.press(input.Enter)
	}

	b.see("dialog", "needs a key")
	b.press(input.Escape)
	b.click(".failure button")
	enter("wrong-secret")
	b.see("dialog", "did not accept")

	// An API key cannot read the scale, so the page asks for it.
	enter(apiKey)
	b.click("form.notice .primary")
	b.answerFirst(highestRating)
	b.see(".pill", "Personal")
	b.runCurl("THAW_API_KEY=" + apiKey)
	if text := b.eval("document.body.innerText + location.href"); strings.Contains(text, "secret") {
		t.Errorf("the page shows a key: %s", text)
	}

	b.click(`nav a[href$="#/overview"]`)
	b.see(".failure", "needs the admin key")
	b.click(".failure button")
	enter(adminKey)
	b.see(".figures", "1,600")
	for _, url := range b.urls() {
		if strings.Contains(url, "secret") {
			t.Errorf("a key was in the URL %s", url)
		}
	}

	b.click("#forget-key")
	b.check(b.page.WaitLoad())
	b.see("dialog", "needs a key")
}

func TestEveryExampleOfTheDocsWorks(t *testing.T) {
	b := open(t, serve(t, smallSample(), thawhttp.Config{}), "/docs#createUser")
	b.see("#createUser .fields", "ratings")
	b.click("#createUser > summary")

	// In the page's order, but for erasing the example's user, whom other examples need.
	routes := strings.Split(b.eval(`[...document.querySelectorAll(".route:not(#deleteUser)")].map((route) => route.id)`)+",deleteUser", ",")
	documented := b.eval(`fetch("openapi.json").then((r) => r.json()).then((spec) => Object.values(spec.paths).flatMap(Object.keys).length)`)
	if fmt.Sprint(len(routes)) != documented {
		t.Fatalf("the page has %d routes, and the document %s", len(routes), documented)
	}
	for _, id := range routes {
		b.click("#" + id + " > summary")
		b.click("#" + id + " form > .row button")
		if status := b.see("#"+id+" .reply", `^\d{3} `); status[0] != '2' {
			t.Errorf("%s: %s", id, status)
		}
	}

	b.write("input[type=search]", "neighbours")
	b.count(".route", 1)
	b.write("#listNeighbors input[name=id]", "a/b")
	b.press(input.Enter)
	b.see("#listNeighbors .reply", "^404 ")
	b.see("#listNeighbors .command", "/users/a%2Fb/neighbors")
}
