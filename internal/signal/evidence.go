package signal

import (
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/scratch"
)

// Evidence is what a signal may read.
type Evidence struct {
	*index.Query
	Neighbors *knn.Neighbors // already gathered
	// These two are there for the Next signals only.
	Session *knn.Session // which has voted
	Lasting index.Sums   // each item's share of the nearest users' ratings
	// Items are those to describe. For ranking they are the candidates, with their first-stage scores.
	Items []graphfilter.Edge
	// ItemTotals stand beside Items. They leave out the user's own rating, as anything read of an item must:
	// otherwise the warm-up learns from the answer.
	ItemTotals []index.Totals
	// WKNN stands beside Items, and receives the nearest neighbours' weighted mean rating of each.
	WKNN []float64

	keys   []int32 // of Items
	trends []index.Trends
	scale  index.TrendScale
}

const (
	shareFloor   = 0.002 // added to each share under a logarithm
	popularFloor = 0.1   // of an item's popularity, added to a share of neighbours so that their silence is no veto
)

// logShare is the logarithm of a share, kept finite at 0. Shares enter as logarithms, so that the learned
// filter is a product of powers of them.
func logShare(share float32) float32 { return f32.Log(share + shareFloor) }

// popularShare is the share of other users who like an item.
func (e *Evidence) popularShare(item int) float32 {
	return e.ItemTotals[item].Popularity() / e.Others()
}

// Trends stand beside Items, and like ItemTotals leave out the user's own rating.
func (e *Evidence) Trends() []index.Trends {
	if len(e.trends) == 0 {
		e.trends, e.scale = scratch.Sized(e.trends, len(e.Items)), e.TrendScale()
		for i, item := range e.Items {
			e.Query.Trends(&e.trends[i], item.Node, e.ItemTotals[i], &e.scale)
		}
	}
	return e.trends
}

// commonStart is the first user from whom on no item has more than so many raters. Reading all the items from
// the same user on keeps their shares comparable.
func (e *Evidence) commonStart(raters int) (since int32) {
	for _, item := range e.Items {
		if column := e.Column(item.Node); column.Len() > raters {
			since = max(since, column.Key(column.Len()-raters))
		}
	}
	return since
}

func (e *Evidence) ratersSince(item, since int32) index.Vector {
	column := e.Column(item)
	if since == 0 {
		return column
	}
	from, _ := column.Find(since)
	return column.Slice(from, column.Len())
}
