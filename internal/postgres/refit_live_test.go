package postgres_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/ledger"
	"thaw/internal/postgres"
	"thaw/internal/recsys"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// The stored users have rated the stored items. A file has them all, and as many items and more users that are new.
const storedUsers, storedItems, largeFile, smallFile = 200, 30, 2400, 400

// site is a space, with a server for each partition.
type site struct {
	t        *testing.T
	url      string
	space    domain.Space
	store    *postgres.Store
	services []*recsys.Service
	scale    domain.Scale
}

func emptySite(t *testing.T, url, name string, partitions int) *site {
	s := &site{t: t, url: url, store: pgtest.Space(t, url, name, partitions)}
	spaces, err := s.store.Spaces(t.Context())
	require.NoError(t, err)
	s.space = spaces[slices.IndexFunc(spaces, func(space domain.Space) bool { return space.Name == name })]
	return s
}

func newSite(t *testing.T, url, name string, partitions int, scale domain.Scale) *site {
	s := emptySite(t, url, name, partitions)
	s.scale = scale
	require.NoError(t, s.store.Refit(t.Context(), s.plan(grid(storedUsers, storedItems, storedItems/3))))
	return s
}

func (s *site) plan(data *domain.Dataset) ledger.Refit {
	return ledger.Refit{Data: data, Fit: ring(15, new([]int32)), Settle: func(head *index.Head, _ bool) error {
		head.Scale = s.scale
		return nil
	}}
}

func (s *site) serve() (services []*recsys.Service) {
	for _, store := range s.store.Partitions() {
		service := recsys.NewService(store, recsys.Options{Options: ledger.Options{PollEvery: 50 * time.Millisecond}})
		ctx, stop := context.WithCancel(context.Background())
		stopped := make(chan error)
		go func() { stopped <- service.Run(ctx) }()
		s.t.Cleanup(func() {
			stop()
			assert.NoError(s.t, <-stopped)
		})
		<-service.Ready()
		services = append(services, service)
	}
	return services
}

func (s *site) of(id string) *recsys.Service {
	return s.services[domain.PartitionOf(id, len(s.services))]
}

// file rates other items than are stored, and some of the same. It has no times, so it replaces whatever it finds.
func file(users int, add bool) *domain.Dataset {
	data := grid(users, 2*storedItems, 12)
	for i := range data.Ratings {
		data.Ratings[i].Value, data.Ratings[i].RatedAt = 1+float64(i%4)+0.25, domain.NoTime
	}
	for i := range data.Items {
		data.Items[i].Title = "From the file"
	}
	for range users {
		data.UserAttributes = append(data.UserAttributes, domain.Attributes{{Name: "plan", Value: domain.Value{Kind: domain.Text, Text: "file"}}})
	}
	if data.Add = add; add {
		data.Events, data.Digest = &domain.EventLog{Types: []domain.EventType{domain.Purchase}}, 7
		for _, r := range data.Ratings {
			r.Value = 2
			data.Events.Rows = append(data.Events.Rows, domain.DatasetEvent{DatasetRating: r})
		}
	}
	return data
}

func ratedBy(data *domain.Dataset, user int) (items []string) {
	for _, r := range data.Ratings {
		if int(r.User) == user {
			items = append(items, data.Items[r.Item].ID)
		}
	}
	return items
}

