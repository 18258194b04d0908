package ledger

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/learn"
)

// tick is the least time that the index tells apart.
const tick = time.Second / time.Duration(index.Second)

// Events are the checked events of one request, user by user.
type Events struct {
	Visits []*Visit
	ids    []EventID
	count  int
}

// Visit is one user's events in a request.
type Visit struct {
	user   string
	events []timedEvent // in order of time
	draft  *Draft       // may be nil
	next   []learn.Ranking
}

type timedEvent struct {
	*domain.Event
	at    int64
	dated bool    // by its sender
	id    EventID // if it has an ID
}

// CheckEvents validates a request's events. Of those that share an id, it keeps the first.
func CheckEvents(sent []domain.Event, now time.Time) (*Events, error) {
	if len(sent) > domain.MaxEventsPerRequest {
		return nil, domain.BadField("events", fmt.Sprintf("has %d entries, over the limit of %d a request", len(sent), domain.MaxEventsPerRequest))
	}
	events := &Events{}
	visits, ids := make(map[string]*Visit, len(sent)), make(map[string]bool, len(sent))
	for i := range sent {
		e := timedEvent{Event: &sent[i]}
		if err := e.Check(); err != nil {
			return nil, domain.Within(fmt.Sprintf("events[%d]", i), err)
		}
		if ids[e.ID] {
			continue
		}
		if e.ID != "" {
			ids[e.ID], e.id = true, eventID(e.ID)
			events.ids = append(events.ids, e.id)
		}
		v := visits[e.UserID]
		if v == nil {
			v = &Visit{user: e.UserID}
			visits[e.UserID], events.Visits = v, append(events.Visits, v)
		}
		v.events, events.count = append(v.events, e), events.count+1
	}
	for _, v := range events.Visits {
		v.order(now)
	}
	return events, nil
}

// order sorts a visit by time. Events with no time, or one in the future, end at now in the order they were sent.
func (v *Visit) order(now time.Time) {
	next := now
	for i := len(v.events) - 1; i >= 0; i-- {
		e := &v.events[i]
		if e.dated = !e.At.IsZero() && e.At.Before(now); e.dated {
			e.at = e.At.UnixMicro()
		} else {
			e.at, next = next.UnixMicro(), next.Add(-tick)
		}
	}
	slices.SortStableFunc(v.events, func(x, y timedEvent) int { return cmp.Compare(x.at, y.at) })
}

// WriteEvents calls prepare to draft the visits, and commits the events. It returns those that were no repeats.
func (l *Ledger) WriteEvents(ctx context.Context, events *Events, prepare func() error) ([]domain.Event, error) {
	var accepted []domain.Event
	err := l.admitted(func() error {
		if err := prepare(); err != nil {
			return err
		}
		return l.submitEdit(ctx, &job{rows: events.count, events: events, add: func(b *Batch) (err error) {
			accepted, err = b.addEvents(events)
			return err
		}})
	})
	if err != nil {
		return nil, err
	}
	return accepted, nil
}

// addEvents applies events to the pairs as they are stored. That, and the look at their ids, happen under the
// write lock, so each counts once whichever replicas it is sent to.
func (b *Batch) addEvents(events *Events) ([]domain.Event, error) {
	if slices.ContainsFunc(events.Visits, func(v *Visit) bool { return b.drafted(v.user) }) {
		return nil, errStale
	}
	err := b.lookUp(events)
	if err != nil {
		return nil, err
	}
	accepted := make([]domain.Event, 0, events.count)
	for _, v := range events.Visits {
		if accepted, err = b.addVisit(v, accepted); err != nil {
			return nil, err
		}
	}
	return accepted, nil
}

// addVisit appends the events that it applies to accepted.
func (b *Batch) addVisit(v *Visit, accepted []domain.Event) ([]domain.Event, error) {
	before := len(accepted)
	var u *userEdit
	var latest int64
	var removed int32
	var firsts []string // the items that the user had no total for
	for _, e := range v.events {
		if e.ID != "" {
			if b.seen[e.id] {
				continue
			}
			b.seen[e.id], b.write.EventIDs = true, append(b.write.EventIDs, e.id)
		}
		if u == nil {
			u = b.edit(v.user)
		}
		p := b.touch(u, b.itemKey(e.ItemID))
		rated := p.Rated
		if p.RatedAt > b.now.Add(domain.ClockSlack).UnixMicro() { // a mistake, which must not outrank every event
			p.RatedAt = domain.NoTime
		}
		if !e.dated { // It is the pair's latest, even if the last came through a replica whose clock is ahead.
			e.at = max(e.at, min(p.Latest()+1, e.at+domain.ClockSlack.Microseconds()))
		}
		if p.Apply(e.Type, e.Count, weightOf(b.write.Head, e.Type), e.at); p.Rated && !rated {
			firsts = append(firsts, e.ItemID)
		} else if rated && !p.Rated {
			removed++
		}
		accepted, latest = append(accepted, *e.Event), e.at
	}
	if u == nil {
		return accepted, nil
	}
	u.Deleted = max(0, u.Deleted-int32(len(firsts))) + removed
	if err := b.bound(u, latest); err != nil {
		return nil, err
	}
	if len(accepted)-before == len(v.events) && b.models.Of(b.ix).Ranked() { // A repeat has taught already.
		b.learnRanking(v.next)
	}
	if u.ratings() == 0 && len(u.Edges) > 0 {
		u.renew(0, nil)
	} else if v.draft != nil {
		b.takeDraft(u, v.draft, firsts)
	}
	return accepted, nil
}

func weightOf(head index.Head, kind domain.EventType) float64 {
	if !head.Scale.Implicit {
		return 0
	}
	return head.EventWeights.Of(kind)
}
