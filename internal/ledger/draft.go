package ledger

import (
	"fmt"
	"slices"
	"time"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/model"
	"thaw/internal/pipeline"
)

// Draft is one user's write with its costly part, the graph work, already done. Drafts are made side by
// side against the committed index. One goes stale only if that same user changes or a chosen neighbour is
// erased; that other users have moved on since does no harm, as the results are what gets stored.
type Draft struct {
	// Predictions are complete once a Batch has taken the draft.
	Predictions []domain.Prediction

	id    string
	key   int32 // NoKey for a newcomer
	basis int64 // the position it was made at
	scale domain.Scale
	model domain.Model
	now   time.Time

	rated   []Posted // to store
	chosen  []Posted // of those, the first ratings and the totals that grew
	unsure  []int32  // see Unsure
	unrated int32    // an item, or NoKey
	bias    float32
	renewed bool
	edges   graphfilter.Attachment // if renewed
	digest  []byte                 // of a newcomer's ratings and attributes

	attributes domain.Attributes // a newcomer's

	ranking   []learn.Ranking
	samples   []model.Sample
	relearned int   // how many of the samples only make up for deleted ratings, and so teach nothing
	learned   []int // the position in Predictions of each sample
}

func newDraft(ix *index.Index, id string, key int32, now time.Time) *Draft {
	head := ix.Head()
	return &Draft{id: id, key: key, basis: head.Position, scale: head.Scale, model: head.Model, now: now, unrated: index.NoKey}
}

// DraftOnboarding attaches a newcomer from half of their ratings, and makes a lesson of the other half.
func DraftOnboarding(p *pipeline.Pipeline, ix *index.Index, id string, sent []domain.Rating, attributes domain.Attributes, now time.Time) (*Draft, error) {
	d, err := draftOnboarding(p, ix, id, sent, attributes, now)
	if err != nil {
		return nil, err
	}
	if timed := timedCells(d.rated, now); !index.Together(timed) {
		d.ranking = append(d.ranking, learn.Next(p, ix, id, index.NoKey, timed)...)
	}
	return d, nil
}

// draftOnboarding leaves out the lesson of what came next, which a visit makes from its events.
func draftOnboarding(p *pipeline.Pipeline, ix *index.Index, id string, sent []domain.Rating, attributes domain.Attributes, now time.Time) (*Draft, error) {
	if err := domain.CheckID(id); err != nil {
		return nil, domain.BadField("id", err.Error())
	}
	ratings, err := CheckRatings(ix, sent)
	if err != nil {
		return nil, err
	}
	if ix.FindUser(id) != index.NoKey {
		return nil, &domain.Error{Code: domain.Conflict, Field: "id", Message: fmt.Sprintf("a user with the id %q exists, with other ratings or attributes: add ratings through their ratings route, and attributes with PATCH", id)}
	}
	d := newDraft(ix, id, index.NoKey, now)
	given, held, digest := halves(id, ratings, attributes)
	d.rated, d.attributes, d.digest, d.renewed = ratings, attributes, digest, true

	d.samples = reveal(p.Load(ix.Query(index.NoKey, KnownCells(given))), held)
	for i, r := range held {
		d.Predictions, d.learned = append(d.Predictions, domain.Prediction{ItemID: r.ItemID, Rating: r.Value}), append(d.learned, i)
	}
	if p.Model(ix).KeepsHalf() {
		d.edges = p.Attach()
	}
	cells := KnownCells(ratings)
	d.ranking = learn.Hidden(p, ix, id, index.NoKey, cells, attributes)
	d.finish(p, ix.Query(index.NoKey, cells), len(d.edges) == 0)
	return d, nil
}

// DraftRatings predicts a user's later ratings from the rest of their profile. Only the first rating of
// an item is learned from, so neither a retry nor a changed value counts twice.
func DraftRatings(p *pipeline.Pipeline, ix *index.Index, id string, sent []domain.Rating, times StoredTimes, now time.Time) (*Draft, error) {
	d, err := draftRatings(p, ix, id, sent, times, now)
	if err != nil {
		return nil, err
	}
	d.ranking = append(d.ranking, learn.Next(p, ix, id, d.key, timedCells(d.chosen, now))...)
	return d, nil
}

