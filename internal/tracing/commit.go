package tracing

import (
	"cmp"
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"thaw/internal/domain"
)

// Wait starts the span of a request's wait for its commit, queue and all.
func Wait(ctx context.Context) Span {
	t := active.Load()
	if t == nil || !current(ctx).recording() {
		return Span{}
	}
	_, span := t.Start(ctx, "wait for commit")
	return Span{span}
}

// Commit is a transaction that many requests share. Which they are is known only once it has the lock. Its span is
// a child of the first wait that is sampled, so it is exported exactly when one of its requests is. It links to
// each wait, and each wait to it.
//
// A nil Commit does nothing. It belongs to the goroutine that began it.
type Commit struct {
	span   trace.Span // nil until it serves a wait that is sampled
	tracer *tracer
	began  time.Time
	writes int
}

type commitKey struct{}

// BeginCommit returns nil while tracing is off. Hops made with the context belong to the commit.
func BeginCommit(ctx context.Context) (context.Context, *Commit) {
	t := active.Load()
	if t == nil {
		return ctx, nil
	}
	c := &Commit{tracer: t, began: time.Now()}
	return context.WithValue(ctx, commitKey{}, c), c
}

// Serve is called with the lock held, with the number of writes and the wait of each. It may be called again with more.
func (c *Commit) Serve(writes int, waitOf func(i int) Span) {
	for ; c != nil && c.writes < writes; c.writes++ {
		wait := waitOf(c.writes)
		if !wait.recording() {
			continue
		}
		if c.span == nil {
			_, c.span = c.tracer.Start(trace.ContextWithSpan(context.Background(), wait.span), "commit", trace.WithTimestamp(c.began))
			c.span.AddEvent("locked")
		}
		c.span.AddLink(trace.Link{SpanContext: wait.span.SpanContext()})
		wait.span.AddLink(trace.Link{SpanContext: c.span.SpanContext()})
	}
}

// End ends the commit, which has failed if there is an error of any kind.
func (c *Commit) End(err error) {
	if c == nil || c.span == nil {
		return
	}
	c.span.SetAttributes(attribute.Int("thaw.commit.writes", c.writes))
	if err != nil {
		Span{c.span}.fail(cmp.Or(failures[domain.OutOfReach(err).Code], "refused"))
	}
	c.span.End()
}

// withinCommit makes a commit's span the current one, if ctx is a commit's.
func withinCommit(ctx context.Context) context.Context {
	if c, ok := ctx.Value(commitKey{}).(*Commit); ok && c.span != nil {
		return trace.ContextWithSpan(ctx, c.span)
	}
	return ctx
}

// Across starts the span of one request's transaction over several partitions.
func Across(ctx context.Context, space string, partitions []int) (context.Context, Span) {
	t := active.Load()
	if t == nil || !current(ctx).recording() {
		return ctx, Span{}
	}
	ctx, span := t.Start(ctx, "commit across partitions", trace.WithAttributes(spaceKey.String(space), attribute.IntSlice("thaw.partitions", partitions)))
	return ctx, Span{span}
}
