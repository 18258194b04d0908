package ledger

import (
	"slices"

	"thaw/internal/domain"
	"thaw/internal/index"
)

// These take a value as a Refit found it (was), as it would leave it (ours), and as other writers have since left
// it (theirs). They return it as if those writers had come after the Refit.

func rebase[T comparable](was, ours, theirs T) T {
	if theirs == was {
		return ours
	}
	return theirs
}

func rebaseSlice[T comparable](was, ours, theirs []T) []T {
	if slices.Equal(theirs, was) {
		return ours
	}
	return theirs
}

// rebasePair keeps their rating or deletion, and adds to our total what they added to the old one.
func rebasePair(was, ours, theirs domain.Pair, scale domain.Scale) domain.Pair {
	if theirs == was || theirs == domain.NoPair {
		return rebase(was, ours, theirs)
	}
	pair := ours
	switch {
	case theirs.Rated == was.Rated && theirs.Value == was.Value && theirs.RatedAt == was.RatedAt:
	case scale.Implicit && ours.Value != was.Value:
		pair.Value, pair.RatedAt = min(ours.Value+(theirs.Value-was.Value), domain.ImplicitScale.Max), max(ours.RatedAt, theirs.RatedAt)
		if pair.Rated = pair.Value > 0; !pair.Rated {
			pair.Value, pair.RatedAt = 0, domain.NoTime
		}
	default:
		pair.Rated, pair.Value, pair.RatedAt = theirs.Rated, theirs.Value, theirs.RatedAt
	}
	if theirs.Mark == was.Mark || ours.Mark == was.Mark {
		pair.Mark = rebase(was.Mark, ours.Mark, theirs.Mark)
		return pair
	}
	if theirs.Shown != was.Shown || theirs.ShownAt != was.ShownAt {
		pair.Shown, pair.ShownAt = theirs.Shown, theirs.ShownAt
	}
	if theirs.Refusal != was.Refusal || theirs.DecidedAt != was.DecidedAt {
		pair.Refusal, pair.DecidedAt = theirs.Refusal, max(theirs.DecidedAt, ours.DecidedAt)
	}
	var uncarted, refunded float64
	pair.Carts, uncarted = rebaseBalance(was.Carts, ours.Carts, theirs.Carts)
	pair.Purchases, refunded = rebaseBalance(was.Purchases, ours.Purchases, theirs.Purchases)
	if uncarted > 0 {
		pair.Apply(domain.Uncart, uncarted, 0, theirs.Carts.TakenAt)
	}
	if refunded > 0 {
		pair.Apply(domain.Refund, refunded, 0, theirs.Purchases.TakenAt)
	}
	return pair
}

// rebaseBalance also returns how many they took back that were not there, and which ours may hold.
func rebaseBalance(was, ours, theirs domain.Balance) (_ domain.Balance, owed float64) {
	if theirs == was || ours == was {
		return rebase(was, ours, theirs), 0
	}
	owed = min(was.Count, 0) - min(theirs.Count, 0)
	if gained := max(theirs.Count, 0) - max(was.Count, 0); gained != 0 {
		ours = domain.Balance{Count: max(0, max(ours.Count, 0)+gained), Added: max(0, ours.Added+(theirs.Added-was.Added)), TakenAt: domain.NoTime}
	}
	return ours, owed
}

// rebaseAttributes goes name by name. If both together would be too many, theirs stand alone.
func rebaseAttributes(was, ours, theirs domain.Attributes) domain.Attributes {
	var changes []domain.Attribute
	for _, a := range slices.Concat(was, theirs) {
		before, after := domain.Attribute{Name: a.Name, Value: was.Get(a.Name)}, domain.Attribute{Name: a.Name, Value: theirs.Get(a.Name)}
		if !(domain.Attributes{before}).Equal(domain.Attributes{after}) {
			changes = append(changes, after)
		}
	}
	if both := ours.With(changes...); both.Check() == nil {
		return both
	}
	return theirs
}

func rebaseItem(was, ours, theirs domain.Item) domain.Item {
	return domain.Item{
		ID: ours.ID, Title: rebase(was.Title, ours.Title, theirs.Title), Hidden: rebase(was.Hidden, ours.Hidden, theirs.Hidden),
		Description: rebase(was.Description, ours.Description, theirs.Description),
		Categories:  rebaseSlice(was.Categories, ours.Categories, theirs.Categories),
		Embedding:   rebaseSlice(was.Embedding, ours.Embedding, theirs.Embedding),
		Attributes:  rebaseAttributes(was.Attributes, ours.Attributes, theirs.Attributes),
	}
}

// RebaseHead is the other way round, since the ratings were fitted under our settings: where both changed one,
// ours stands. It leaves the keys, the position and what was learned as theirs has them.
func RebaseHead(was, ours, theirs index.Head) index.Head {
	theirs.Model = rebase(was.Model, theirs.Model, ours.Model)
	theirs.Scale = rebase(was.Scale, theirs.Scale, ours.Scale)
	theirs.ScaleGiven = rebase(was.ScaleGiven, theirs.ScaleGiven, ours.ScaleGiven)
	theirs.EventWeights = rebase(was.EventWeights, theirs.EventWeights, ours.EventWeights)
	theirs.ReplayDue = rebase(was.ReplayDue, theirs.ReplayDue, ours.ReplayDue)
	theirs.Calibration = rebase(was.Calibration, theirs.Calibration, ours.Calibration)
	return theirs
}

// Rebase keeps, of what was learned here and by live traffic from the same start, whichever is from more
// ratings. It drops the filters and the points of the learning curve that are not to be written.
func (f *Fitted) Rebase(theirs *index.Change) {
	if theirs.Head.Tally.Samples > f.Head.Tally.Samples {
		f.Head.Tally, f.History = theirs.Head.Tally, nil
	}
	if theirs.Head.Hits.Tried > f.Head.Hits.Tried {
		f.Head.Hits = theirs.Head.Hits
	}
	if n := len(theirs.History); n > 0 {
		f.History = slices.DeleteFunc(f.History, func(c domain.Checkpoint) bool { return c.Samples <= theirs.History[n-1].Samples })
	}
	f.Filters = slices.DeleteFunc(f.Filters, func(ours index.FilterRecord) bool {
		return slices.ContainsFunc(theirs.Filters, func(other index.FilterRecord) bool { return other.Name == ours.Name && other.Samples > ours.Samples })
	})
}