// draftRatings leaves out the lesson of what came next, which a visit makes from its events.
func draftRatings(p *pipeline.Pipeline, ix *index.Index, id string, sent []domain.Rating, times StoredTimes, now time.Time) (*Draft, error) {
	ratings, err := CheckRatings(ix, sent)
	if err != nil {
		return nil, err
	}
	key, err := ix.UserKey(id)
	if err != nil {
		return nil, err
	}
	d, row := newDraft(ix, ix.UserID(key), key, now), ix.Row(key)
	if times.At != nil {
		d.basis = times.Basis
	}
	var fresh, again []Posted
	var repeated []int // the position in ratings of each of again
	var had []int32    // the items of again
	var replaced bool
	for i, r := range ratings {
		at, found := row.Find(r.key)
		if !found {
			fresh, d.learned = append(fresh, r), append(d.learned, i)
		} else {
			cell := ix.Cell(key, at)
			if stored := domain.Decimal(cell.Value); r.Bare || d.superseded(r, cell, times) {
				r.Value = stored
			} else if changed := stored != r.Value; changed || !r.RatedAt.IsZero() {
				d.rated, replaced = append(d.rated, r), replaced || changed
				if d.scale.Implicit && r.Value > stored {
					d.chosen = append(d.chosen, r)
				}
			}
			again, repeated, had = append(again, r), append(repeated, i), append(had, r.key)
		}
		d.Predictions = append(d.Predictions, domain.Prediction{ItemID: r.ItemID, Rating: r.Value})
	}
	count := row.Len() + len(fresh)
	if count > domain.MaxRatingsPerUser && len(fresh) > 0 {
		return nil, domain.BadField("ratings", fmt.Sprintf("would give the user %d ratings, over the limit of %d", count, domain.MaxRatingsPerUser))
	}
	d.rated, d.samples = append(d.rated, fresh...), reveal(p.Load(ix.UserQuery(key)), fresh)
	d.relearned = min(len(fresh), ix.Deleted(key))
	d.chosen = append(d.chosen, fresh[d.relearned:]...)
	if slices.Sort(had); len(again) > 0 { // predicted without their own old values
		q := ix.RevisedQuery(key, had, nil)
		q.Stored = true
		for i, s := range reveal(p.Load(q), again) {
			d.Predictions[repeated[i]].Predicted = d.scale.Value(s.Predict(q.Filters[s.Filter].Coefficients))
		}
	}

	given := KnownCells(append(fresh, again...))
	grown, alone := len(fresh) > 0 && 2*count >= 3*ix.Attached(key), ix.Edges(key).Len() == 0
	d.finish(p, ix.RevisedQuery(key, had, given), grown || alone || replaced && p.Model(ix).KeepsHalf())
	if grown {
		cells := slices.DeleteFunc(ix.Cells(key), func(c index.Cell) bool {
			_, found := slices.BinarySearch(had, c.Key)
			return found
		})
		// So ratings sent singly teach as much as a batch, and no user gives more than a few dozen such lessons.
		d.ranking = learn.Hidden(p, ix, id, key, index.SortCells(append(cells, given...)), nil)
	}
	return d, nil
}

// DraftUnrating deletes one rating, and the mark on its item. Either may be there alone.
func DraftUnrating(p *pipeline.Pipeline, ix *index.Index, id, itemID string) (*Draft, error) {
	key, err := ix.UserKey(id)
	if err != nil {
		return nil, err
	}
	item := ix.FindItem(itemID)
	_, marked := ix.Mark(key, item)
	if _, rated := ix.Row(key).Find(item); !rated && !marked {
		if err := domain.CheckID(itemID); err != nil {
			return nil, domain.BadField("item_id", err.Error())
		}
		return nil, &domain.Error{Code: domain.NotFound, Field: "item_id", Message: fmt.Sprintf("the user %q has not rated the item %q", id, itemID)}
	}
	d := newDraft(ix, ix.UserID(key), key, time.Time{})
	d.unrated = item
	d.finish(p, ix.RevisedQuery(key, []int32{item}, nil), true)
	return d, nil
}

// finish works out what follows from a user's profile as it will be.
func (d *Draft) finish(p *pipeline.Pipeline, profile index.Query, renew bool) {
	d.bias = p.Load(profile).Query.Bias(nil)
	if renew {
		d.renewed, d.edges = true, p.Attach()
	}
}
