package spaces

import (
	"context"
	"strconv"
	"strings"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/internal/results"
)

var stats = newCall("stats", false, func(_ context.Context, service *recsys.Service, _ bool) (domain.Stats, error) {
	return service.Stats()
})

// Stats count what all partitions store. The position is the sum of theirs.
func (s *Space) Stats(ctx context.Context) (domain.Stats, error) {
	parts, err := stats.onAll(ctx, s, true)
	whole := parts[0]
	for _, part := range parts[1:] {
		whole.Users, whole.Ratings, whole.Edges = whole.Users+part.Users, whole.Ratings+part.Ratings, whole.Edges+part.Edges
		whole.Items, whole.Position = max(whole.Items, part.Items), whole.Position+part.Position
		whole.MeanRating += (part.MeanRating - whole.MeanRating) * float64(part.Ratings) / float64(max(1, whole.Ratings))
	}
	return whole, err
}

var compare = newCall("compare", false, func(ctx context.Context, service *recsys.Service, listed int) (domain.Comparison, error) {
	return service.CompareOver(ctx, listed)
})

// Compare sets the online filters against the batch solutions, over all partitions' samples.
func (s *Space) Compare(ctx context.Context) (domain.Comparison, error) {
	parts, err := compare.onAll(ctx, s, recsys.ListedUsers/s.Partitions)
	if err != nil || len(parts) == 1 {
		return parts[0], err
	}
	return pool(parts), nil
}

var flushResults = newCall("flush-results", false, func(ctx context.Context, service *recsys.Service, _ bool) (bool, error) {
	return true, service.FlushResults(ctx)
})

// FlushResults stores the counts that are still in memory.
func (s *Space) FlushResults(ctx context.Context) error {
	_, err := flushResults.onAll(ctx, s, true)
	return err
}

// Results reports what the lists of all partitions have led to. They are read from the database, so a partition
// with no holder is in them too. via is any partition that is held here.
func (s *Space) Results(ctx context.Context, via *recsys.Service, q results.Query) (results.Report, error) {
	if s.Partitions > 1 {
		_ = s.FlushResults(ctx)
	}
	return via.Results(ctx, q)
}

// Cursor makes a partition's cursor one of its space.
func Cursor(partition int, own string) string { return strconv.Itoa(partition) + "." + own }

// CutCursor undoes Cursor.
func CutCursor(cursor string, partitions int) (partition int, own string, found bool) {
	number, own, found := strings.Cut(cursor, ".")
	if partition, err := strconv.Atoi(number); err == nil && found && partition >= 0 && partition < partitions {
		return partition, own, true
	}
	return 0, "", false
}

type usersQuery struct {
	Limit  int
	Cursor string
}

var users = newCall("users", false, func(_ context.Context, service *recsys.Service, q usersQuery) (domain.UserPage, error) {
	return service.Users(q.Limit, q.Cursor)
})

// Users pages through one partition after another.
func (s *Space) Users(ctx context.Context, limit int, cursor string) (page domain.UserPage, err error) {
	if s.Partitions == 1 {
		return users.on(ctx, s, 0, usersQuery{limit, cursor})
	}
	first, rest, found := CutCursor(cursor, s.Partitions)
	if cursor != "" && !found {
		return page, domain.BadField("cursor", "is not the next_cursor of an earlier page")
	}
	cursor = rest
	for partition := first; partition < s.Partitions && page.NextCursor == ""; partition, cursor = partition+1, "" {
		room := limit - len(page.Users)
		part, err := users.on(ctx, s, partition, usersQuery{max(1, room), cursor})
		switch {
		case err != nil:
			return domain.UserPage{}, err
		case room == 0 && len(part.Users) > 0:
			page.NextCursor = Cursor(partition, "0")
		case part.NextCursor != "":
			page.NextCursor = Cursor(partition, part.NextCursor)
			fallthrough
		default:
			page.Users = append(page.Users, part.Users...)
		}
	}
	return page, nil
}

type listsQuery struct {
	IDs       []string
	Options   domain.ListOptions
	AmongNone bool // Options.Among is empty, and not nil
}

var lists = newCall("lists", false, func(ctx context.Context, service *recsys.Service, q listsQuery) ([]domain.List, error) {
	if q.AmongNone {
		q.Options.Among = []string{}
	}
	return service.RecommendMany(ctx, q.IDs, q.Options)
})

// RecommendMany returns a list for each user, in order, each from their own partition. via is any that is held here.
func (s *Space) RecommendMany(ctx context.Context, via *recsys.Service, ids []string, o domain.ListOptions) ([]domain.List, error) {
	if s.Partitions == 1 {
		return via.RecommendMany(ctx, ids, o)
	}
	if err := via.CheckMany(ids, o); err != nil {
		return nil, err
	}
	made := make([]domain.List, len(ids))
	return made, together(s.Partitions, func(partition int) error {
		q := listsQuery{Options: o, AmongNone: o.Among != nil && len(o.Among) == 0}
		var places []int
		for place, id := range ids {
			if s.PartitionOf(id) == partition {
				q.IDs, places = append(q.IDs, id), append(places, place)
			}
		}
		if len(places) == 0 {
			return nil
		}
		part, err := lists.on(ctx, s, partition, q)
		for i, list := range part {
			made[places[i]] = list
		}
		return err
	})
}

var ratingCounts = newCall("rating-counts", false, func(_ context.Context, service *recsys.Service, ids []string) ([]int, error) {
	return service.RatingCounts(ids)
})

// CountRatings adds to items, as one partition gave them, their ratings in the others. It passes over a partition
// with no holder, whose absence should not take the catalogue away.
func (s *Space) CountRatings(ctx context.Context, from int, items []domain.ItemInfo) {
	if s.Partitions == 1 || len(items) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, spreadPatience)
	defer cancel()
	ids, counts := make([]string, len(items)), make([][]int, s.Partitions)
	for i, item := range items {
		ids[i] = item.ID
	}
	_ = together(s.Partitions, func(partition int) (err error) {
		if partition != from && s.Served(partition) {
			counts[partition], err = ratingCounts.on(ctx, s, partition, ids)
		}
		return err
	})
	for _, part := range counts {
		for i, count := range part {
			items[i].Ratings += count
		}
	}
}