// meddle writes to what the file writes, in every way there is. Each round has users and items of its own.
func (s *site) meddle(round int, data *domain.Dataset) {
	t, ctx := s.t, s.t.Context()
	user := func(n int) string { return "u" + strconv.Itoa(10*round+n) }
	touch := func(id string, items ...string) {
		var ratings []domain.Rating
		var events []domain.Event
		for _, item := range items {
			ratings, events = append(ratings, domain.Rating{ItemID: item, Value: 4.5}), append(events, domain.Event{UserID: id, ItemID: item, Type: domain.Purchase, Count: 1})
		}
		var err error
		if s.scale.Implicit {
			_, err = s.of(id).Record(ctx, events)
		} else if _, err = s.of(id).Rate(ctx, id, ratings); domain.HasCode(err, domain.NotFound) {
			_, err = s.of(id).Onboard(ctx, id, ratings, domain.ListOptions{})
		}
		assert.NoError(t, err)
	}
	own, newcomer := ratedBy(data, 10*round), storedUsers+round
	touch(user(0), own[1], own[2], own[8], "live"+user(0))
	touch(data.Users[newcomer], ratedBy(data, newcomer)[7:9]...)
	touch("live"+user(1), own[9])

	stored := ratedBy(grid(storedUsers, storedItems, storedItems/3), 10*round+1)
	assert.NoError(t, s.of(user(1)).Unrate(ctx, user(1), stored[0]))
	assert.NoError(t, s.of(user(2)).Erase(ctx, user(2)))
	visitor := "visitor" + user(3)
	for s.of(visitor) != s.of(user(3)) {
		visitor += "+"
	}
	touch(visitor, ratedBy(data, 10*round+3)[2:4]...)
	_, err := s.of(visitor).Merge(ctx, user(3), visitor)
	assert.NoError(t, err)
	_, err = s.of(user(4)).ChangeUser(ctx, user(4), domain.AttributeChange{Set: domain.Attributes{{Name: "vip", Value: domain.Value{Kind: domain.Boolean, Bool: true}}}})
	assert.NoError(t, err)
	page, err := s.of(user(5)).Ratings(ctx, user(5), 100, "")
	info, _ := s.of(user(5)).User(ctx, user(5))
	assert.NoError(t, err)
	assert.Len(t, page.Ratings, info.Ratings, "the tables and the index agree")

	_, err = s.services[0].ChangeItems(ctx, []domain.ItemChange{{ID: "i" + strconv.Itoa(18+round), Hidden: new(true)}, {ID: "i" + strconv.Itoa(54+round), Title: new("Live")}})
	assert.NoError(t, err)
	assert.NoError(t, s.services[0].RemoveItem(ctx, "i"+strconv.Itoa(24+round)))
}

// mergeAway merges two of the file's new users. Others have an edge to the one who goes.
func (s *site) mergeAway(data *domain.Dataset) {
	from := data.Users[len(data.Users)-10]
	into := slices.IndexFunc(data.Users[smallFile:], func(id string) bool { return s.of(id) == s.of(from) })
	_, err := s.of(from).Merge(s.t.Context(), data.Users[smallFile+into], from)
	assert.NoError(s.t, err)
}

// rows lists what the tables hold, by ids.
func (s *site) rows() (rows []string) {
	for partition := range s.space.Partitions {
		const pair = " JOIN %[1]s.users ON users.key = user_key JOIN %[1]s.items ON items.key = item_key"
		for _, query := range []string{
			"concat_ws(' ', 'user', id, attributes) FROM %[1]s.users", "concat_ws(' ', 'item', id, title, hidden) FROM %[1]s.items",
			"concat_ws(' ', 'rating', users.id, items.id, value) FROM %[1]s.ratings" + pair,
			"concat_ws(' ', 'mark', users.id, items.id, purchases, purchases_added) FROM %[1]s.marks" + pair,
			`'an orphan' FROM (SELECT user_key, item_key FROM %[1]s.ratings UNION ALL SELECT user_key, item_key FROM %[1]s.marks) AS pairs
				WHERE user_key NOT IN (SELECT key FROM %[1]s.users) OR item_key NOT IN (SELECT key FROM %[1]s.items)`,
			"'a loose edge' FROM %[1]s.edges WHERE user_key NOT IN (SELECT key FROM %[1]s.users) OR neighbor_key NOT IN (SELECT key FROM %[1]s.users)",
			"'left over' FROM %[1]s.staged_users", "'left over' FROM %[1]s.staged_items", "'left over' FROM %[1]s.refit",
		} {
			rows = append(rows, pgtest.Value[[]string](s.t, s.url, fmt.Sprintf("SELECT ARRAY(SELECT "+query+")", s.space.Schema(partition)))...)
		}
	}
	slices.Sort(rows)
	return rows
}

func (s *site) each(query string) (values []string) {
	for partition := range s.space.Partitions {
		values = append(values, pgtest.Value[string](s.t, s.url, fmt.Sprintf(query, s.space.Schema(partition))))
	}
	return values
}

// requireAgreement sets the servers against ones that have just loaded.
func (s *site) requireAgreement() {
	outlook := func(service *recsys.Service) (said []string) {
		stats, err := service.Stats()
		require.NoError(s.t, err)
		ids, _ := service.UserIDs()
		for i, id := range ids {
			neighbors, err := service.Neighbors(s.t.Context(), id)
			require.NoError(s.t, err)
			if said = append(said, fmt.Sprint(id, neighbors)); i%40 == 0 {
				list, err := service.Recommend(s.t.Context(), id, domain.ListOptions{})
				require.NoError(s.t, err)
				said = append(said, fmt.Sprint(list.Items))
			}
		}
		return append(said, fmt.Sprint(stats.Users, stats.Items, stats.Ratings, stats.Edges, stats.Scale))
	}
	for i, fresh := range s.serve() {
		require.NoError(s.t, s.services[i].Await(s.t.Context(), fresh.Position()))
		requireSame(s.t, outlook(fresh), outlook(s.services[i]))
	}
}

