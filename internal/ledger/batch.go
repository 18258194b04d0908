package ledger

import (
	"errors"
	"slices"
	"time"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/learn"
	"thaw/internal/model"
	"thaw/internal/ranker"
)

// errStale asks for a draft to be made again.
var errStale = errors.New("the user changed while the request was being worked out")

// Batch gathers writes into one commit, on top of an index that is level with the log and stands still.
// A write that is refused leaves the batch as it was.
type Batch struct {
	ix      *index.Index
	models  model.Registry
	learner *learn.Learner
	recent  *recentLessons
	now     time.Time
	noted   []uint64           // the fingerprints that it added to recent
	waited  []*ranker.Gradient // as recent had them before it
	write   Write
	users   map[string]bool // by id, those already written
	items   map[string]int  // by id, places in write.Items

	embeddings index.Embeddings // as the batch leaves them

	look      Lookup               // nil with no store
	edits     map[string]*userEdit // by id
	pairs     map[PairKey]*pairEdit
	pairOrder []*pairEdit
	seen      map[EventID]bool
	lookedUp  []*Events
	shown     []index.Mark // scratch
}

func newBatch(ix *index.Index, models model.Registry, recent *recentLessons, now time.Time, look Lookup) *Batch {
	b := &Batch{ix: ix, models: models, learner: learn.NewLearner(ix, models.Of(ix)), recent: recent, waited: recent.waiting, now: now,
		users: map[string]bool{}, items: map[string]int{}, embeddings: ix.Embeddings(),
		look: look, edits: map[string]*userEdit{}, pairs: map[PairKey]*pairEdit{}, seen: map[EventID]bool{}}
	b.write.Head, b.write.Receipts = ix.Head(), map[int32]Receipt{}
	return b
}

// Index is the state that the batch builds on. It holds none of the batch's own writes.
func (b *Batch) Index() *index.Index { return b.ix }

func (b *Batch) stale(d *Draft) bool {
	ix := b.ix
	key := ix.FindUser(d.id)
	switch {
	case b.users[d.id], d.scale != ix.Head().Scale, d.model != ix.Head().Model, d.basis > ix.Head().Position:
		return true
	case key != d.key, key != index.NoKey && ix.Changed(key) > d.basis:
		return true
	}
	return slices.ContainsFunc(d.edges, func(e graphfilter.Edge) bool { return ix.UserID(e.Node) == "" })
}

// Add learns from a draft, completing its predictions, and writes it.
func (b *Batch) Add(d *Draft) error {
	if b.stale(d) {
		return errStale
	}
	if d.key != index.NoKey && len(d.rated) == 0 && d.unrated == index.NoKey {
		return nil
	}
	b.users[d.id] = true
	w := &b.write
	predicted := b.learn(d)

	r := index.UserRecord{Key: w.Head.NextUser, ID: d.id, Onboarded: true, Answered: len(predicted) > 0}
	if d.key == index.NoKey {
		w.Head.NextUser++
		w.Receipts[r.Key] = Receipt{Digest: d.digest, Predicted: predicted}
		if r.Attributes = d.attributes; len(r.Attributes) > 0 {
			w.Described = append(w.Described, r.Key)
		}
	} else {
		r = b.ix.PartialUser(d.key)
	}
	added := b.rate(&r, d)
	r.Bias, r.Deleted = d.bias, max(0, r.Deleted-int32(added))
	if d.renewed {
		b.reattach(&r, d.edges, b.storedRow(r.Key).Len()+added)
	}
	w.Users = append(w.Users, r)
	return nil
}

// rate writes a draft's ratings, and returns by how many they lengthen the user's row.
func (b *Batch) rate(r *index.UserRecord, d *Draft) (added int) {
	w, row := &b.write, b.storedRow(r.Key)
	for _, p := range d.rated {
		key := b.itemKey(p.ItemID)
		_, found := row.Find(key)
		w.Rated = append(w.Rated, StoredRating{User: r.Key, Item: key, Value: p.Value, RatedAt: p.micros(d.now), New: !found})
		if r.Ratings = append(r.Ratings, index.Cell{Key: key, Value: float32(p.Value)}); !found {
			added++
		}
	}
	for _, c := range index.SortCells(r.Ratings) {
		if r.Partial {
			r.Touched = append(r.Touched, c.Key)
		}
		if mark, found := b.ix.Mark(r.Key, c.Key); found {
			r.Marks = append(r.Marks, mark)
		}
	}
	if d.unrated != index.NoKey { // such a draft rates nothing
		r.Touched, w.Unrated = []int32{d.unrated}, append(w.Unrated, StoredRating{User: r.Key, Item: d.unrated})
		if _, found := b.ix.Mark(r.Key, d.unrated); found {
			w.Unmarked = append(w.Unmarked, StoredMark{User: r.Key, Item: d.unrated})
		}
		if _, found := row.Find(d.unrated); found {
			added--
		}
	}
	return added
}

// storedRow is empty for a user whom the batch creates.
func (b *Batch) storedRow(user int32) index.Vector {
	if user >= b.ix.UserKeys() {
		return index.Vector{}
	}
	return b.ix.Row(user)
}

// learn takes a draft's lessons, and returns what had been predicted of its ratings.
func (b *Batch) learn(d *Draft) []float64 {
	b.learnRanking(d.ranking)
	predicted := append(b.learner.Predict(d.samples[:d.relearned]), b.learner.Learn(d.samples[d.relearned:])...)
	for i, at := range d.learned {
		predicted[i] = d.scale.Value(predicted[i])
		d.Predictions[at].Predicted = predicted[i]
	}
	return predicted
}

func (b *Batch) reattach(r *index.UserRecord, edges graphfilter.Attachment, ratings int) {
	// It never falls, or deleting and re-rating one item would count as growth each time.
	r.Edges, r.Attached = edges, max(r.Attached, int32(ratings))
	b.write.Reattached = append(b.write.Reattached, r.Key)
}

// close returns the commit, or nil if there is nothing to write.
func (b *Batch) close() *Write {
	b.writeEdits()
	w := &b.write
	if len(w.Users)+len(w.Items)+len(w.RemovedUsers)+len(w.RemovedItems) == 0 {
		return nil
	}
	w.Head.Position++
	b.learner.Age()
	w.Filters, w.Head.Tally, w.History = b.learner.Result()
	w.Head.Hits = b.learner.Hits()
	if b.ix.Outgrown() {
		w.Head.Calibration = b.ix.Calibrate(b.models.Of(b.ix).Radius(b.ix))
	}
	slices.SortFunc(w.Users, func(x, y index.UserRecord) int { return int(x.Key - y.Key) })
	b.date()
	slices.SortFunc(w.Items, func(x, y index.ItemRecord) int { return int(x.Key - y.Key) })
	return w
}
