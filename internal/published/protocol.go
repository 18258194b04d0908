package published

import (
	"math/rand/v2"
	"slices"
	"time"

	"thaw/internal/domain"
)

// Protocol is how a split is imported, asked and scored.
type Protocol struct {
	Name      string
	Metric    Metric
	Dated     bool
	EventType domain.EventType // "" leaves the rows as plain counts
	Repeats   bool             // a list may hold what its user already has

	files []layout
	// arrange gets the lines of each of files. The seed draws any times that it has to make up.
	arrange func(files [][]line, seed uint64) ([]Row, []Case)
}

var protocols = []Protocol{
	{
		Name: "sequences", Metric: Metric{"NDCG", 10, ndcg}, Dated: true,
		files: []layout{{"sequences.txt", checkHistory}}, arrange: sequences,
	},
	{
		Name: "sessions", Metric: Metric{"MRR", 20, reciprocalRank}, Dated: true, Repeats: true,
		files: []layout{{"train.txt", checkNoBar}, {"test.txt", checkHistory}}, arrange: sessions,
	},
	{
		Name: "baskets", Metric: Metric{"Recall", 10, recall}, Dated: true, Repeats: true, EventType: domain.Purchase,
		files: []layout{{"baskets.txt", checkBaskets}}, arrange: baskets,
	},
	{
		Name: "split", Metric: Metric{"Recall", 20, recall},
		files: []layout{{"split.txt", checkSplit}}, arrange: unordered,
	},
}

// The files give order but no times, and Thaw reads order from times. So these are made up.
const (
	stepGap    = 24 * time.Hour // between one user's items or baskets
	startRange = 1000 * stepGap // of users' first steps, so that a line's place in its file makes no trend
	clickGap   = 10 * time.Second
	sessionGap = time.Minute // between the starts of sessions, which the files list from the oldest
)

var epoch = time.Unix(1_400_000_000, 0).UTC()

// sequences leaves out a case whose hidden item is in nobody's history, since no method could list it.
func sequences(files [][]line, seed uint64) ([]Row, []Case) {
	var users []line
	for _, l := range files[0] {
		users = append(users, slices.Collect(slices.Chunk(l[0], 1)))
	}
	rows, cases := hideLastStep(users, seed)
	trained := map[string]bool{}
	for _, row := range rows {
		trained[row.Item] = true
	}
	return rows, slices.DeleteFunc(cases, func(c Case) bool { return !trained[c.Hidden[0]] })
}

func baskets(files [][]line, seed uint64) ([]Row, []Case) { return hideLastStep(files[0], seed) }

func hideLastStep(users []line, seed uint64) (rows []Row, cases []Case) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for user, steps := range users {
		at, last := epoch.Add(time.Duration(rng.Int64N(int64(startRange)))).Truncate(time.Second), len(steps)-1
		for _, step := range steps[:last] {
			for _, item := range step {
				rows = append(rows, Row{user, item, at})
			}
			at = at.Add(stepGap)
		}
		cases = append(cases, Case{User: user, Hidden: distinct(steps[last])})
	}
	return rows, cases
}

// sessions asks for visitors' lists, which store nothing. Test lines are often prefixes of one another, so
// storing one would give away the next one's answer.
func sessions(files [][]line, _ uint64) (rows []Row, cases []Case) {
	start := epoch
	for session, l := range files[0] {
		for click, item := range l[0] {
			rows = append(rows, Row{session, item, start.Add(time.Duration(click) * clickGap)})
		}
		start = start.Add(sessionGap)
	}
	for _, l := range files[1] {
		last := len(l[0]) - 1
		cases = append(cases, Case{Visit: visit(l[0][:last], start), Hidden: l[0][last:]})
	}
	return rows, cases
}

// visit folds clicks as an import does: each item has its count, and the time of its last click.
func visit(clicks []string, start time.Time) (ratings []domain.Rating) {
	for click, item := range clicks {
		at := slices.IndexFunc(ratings, func(r domain.Rating) bool { return r.ItemID == item })
		if at < 0 {
			at, ratings = len(ratings), append(ratings, domain.Rating{ItemID: item})
		}
		ratings[at].Value++
		ratings[at].RatedAt = start.Add(time.Duration(click) * clickGap)
	}
	return ratings
}

func unordered(files [][]line, _ uint64) (rows []Row, cases []Case) {
	for user, l := range files[0] {
		for _, item := range l[0] {
			rows = append(rows, Row{User: user, Item: item})
		}
		if len(l[1]) > 0 {
			cases = append(cases, Case{User: user, Hidden: distinct(l[1])})
		}
	}
	return rows, cases
}

func distinct(items []string) []string { return slices.Compact(slices.Sorted(slices.Values(items))) }
