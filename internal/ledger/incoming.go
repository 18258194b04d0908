package ledger

import (
	"cmp"
	"iter"
	"slices"

	"thaw/internal/domain"
)

// incoming is what a dataset says of one pair.
type incoming struct {
	user, item int32
	fresh      domain.Pair // as the dataset alone has it
	totals     bool        // it has something to say about the total, if only that it came to nothing
	rows       []domain.DatasetEvent
	onto       func(stored domain.Pair) domain.Pair
}

// holds reports whether it has an event at a time.
func (in *incoming) holds(at int64) bool {
	return in.fresh.RatedAt == at || slices.ContainsFunc(in.rows, func(row domain.DatasetEvent) bool { return row.RatedAt == at })
}

func (r *Reconciliation) incoming() iter.Seq[*incoming] {
	if r.Data.Events != nil {
		return r.incomingEvents
	}
	return func(yield func(*incoming) bool) {
		in := new(incoming)
		in.onto = func(stored domain.Pair) domain.Pair {
			stored.Merge(in.fresh, r.Head.Scale)
			return stored
		}
		for ratings, marks := r.Data.Ratings, r.Data.Marks; len(ratings)+len(marks) > 0; {
			order := cmp.Compare(len(marks), len(ratings))
			if len(ratings) > 0 && len(marks) > 0 {
				order = cmp.Or(cmp.Compare(ratings[0].User, marks[0].User), cmp.Compare(ratings[0].Item, marks[0].Item))
			}
			if in.fresh, in.totals = domain.NoPair, order <= 0; in.totals {
				in.user, in.item = ratings[0].User, ratings[0].Item
				in.fresh.Rated, in.fresh.Value, in.fresh.RatedAt, ratings = true, ratings[0].Value, ratings[0].RatedAt, ratings[1:]
			}
			if order >= 0 {
				in.user, in.item, in.fresh.Mark, marks = marks[0].User, marks[0].Item, marks[0].Mark, marks[1:]
			}
			if r.Users[in.user] >= 0 && !yield(in) {
				return
			}
		}
	}
}

func (r *Reconciliation) incomingEvents(yield func(*incoming) bool) {
	log := r.Data.Events
	weights := log.Weights(r.Head.EventWeights)
	if !r.Head.Scale.Implicit {
		clear(weights)
	}
	in := new(incoming)
	in.onto = func(stored domain.Pair) domain.Pair { return log.Fold(stored, in.rows, weights) }
	for rows := range log.Pairs() {
		if r.Users[rows[0].User] < 0 {
			continue
		}
		in.rows = rows
		in.user, in.item, in.fresh = rows[0].User, rows[0].Item, in.onto(domain.NoPair)
		in.totals = slices.ContainsFunc(rows, func(row domain.DatasetEvent) bool { return log.Types[row.Type].Adds() })
		if !in.fresh.Rated && in.totals {
			in.fresh.RatedAt = rows[len(rows)-1].RatedAt // to be weighed against the stored time
		}
		if !yield(in) {
			return
		}
	}
}
