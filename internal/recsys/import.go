package recsys

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/ledger"
)

// FitOptions steer an import, a rebuild or a new Engine.
type FitOptions struct {
	Model    domain.Model // "" keeps the stored one
	Progress learn.Progress
	Merged   func(domain.ImportOutcome) // may be nil
	Say      func(line string)          // told the reason for a wait; may be nil
}

// Import merges a dataset into a space, all or nothing, and attaches the users it adds or changes.
func Import(ctx context.Context, store ledger.Store, data *domain.Dataset, o FitOptions) error {
	return ImportFrom(ctx, store, func() (*domain.Dataset, error) { return data, nil }, o)
}

// ImportFrom is Import for a dataset that is still to be read. Writes that come meanwhile outrank it.
func ImportFrom(ctx context.Context, store ledger.Store, read func() (*domain.Dataset, error), o FitOptions) error {
	var data *domain.Dataset
	return store.Refit(ctx, ledger.Refit{
		Merged: o.Merged, Progress: o.Progress, Say: o.Say,
		Read: func() (_ *domain.Dataset, err error) {
			if data, err = read(); err != nil {
				return nil, err
			}
			return data, checkDataset(data)
		},
		Fitting: func(learned *index.Change, ratings int64) bool {
			return learn.Due(models.NewIndex(learned).Index, models[learned.Head.Model], ratings)
		},
		Settle: func(head *index.Head, hasRatings bool) error {
			if err := chooseModel(head, o.Model, hasRatings); err != nil {
				return err
			}
			weights, err := head.EventWeights.With(data.Weights)
			if head.EventWeights = weights; err != nil {
				return err
			}
			return admit(head, data, hasRatings)
		},
		Fit: func(whole *index.Change, touched []int32) (*ledger.Fitted, error) {
			return fit(ctx, models.NewIndex(whole), touched, data, o)
		},
	})
}

// Rebuild makes every edge and coefficient afresh from the stored ratings, all or nothing.
func Rebuild(ctx context.Context, store ledger.Store, o FitOptions) error {
	return store.Refit(ctx, ledger.Refit{
		Progress: o.Progress, Say: o.Say,
		Settle: func(head *index.Head, _ bool) error { return chooseModel(head, o.Model, false) },
		Fit: func(whole *index.Change, _ []int32) (*ledger.Fitted, error) {
			_, fitted, err := fitAfresh(ctx, whole, nil, o)
			return fitted, err
		},
	})
}

func fit(ctx context.Context, ix index.Editor, touched []int32, data *domain.Dataset, o FitOptions) (*ledger.Fitted, error) {
	users, err := learn.Fit(ctx, ix, models, touched, earlierEvents(ix.Index, data), o.Progress)
	if err != nil {
		return nil, err
	}
	return resultOf(ix, users), nil
}

func resultOf(ix index.Editor, users []index.UserRecord) *ledger.Fitted {
	return &ledger.Fitted{Head: ix.Head(), Users: users, Filters: ix.Filters().AppendTo(nil), History: ix.Curve().AppendTo(nil)}
}

func fitAfresh(ctx context.Context, whole *index.Change, data *domain.Dataset, o FitOptions) (index.Editor, *ledger.Fitted, error) {
	whole.Head.Calibration, whole.Head.Tally, whole.Filters, whole.History = index.Calibration{}, index.Tally{}, nil, nil
	whole.Head.Hits, whole.Head.ReplayDue = index.Hits{}, false
	for i := range whole.Users {
		whole.Users[i].Bias, whole.Users[i].Edges = 0, nil
	}
	ix := models.NewIndex(whole)
	fitted, err := fit(ctx, ix, keysOf(whole.Users), data, o)
	return ix, fitted, err
}

// Configure sets the model and the scale of a store that has no ratings yet, and otherwise checks that
// they are what it has. An empty model or a nil scale leaves that one alone.
func Configure(ctx context.Context, store ledger.Store, model domain.Model, scale *domain.Scale) error {
	if model == "" && scale == nil {
		return nil
	}
	return store.Refit(ctx, ledger.Refit{
		Data: &domain.Dataset{}, Afresh: true,
		Settle: func(head *index.Head, hasRatings bool) error {
			if err := chooseModel(head, model, hasRatings); err != nil || scale == nil || hasRatings && *scale == head.Scale {
				return err
			}
			if hasRatings {
				return fmt.Errorf("the database holds ratings on the scale %s, not %s: leave the scale out, or use a new database", head.Scale, scale)
			}
			head.Scale, head.ScaleGiven = *scale, true
			return scale.Check()
		},
		Fit: func(whole *index.Change, _ []int32) (*ledger.Fitted, error) {
			_, fitted, err := fitAfresh(ctx, whole, nil, FitOptions{})
			return fitted, err
		},
	})
}

func chooseModel(h *index.Head, model domain.Model, hasRatings bool) error {
	if model == "" || model == h.Model {
		return nil
	}
	if hasRatings {
		return fmt.Errorf("the database uses the model %s: run `thaw rebuild --model %s` to change it, or leave --model out", h.Model, model)
	}
	h.Model = model
	return model.Check()
}

// admit settles the scale for an import. The first ratings set it; later it can only be widened, and
// only on request, since a rating off the scale is more often a mistake than a new scale.
func admit(h *index.Head, data *domain.Dataset, hasRatings bool) error {
	stored, scale := h.Scale, data.Scale
	if len(data.Ratings) == 0 && !data.ScaleGiven {
		return nil
	}
	offScale := slices.ContainsFunc(data.Ratings, func(r domain.DatasetRating) bool { return !stored.Holds(r.Value) })
	switch {
	case !hasRatings:
		// A scale that was configured outranks one that is only inferred from ratings that fit it.
		if data.ScaleGiven || !h.ScaleGiven || stored.Implicit != scale.Implicit || offScale {
			h.Scale, h.ScaleGiven, h.Calibration = scale, data.ScaleGiven, index.Calibration{}
		}
	case stored.Implicit && !scale.Implicit:
		return errors.New("the database holds event counts: import with --implicit, or use a new database")
	case scale.Implicit && !stored.Implicit && data.Add && data.Events != nil: // Their marks hold, and they add to no total.
	case scale.Implicit && !stored.Implicit:
		return fmt.Errorf("the database holds ratings from %s, not event counts: leave --implicit out, or use a new database", stored)

	case data.ScaleGiven && (!scale.Holds(stored.Min) || !scale.Holds(stored.Max)):
		return fmt.Errorf("the database's scale is %s, which --scale can widen but not narrow to %s", stored, scale)
	case data.ScaleGiven:
		h.Scale = scale
	case offScale:
		return fmt.Errorf("the file's ratings run from %s, off the database's scale of %s: if they are right, widen it with --scale=%v:%v",
			scale, stored, min(scale.Min, stored.Min), max(scale.Max, stored.Max))
	}
	return nil
}

func checkDataset(d *domain.Dataset) error {
	if len(d.Ratings) == 0 && !d.ScaleGiven {
		return nil
	}
	run := 0
	for i, r := range d.Ratings {
		if run++; i > 0 && r.User != d.Ratings[i-1].User {
			run = 1
		}
		if run > domain.MaxRatingsPerUser {
			return fmt.Errorf("the user %q has over %d ratings, which is the limit", d.Users[r.User], domain.MaxRatingsPerUser)
		}
	}
	return d.Scale.Check()
}
