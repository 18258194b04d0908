package lists

import (
	"strconv"

	"thaw/internal/domain"
	"thaw/internal/filter"
	"thaw/internal/graphfilter"
	"thaw/internal/policy"
)

const defaultPage = 50

func (l *Lister) infos(entries []graphfilter.Edge) []domain.ItemInfo {
	infos := make([]domain.ItemInfo, len(entries))
	for i, e := range entries {
		infos[i] = l.q.ItemInfo(e.Node)
		infos[i].Score = float64(e.Weight)
	}
	return infos
}

// window is the part of a ranking that an ItemQuery asks for.
type window struct {
	start, end int
	admitted   filter.Set // or nil for all
}

func (l *Lister) windowOf(q domain.ItemQuery, fallbackLimit int) (window, error) {
	o := domain.ListOptions{Limit: q.Limit, Categories: q.Categories, Filter: q.Filter}
	if q.Limit == 0 {
		o.Limit = fallbackLimit
	}
	if err := policy.Settle(l.q.Index, &o); err != nil {
		return window{}, err
	}
	if err := domain.CheckTitle(q.Text); err != nil {
		return window{}, domain.BadField("q", err.Error())
	}
	start, err := domain.ParseCursor(q.Cursor)
	return window{int(start), int(start) + o.Limit, l.pipeline.Policy.Admitted(o)}, err
}

// reach is how much of a ranking it takes to fill a window, and to know whether more follows.
func (l *Lister) reach(w window) int { return min(w.end, int(l.q.ItemKeys())) + 1 }

func (l *Lister) page(best []graphfilter.Edge, w window) domain.ItemPage {
	page := domain.ItemPage{Items: l.infos(best[min(w.start, len(best)):min(w.end, len(best))])}
	if len(best) > w.end {
		page.NextCursor = strconv.Itoa(w.end)
	}
	return page
}

// Browse searches the catalogue, hidden items included. A search puts the most rated first. With no text
// the order is that of arrival, and the cursor is a key, so that no write between two pages disturbs them.
func (l *Lister) Browse(q domain.ItemQuery) (domain.ItemPage, error) {
	w, err := l.windowOf(q, defaultPage)
	if err != nil {
		return domain.ItemPage{}, err
	}
	if q.Text == "" {
		return l.inOrderOfArrival(w), nil
	}
	l.search.start(l.q.Index, q.Text, w.admitted)
	defer l.search.finish()
	page := l.page(l.search.mostRated(l.reach(w)), w)
	for i := range page.Items {
		page.Items[i].Score = 0
	}
	return page, nil
}

func (l *Lister) inOrderOfArrival(w window) (page domain.ItemPage) {
	var found []graphfilter.Edge
	for key := int32(w.start); key < l.q.ItemKeys(); key++ {
		if w.admitted != nil && !w.admitted.Has(key) || l.q.ItemID(key) == "" {
			continue
		}
		if len(found) == w.end-w.start {
			page.NextCursor = strconv.Itoa(int(found[len(found)-1].Node) + 1)
			break
		}
		found = append(found, graphfilter.Edge{Node: key})
	}
	page.Items = l.infos(found)
	return page
}