// requireSame shows only the first few lines that differ.
func requireSame(t *testing.T, want, got []string) {
	t.Helper()
	only := func(these, those []string) []string {
		those = slices.Sorted(slices.Values(those))
		these = slices.DeleteFunc(slices.Clone(these), func(line string) bool {
			_, found := slices.BinarySearch(those, line)
			return found
		})
		return these[:min(len(these), 8)]
	}
	require.Equal(t, only(want, got), only(got, want))
	require.Len(t, got, len(want))
}

// importAmidWrites checks that writes at each stage of an import count as if they had all come after it.
func importAmidWrites(t *testing.T, url string, partitions, users int, scale domain.Scale) {
	data := file(users, scale.Implicit)
	live, after := newSite(t, url, "live", partitions, scale), newSite(t, url, "after", partitions, scale)
	live.services = live.serve()
	var stages []string
	at := func(stage string) bool {
		if slices.Contains(stages, stage) {
			return false
		}
		live.meddle(len(stages), data)
		stages = append(stages, stage)
		return true
	}
	var notice ledger.Notice
	var outcome domain.ImportOutcome
	plan, fit := live.plan(data), ring(15, new([]int32))
	plan.Merged = func(o domain.ImportOutcome) { outcome = o }
	plan.Data, plan.Read = nil, func() (*domain.Dataset, error) {
		at("read")
		return data, nil
	}
	plan.Fit = func(whole *index.Change, touched []int32) (*ledger.Fitted, error) {
		at("fit")
		return fit(whole, touched)
	}
	plan.Progress = func(stage string, _, _ int) {
		switch {
		case !at(stage):
		case stage == "staging":
			notice, _ = live.store.Attend(t.Context(), "slow", 0)
		case stage == "unpacking":
			live.mergeAway(data)
			live.requireAgreement()
		default: // The second indexes see an id under two keys, and then lose one of them.
			thawtest.Eventually(t, "the servers are ready", func() bool {
				return !slices.Contains(live.each("SELECT count(*)::text FROM %s.followers WHERE ready"), "0")
			})
			at("loaded")
			ghost := data.Users[users-1]
			_, err := live.of(ghost).Onboard(t.Context(), ghost, nil, domain.ListOptions{})
			assert.NoError(t, err)
			time.Sleep(300 * time.Millisecond)
			assert.NoError(t, live.of(ghost).Erase(t.Context(), ghost))
			_, _ = live.store.Attend(t.Context(), "slow", notice.Refit)
		}
	}
	require.NoError(t, live.store.Refit(t.Context(), plan))
	if users == largeFile {
		require.Equal(t, []string{"read", "fit", "staging", "servers that are ready", "loaded", "unpacking"}, stages)
		assert.Equal(t, 5, outcome.LeftOut)
	} else {
		assert.Equal(t, slices.Repeat([]string{"1"}, partitions), live.each("SELECT count(*)::text FROM %s.changes WHERE whole"), "only the first import is whole")
	}
	live.requireAgreement()
	assert.Len(t, slices.Compact(live.each("SELECT concat(string_agg(concat(key, id), ' ' ORDER BY key), (SELECT next_item FROM %[1]s.head)) FROM %[1]s.items")), 1,
		"every partition has the items under the same keys")

	after.services = after.serve()
	require.NoError(t, after.store.Refit(t.Context(), after.plan(data)))
	for round := range stages {
		after.meddle(round, data)
	}
	if users == largeFile {
		after.mergeAway(data)
	}
	requireSame(t, after.rows(), live.rows())
	assert.NotContains(t, live.rows(), "left over")
}

func TestWritesDuringAnImportCountAsIfTheyCameAfterIt(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		partitions, users int
		scale             domain.Scale
	}{
		"ratings":               {1, largeFile, domain.DefaultScale},
		"events, in partitions": {3, largeFile, domain.ImplicitScale},
		"a small file":          {2, smallFile, domain.DefaultScale},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			importAmidWrites(t, pgtest.URL(t), c.partitions, c.users, c.scale)
		})
	}
}
