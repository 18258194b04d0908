package recsys

import (
	"context"
	"time"

	"thaw/internal/domain"
	"thaw/internal/results"
)

const (
	flushEvery = 5 * time.Second // so also the most of its counts that a killed process loses
	lastFlush  = 3 * time.Second // the longest that stopping waits for the store
)

// CountList counts a list as served, and returns the id by which events can name it. The user's id is empty for
// a list that is no one user's. It writes nothing, and must follow a list that this Service made.
func (s *Service) CountList(userID, placement string) string {
	return s.counter.Serve(userID, s.group(userID), placement)
}

func (s *Service) group(userID string) results.Group {
	return results.GroupOf(userID, s.options.Holdout)
}

// Results reports what lists have led to, with all of this Service's counts and what others have flushed.
func (s *Service) Results(ctx context.Context, q results.Query) (results.Report, error) {
	if _, err := s.Stats(); err != nil { // There is no counter until the index has loaded.
		return results.Report{}, err
	}
	return s.counter.Report(ctx, q)
}

// FlushResults stores the counts that are still in memory. Run does so every few seconds, and when it stops.
func (s *Service) FlushResults(ctx context.Context) error {
	if !s.Loaded() { // It has served no list.
		return nil
	}
	if err := s.counter.Flush(ctx); err != nil {
		return domain.OutOfReach(err)
	}
	return nil
}

// openCounter reports false if ctx ended first.
func (s *Service) openCounter(ctx context.Context) bool {
	for {
		var err error
		if s.counter, err = results.Open(ctx, s.store, s.ledger.Now); err == nil || ctx.Err() != nil {
			return err == nil
		}
		s.options.Logger.Warn("the database is out of reach or busy", "error", err)
		select {
		case <-ctx.Done():
			return false
		case <-time.After(time.Second):
		}
	}
}

// keepFlushing returns once ctx has ended, and the last counts are stored.
func (s *Service) keepFlushing(ctx context.Context) {
	for failing := false; ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-time.After(flushEvery):
			err := s.counter.Flush(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				s.options.Logger.Warn("the counts of lists could not be stored, and are kept for the next try", "error", err)
			}
			failing = err != nil
		}
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastFlush)
	defer cancel()
	if err := s.counter.Flush(ctx); err != nil {
		s.options.Logger.Warn("the last counts of lists could not be stored", "error", err)
	}
}
