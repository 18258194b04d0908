package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"thaw/internal/dataset"
	"thaw/internal/domain"
)

const (
	famousAmong = 50   // the most rated items
	fairAmong   = 50   // the items closest to a reason
	liftDepth   = 1000 // of the lists in which a move is looked for
)

// taste measures whether a list looks like the person who asked. NDCG cannot, since it rewards best sellers.
func (b *bench) taste(ctx context.Context) error {
	data, _, err := dataset.Read(ctx, b.Source, dataset.Options{Items: b.Categories})
	if err != nil {
		return err
	}
	if data.Scale.Implicit {
		return fmt.Errorf("%s holds events, and the taste group needs ratings, low as well as high", b.Source)
	}
	a := newAudience(data)
	if len(a.members) == 0 {
		return fmt.Errorf("%s: no item has both a category and %d high ratings: give the folder that holds the catalogue too, or --categories", b.Source, minFans)
	}
	// Trends would make the figures depend on the day that the file ends.
	for at := range data.Ratings {
		data.Ratings[at].RatedAt = domain.NoTime
	}
	return b.onSite(ctx, "taste", data, func(_ *site, s *server) error {
		c, err := dial(ctx, s.host, nil)
		if err != nil {
			return err
		}
		defer c.close()
		b.say("asking for visitors' lists")
		return tasting{a, data.Scale, c.visitorPage, &b.scores}.measure(b.Seed)
	})
}

// tasting is one run of the taste group.
type tasting struct {
	*audience
	scale  domain.Scale
	ask    func(query string, ratings []domain.Rating) (page, error)
	scores *scores
}

func (t tasting) measure(seed uint64) error {
	if err := t.followsThemes(t.themed(seed)); err != nil {
		return err
	}
	if err := t.followsWellKnown(t.wellKnown()); err != nil {
		return err
	}
	return t.liftsByDislikes()
}

func (t tasting) followsThemes(profiles []profile) error {
	var inTheme, famous, explained, fair share
	for _, p := range profiles {
		listed, err := t.ask("limit=10&explain=true", rated(t.scale.Max, p.items...))
		if err != nil {
			return err
		}
		for _, e := range listed {
			fits, because := t.within[membership{e.Item, p.category}], e.Explanation.Because
			inTheme.count(fits)
			famous.count(slices.Contains(t.mostRated(famousAmong), e.Item))
			if explained.count(len(because) > 0); len(because) > 0 {
				fair.count(fits || slices.Contains(first(fairAmong, t.closest(because[0].Item)), e.Item))
			}
		}
	}
	*t.scores = append(*t.scores, inTheme.score("Themed profiles: in theme"), famous.score("  famous"),
		explained.score("  with a reason"), fair.score("  fair reasons"))
	return nil
}

func (t tasting) followsWellKnown(profiles []profile) error {
	inTheme := map[string]share{}
	for _, p := range profiles {
		listed, err := t.ask("limit=10", rated(t.scale.Max, p.items...))
		if err != nil {
			return err
		}
		for _, e := range listed {
			s := inTheme[p.category]
			s.count(t.within[membership{e.Item, p.category}])
			inTheme[p.category] = s
		}
	}
	var each []score
	var sum float64
	for _, category := range slices.Sorted(maps.Keys(inTheme)) {
		s := inTheme[category].score("  lowest: " + category)
		each, sum = append(each, s), sum+s.mean
	}
	*t.scores = append(*t.scores, score{"Well-known profiles: in theme, mean of categories", sum / float64(len(each)), math.NaN(), len(each)})
	if len(each) > 0 {
		*t.scores = append(*t.scores, slices.MinFunc(each, func(x, y score) int { return cmp.Compare(x.mean, y.mean) }))
	}
	return nil
}

// liftsByDislikes counts how often the lowest rating for an item moves the one closest to it up the list.
func (t tasting) liftsByDislikes() error {
	query := fmt.Sprint("limit=", liftDepth)
	neutral, err := t.ask(query, nil)
	if err != nil {
		return err
	}
	var lifted share
	for _, item := range t.mostRated(household) {
		if t.fans[item] == nil || len(t.closest(item)) == 0 {
			continue
		}
		after, err := t.ask(query, rated(t.scale.Min, item))
		if err != nil {
			return err
		}
		// A rated item leaves the list, and the place that those below it gain is no lift.
		before := slices.DeleteFunc(neutral.ids(), func(id string) bool { return id == item })
		lifted.count(rose(t.closest(item)[0], before, after.ids()))
	}
	*t.scores = append(*t.scores, lifted.score("Dislikes: closest item lifted"))
	return nil
}

// rose takes an item that was not listed before to have stood just past the end.
func rose(item string, before, after []string) bool {
	was, is := slices.Index(before, item), slices.Index(after, item)
	if was < 0 {
		was = len(before)
	}
	return is >= 0 && is < was
}

func rated(value float64, items ...string) (ratings []domain.Rating) {
	for _, item := range items {
		ratings = append(ratings, domain.Rating{ItemID: item, Value: value})
	}
	return ratings
}
