package spaces

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"thaw/internal/domain"
	"thaw/internal/recsys"
)

// CallPath is where a server takes the calls of others. The partition and the call's name follow it. The number
// changes whenever a call's types do, so that two releases never misread each other.
const CallPath = "/peer/1/"

// callTimeout bounds the wait for a holder that has gone silent.
const callTimeout = 30 * time.Second

// call is work for one partition, which is done here if it is held here, and otherwise by a holder. Its input and
// output then travel as gob, which tells no empty slice from nil, and no pointer to zero from nil.
type call[In, Out any] struct {
	name   string
	writes bool
	run    func(context.Context, *recsys.Service, In) (Out, error)
}

// answer is a call's result on the wire.
type answer[Out any] struct {
	Out            Out
	Code           domain.Code // 0 for success
	Field, Message string
}

var answerers = map[string]func(context.Context, *recsys.Service, io.Reader, io.Writer) error{}

func newCall[In, Out any](name string, writes bool, run func(context.Context, *recsys.Service, In) (Out, error)) call[In, Out] {
	answerers[name] = func(ctx context.Context, service *recsys.Service, from io.Reader, to io.Writer) error {
		var in In
		if err := gob.NewDecoder(from).Decode(&in); err != nil {
			return err
		}
		out, err := run(ctx, service, in)
		reply := answer[Out]{Out: out}
		if known, ok := errors.AsType[*domain.Error](err); ok && known.Code != domain.Failed {
			reply = answer[Out]{Code: known.Code, Field: known.Field, Message: known.Message}
		} else if err != nil {
			return err
		}
		return gob.NewEncoder(to).Encode(reply)
	}
	return call[In, Out]{name, writes, run}
}

// Answer does another server's call, on a partition that is held here.
func Answer(ctx context.Context, service *recsys.Service, name string, from io.Reader, to io.Writer) error {
	if answerer := answerers[name]; answerer != nil {
		return answerer(ctx, service, from, to)
	}
	return fmt.Errorf("another server made the unknown call %q", name)
}

func (c call[In, Out]) on(ctx context.Context, s *Space, partition int, in In) (out Out, err error) {
	if service := s.Here(partition); service != nil {
		return c.run(ctx, service, in)
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	var body bytes.Buffer
	if err := gob.NewEncoder(&body).Encode(in); err != nil {
		return out, err
	}
	response, err := s.Pass(ctx, partition, Request{Method: http.MethodPost, URI: CallPath + strconv.Itoa(partition) + "/" + c.name, Body: body.Bytes(), Writes: c.writes, call: c.name})
	if err != nil {
		return out, err
	}
	defer response.Body.Close()
	var reply answer[Out]
	switch response.StatusCode {
	case http.StatusOK:
		err = gob.NewDecoder(response.Body).Decode(&reply)
	case http.StatusInternalServerError:
		return out, domain.Failure(fmt.Errorf("the holder of partition %d failed; its log has the cause", partition))
	default:
		err = fmt.Errorf("its holder replied %s", response.Status)
	}
	if err != nil {
		return out, s.Unheld(partition, err)
	}
	if reply.Code != 0 {
		return out, &domain.Error{Code: reply.Code, Field: reply.Field, Message: reply.Message}
	}
	return reply.Out, nil
}

// onAll makes a call on every partition at once.
func (c call[In, Out]) onAll(ctx context.Context, s *Space, in In) ([]Out, error) {
	outs := make([]Out, s.Partitions)
	return outs, together(s.Partitions, func(partition int) (err error) {
		outs[partition], err = c.on(ctx, s, partition, in)
		return err
	})
}

// together calls work with each number below n, side by side, and waits for all.
func together(n int, work func(i int) error) error {
	if n == 1 {
		return work(0)
	}
	var group errgroup.Group
	for i := range n {
		group.Go(func() error { return survive(func() error { return work(i) }) })
	}
	return group.Wait()
}

// survive turns a panic into an error, on a goroutine where no request could recover it.
func survive(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = domain.Failure(fmt.Errorf("panic: %v", cause))
		}
	}()
	return work()
}

// A call that needs no input takes true, since gob cannot send nothing.
var catchUp = newCall("catch-up", false, func(ctx context.Context, service *recsys.Service, _ bool) (bool, error) {
	return true, service.Sync(ctx)
})
