package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"thaw/internal/dataset"
	"thaw/internal/domain"
	"thaw/internal/evaluate"
	"thaw/internal/sample"
)

const (
	heldOutUsers = 2000
	givenRatings = 5
	benchSpace   = "--space=bench"
)

// partitioned is what was measured of one space.
type partitioned struct {
	ndcg          []float64 // of each arrival
	heap, oneHeap float64   // of a server that holds every partition, and of one that holds the first
}

// partitions measures what dividing a space costs in accuracy, and saves in memory.
func (b *bench) partitions(ctx context.Context) (err error) {
	var data *domain.Dataset
	if b.Source != "" {
		data, _, err = dataset.Read(ctx, b.Source, dataset.Options{})
	} else {
		all := b.Users + heldOutUsers
		data = sample.Generate(sample.Options{Seed: b.Seed, Users: all, Items: b.Items, Ratings: ratingsPerUser * all, Thin: thinShare})
	}
	if err != nil {
		return err
	}
	arrivals, users, scale := holdOut(data, b.Seed), len(data.Users), data.Scale
	if len(arrivals) < 2 {
		return fmt.Errorf("too few users have over %d ratings", givenRatings)
	}
	site, err := b.newSite(ctx, "partitions", data)
	if err != nil {
		return err
	}
	defer site.close()
	debug.FreeOSMemory() // The dataset is on disk, and the import needs the room.
	whole, err := site.measurePartitioned(ctx, 1, scale, arrivals)
	if err != nil {
		return err
	}
	for _, count := range b.Partitions {
		parts, err := site.measurePartitioned(ctx, count, scale, arrivals)
		if err != nil {
			return err
		}
		differences := floats.SubTo(make([]float64, len(arrivals)), parts.ndcg, whole.ndcg)
		mean, unparted := stat.Mean(parts.ndcg, nil), stat.Mean(whole.ndcg, nil)
		b.report.add(fmt.Sprintf("NDCG@10, %d users in %d partitions", users, count),
			figure{mean, fmt.Sprintf("%.4f ± %.4f", mean, stat.StdDev(differences, nil)/math.Sqrt(float64(len(arrivals))))},
			"in one", figure{unparted, fmt.Sprintf("%.4f", unparted)}, target{})
		var share target
		if count == 4 && b.Source == "" { // In a small set, the catalogue outweighs the users.
			share.atMost = 0.35
		}
		b.report.add("  live heap, holding one of them", megabytes(parts.oneHeap), "unpartitioned", megabytes(whole.heap), share)
		b.report.add("  holding all", megabytes(parts.heap), "unpartitioned", megabytes(whole.heap), target{})
	}
	return nil
}

func megabytes(bytes float64) figure { return figure{bytes, fmt.Sprintf("%.1f MB", bytes/1e6)} }

// holdOut takes a random few users out of a dataset, a third at most. Each has a like beyond the ratings that they give.
func holdOut(data *domain.Dataset, seed uint64) (arrivals []evaluate.Arrival) {
	rng, starts := rand.New(rand.NewPCG(seed, 1)), make([]int, len(data.Users)+1)
	for _, r := range data.Ratings {
		starts[r.User+1]++
	}
	for user := range data.Users {
		starts[user+1] += starts[user]
	}
	out := make([]bool, len(data.Users))
	for _, user := range rng.Perm(len(data.Users)) {
		own, a := data.Ratings[starts[user]:starts[user+1]], evaluate.Arrival{ID: data.Users[user]}
		for _, at := range rng.Perm(len(own)) {
			a.Ratings = append(a.Ratings, domain.Rating{ItemID: data.Items[own[at].Item].ID, Value: own[at].Value})
		}
		if _, hidden := a.Cut(givenRatings); slices.ContainsFunc(hidden, func(r domain.Rating) bool { return data.Scale.Likes(r.Value) }) {
			out[user], arrivals = true, append(arrivals, a)
		}
		if len(arrivals) >= min(heldOutUsers, len(data.Users)/3) {
			break
		}
	}
	places, kept := make([]int32, len(data.Users)), []string{}
	for user, id := range data.Users {
		if places[user] = int32(len(kept)); !out[user] {
			kept = append(kept, id)
		}
	}
	data.Ratings = slices.DeleteFunc(data.Ratings, func(r domain.DatasetRating) bool { return out[r.User] })
	for i := range data.Ratings {
		data.Ratings[i].User = places[data.Ratings[i].User]
	}
	data.Users, data.UserAttributes, data.UserEmptied, data.Marks, data.Events = kept, nil, nil, nil, nil
	return arrivals
}

// inSpace imports the site's data into a space, which lasts as long as measure runs.
func (s *site) inSpace(ctx context.Context, partitions int, measure func() error) error {
	run := func(args ...string) error {
		if output, err := s.command(ctx, args...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", args[0], err, output)
		}
		return nil
	}
	s.say(fmt.Sprintf("import into %d partitions", partitions))
	for _, step := range []func() error{
		func() error { return run("space", "create", "bench", "--partitions", strconv.Itoa(partitions)) },
		func() error { return run("import", s.dir+"-files", benchSpace) },
		measure,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return run("space", "drop", "bench")
}

func (s *site) measurePartitioned(ctx context.Context, partitions int, scale domain.Scale, arrivals []evaluate.Arrival) (m partitioned, err error) {
	err = s.inSpace(ctx, partitions, func() error {
		if partitions > 1 {
			one, err := s.serve(ctx, benchSpace, "--hold=0")
			if err != nil {
				return err
			}
			m.oneHeap, err = one.liveHeap(ctx)
			if one.stop(); err != nil {
				return err
			}
		}
		all, err := s.serve(ctx, benchSpace)
		if err != nil {
			return err
		}
		defer all.stop()
		if m.heap, err = all.liveHeap(ctx); err == nil {
			m.ndcg, err = all.onboard(ctx, scale, arrivals)
		}
		return err
	})
	return m, err
}

// onboard returns the NDCG@10 of each arrival's first list.
func (s *server) onboard(ctx context.Context, scale domain.Scale, arrivals []evaluate.Arrival) (ndcg []float64, err error) {
	type entry struct {
		ItemID string  `json:"item_id"`
		Rating float64 `json:"rating"`
	}
	c, err := dial(ctx, s.host, nil)
	if err != nil {
		return nil, err
	}
	defer c.close()
	for _, a := range arrivals {
		given, hidden := a.Cut(givenRatings)
		request := struct {
			ID      string  `json:"id"`
			Ratings []entry `json:"ratings"`
		}{ID: a.ID}
		for _, r := range given {
			request.Ratings = append(request.Ratings, entry{r.ItemID, r.Value})
		}
		c.to("/users").body, _ = json.Marshal(request) // Text and finite numbers cannot fail.
		if err := c.send(); err != nil {
			return nil, err
		}
		var reply struct{ Recommendations []entry }
		if err := json.Unmarshal(c.reply.Bytes(), &reply); err != nil {
			return nil, err
		}
		var top []string
		for _, listed := range reply.Recommendations {
			top = append(top, listed.ItemID)
		}
		score := evaluate.NewScore(evaluate.Split{Start: &domain.Dataset{Scale: scale}})
		score.Rank(top, hidden)
		ndcg = append(ndcg, score.NDCG().Mean)
	}
	return ndcg, nil
}
