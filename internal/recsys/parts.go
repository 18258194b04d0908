package recsys

import (
	"context"
	"time"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
)

// Part is one partition's share of a write that spans several: events, or one side of a merge.
type Part struct {
	Position int64    // at which the sender holds the partition's lock
	Created  []string // the items that the parts before it have created

	Events [][]domain.Event // request by request

	Leaving    string // a user to erase, whose belongings go to another partition
	Receiving  string // a user who gets Belongings
	Belongings ledger.Belongings
}

// Prepared is what a Part comes to.
type Prepared struct {
	Write      *ledger.Write    // nil if nothing changes
	Accepted   [][]domain.Event // of each request, those that were no repeats
	Belongings ledger.Belongings
	User       domain.User
}

// Prepare works out a Part, and stores nothing.
func (s *Service) Prepare(ctx context.Context, part Part) (p Prepared, err error) {
	requests := make([]*ledger.Events, len(part.Events))
	for i, sent := range part.Events {
		now := s.ledger.Now()
		if requests[i], err = ledger.CheckEvents(sent, now); err != nil {
			return p, err
		}
		if err := s.draftVisits(ctx, requests[i], now); err != nil {
			return p, err
		}
	}
	p.Write, err = s.ledger.Prepare(ctx, part.Position, part.Created, func(b *ledger.Batch) (err error) {
		switch {
		case part.Leaving != "":
			p.Belongings, err = b.Leave(part.Leaving)
		case part.Receiving != "":
			p.User, err = b.Receive(part.Receiving, part.Belongings)
		default:
			p.Accepted, err = b.AddRequests(requests)
		}
		return err
	})
	if err != nil {
		return Prepared{}, err
	}
	return p, nil
}

// Committed takes in a prepared write that is now stored. It reports whether the index shows it.
func (s *Service) Committed(w *ledger.Write) bool {
	s.ledger.Committed(w)
	return s.Position() >= w.Head.Position
}

// Outlasts reports whether a write that began then, and met this error, is to try again.
func (s *Service) Outlasts(err error, began time.Time) bool { return s.ledger.Outlasts(err, began) }

// CheckEvents returns the error that Record would refuse events with, if any.
func CheckEvents(sent []domain.Event) error {
	_, err := ledger.CheckEvents(sent, time.Now())
	return err
}

// RatingCounts says how many ratings each item has.
func (s *Service) RatingCounts(ids []string) ([]int, error) {
	return withIndex(s, func(ix *index.Index) ([]int, error) {
		counts := make([]int, len(ids))
		for i, id := range ids {
			if key := ix.FindItem(id); key != index.NoKey {
				counts[i] = ix.ItemInfo(key).Ratings
			}
		}
		return counts, nil
	})
}
