package http

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzRequest holds that no request makes the server fail, and that every refusal is a problem.
func FuzzRequest(f *testing.F) {
	c := serveSample(f)
	operations := operationsOf(f, c)
	for i, op := range operations {
		f.Add(uint8(i), "1", "", op.body)
		f.Add(uint8(i), "a/b é", "limit=3&category=Drama,Comedy&exclude=1,2", op.body)
		for _, bad := range badRatings {
			if strings.Contains(op.body, "ratings") {
				f.Add(uint8(i), "1", "", `{"ratings": [`+bad.body+`]}`)
			}
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, id, query, body string) {
		op := operations[int(which)%len(operations)]
		path := strings.NewReplacer("{id}", url.PathEscape(id), "{item_id}", url.PathEscape(id)).Replace(op.pattern)
		raw := fmt.Sprintf("%s %s?%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%s", op.method, path, query, len(body), body)
		r, err := http.ReadRequest(bufio.NewReader(strings.NewReader(raw)))
		if err != nil {
			return // net/http refuses it before any handler
		}
		w := httptest.NewRecorder()
		c.server.ServeHTTP(w, r)
		switch reply := w.Body.Bytes(); {
		case w.Code >= 500:
			t.Fatalf("status %d: %s", w.Code, reply)
		case w.Code >= 400:
			var p problem
			if err := json.Unmarshal(reply, &p); err != nil || p.Status != w.Code || p.Field == "" || p.Detail == "" || len(reply) > 8<<10 {
				t.Fatalf("status %d with %s", w.Code, reply)
			}
		case w.Code != http.StatusNoContent && path != metricsPath && (!json.Valid(reply) || !utf8.Valid(reply)):
			t.Fatalf("status %d with %q", w.Code, reply)
		}
	})
}

// FuzzDecode holds that whatever the decoder accepts, the standard library reads the same way.
func FuzzDecode(f *testing.F) {
	f.Add(`{"id": 18446744073709551617, "ratings": [{"item_id": "\ud83d\ude00", "rating": 4.5e0, "rated_at": "2024-05-01T18:30:00Z"}]}`)
	for _, bad := range badRatings {
		f.Add(`{"ratings": [` + bad.body + `]}`)
	}
	f.Fuzz(func(t *testing.T, body string) {
		var got newUser
		if p := decodeJSON([]byte(body), &got); p != nil {
			if p.Status != 400 && p.Status != 422 || p.Field == "" || strings.HasSuffix(p.Detail, " ") {
				t.Fatalf("refused with %+v", p)
			}
			return
		}
		type plainRating struct {
			ItemID json.RawMessage `json:"item_id"`
			Rating json.Number
		}
		var want struct {
			ID      json.RawMessage
			Ratings []plainRating
		}
		if err := json.Unmarshal([]byte(strings.TrimPrefix(body, "\uFEFF")), &want); err != nil || !utf8.ValidString(body) {
			t.Fatalf("accepted what is not JSON: %v", err)
		}
		same := slices.EqualFunc(got.Ratings, want.Ratings, func(a newRating, b plainRating) bool {
			value, _ := strconv.ParseFloat(string(b.Rating), 64)
			return a.ItemID == plainID(b.ItemID) && a.Rating == number{value, b.Rating != ""}
		})
		if !same || got.ID != plainID(want.ID) {
			t.Fatalf("got %+v, want %s", got, want)
		}
	})
}

func plainID(raw json.RawMessage) identifier {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return identifier(raw)
	}
	return identifier(text)
}
