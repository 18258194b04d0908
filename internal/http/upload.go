package http

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
)

// upload is a request's body, with the share of the server's memory that it holds.
type upload struct {
	data  bytes.Buffer
	held  *quota
	share int64
}

// read ignores Content-Type, which `curl -d` gets wrong: every body is JSON. It is the guard's check of
// Origin, not the type, that keeps out a form on another site.
func (u *upload) read(r *http.Request) *problem {
	if encoding := r.Header.Get("Content-Encoding"); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return newProblem(http.StatusUnsupportedMediaType, "Content-Encoding", "the Content-Encoding %q is not accepted; send plain JSON", clip(encoding))
	}
	if r.ContentLength > maxBodyBytes {
		return tooLarge()
	}
	if p := u.readUpTo(r.Body, smallBodyBytes); p != nil || u.data.Len() <= smallBodyBytes {
		return p
	}
	share := r.ContentLength
	if share < 0 { // chunked
		share = maxBodyBytes
	}
	if !u.held.take(share) {
		return busy("large requests")
	}
	u.share = share
	if p := u.readUpTo(r.Body, maxBodyBytes); p != nil || u.data.Len() <= maxBodyBytes {
		return p
	}
	return tooLarge()
}

// readUpTo stops one byte past the limit, which shows that there was more.
func (u *upload) readUpTo(body io.Reader, limit int) *problem {
	_, err := u.data.ReadFrom(io.LimitReader(body, int64(limit+1-u.data.Len())))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return newProblem(http.StatusRequestTimeout, "body", "the body did not arrive within %s", requestTimeout)
	case err != nil:
		return newProblem(http.StatusBadRequest, "body", "the body was cut short: %s", clip(err.Error()))
	}
	return nil
}

func (u *upload) release() { u.held.give(u.share) }

func tooLarge() *problem {
	return newProblem(http.StatusRequestEntityTooLarge, "body", "the body is over the limit of %d bytes", maxBodyBytes)
}
