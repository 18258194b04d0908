package source

import (
	"math/rand/v2"
	"slices"

	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// noteLiked keeps the best items before any is ruled out. Unrated items are compared with them.
func (s *Sources) noteLiked(scores *index.Scores) {
	n := tuning.Candidates * 3 / 2
	s.liked = slices.DeleteFunc(append(s.liked[:0], scores.Pick(n+min(s.Profile.Len(), 4*n))...), func(e index.Scored) bool {
		_, own := s.Own(e.Node)
		return own || s.Ratings(e.Node) == 0
	})
	s.liked = s.liked[:min(n, len(s.liked))]
}

// appendUnrated fills a list that is short of rated items, as a shelf of new arrivals is. Of very many, it takes the
// latest and those that have the most of the profile's terms.
func (s *Sources) appendUnrated(dst []index.Scored, scores *index.Scores) []index.Scored {
	const postings = 20_000 // that the search reads
	start := len(dst)
	for key := range s.Unrated().Descending() {
		if scores.At(key) == index.Unlisted {
			continue
		}
		if dst = append(dst, index.Scored{Node: key}); len(dst)-start > tuning.UnratedCandidates {
			s.Terms.read(s.Query, s.liked)
			return append(dst[:start+tuning.UnratedCandidates/3], s.Terms.search.Matching(s.Content(), s.Terms.query(), tuning.UnratedCandidates*2/3, postings,
				func(key int32) bool { return s.Ratings(key) == 0 && scores.At(key) != index.Unlisted })...)
		}
	}
	return dst
}

// Disguise makes a lesson's candidates of rated items, as if they were unrated. That teaches what content is worth on a
// site that has no unrated item yet. It takes a fifth of the catalogue, and of that the items that the user went on to
// like, with others at random. The whole fifth is kept from vouching for itself, liked or not.
func (s *Sources) Disguise(c *Candidates, scores *index.Scores, liked []index.Scored, salt uint64) {
	const parts = 5
	x, random := s.Content(), rand.New(rand.NewPCG(salt, 2))
	partOf := func(key int32) uint64 { return seed.Mix(salt+uint64(key)) % parts }
	part := partOf(liked[0].Node)
	c.Items, c.Rated = c.Items[:0], 0
	add := func(key int32) {
		// Only rated items are taken, or the ranker would learn that what looks unrated is never liked.
		if _, own := s.Own(key); !own && partOf(key) == part && x.Fame(key) > 0 && !slices.Contains(c.Items, index.Scored{Node: key}) {
			c.Items = append(c.Items, index.Scored{Node: key})
		}
	}
	for _, e := range liked {
		add(e.Node)
	}
	for draws := 0; draws < 2*parts*tuning.Candidates && len(c.Items) < tuning.Candidates; draws++ {
		add(random.Int32N(s.ItemKeys()))
	}
	s.noteLiked(scores)
	s.Terms.read(s.Query, slices.DeleteFunc(s.liked, func(e index.Scored) bool { return partOf(e.Node) == part }))
}

// Terms are compared with two sets of items.
const (
	OwnItems    = iota // the profile's
	LikelyItems        // those that the other sources find for it
	ItemSets
)

// Terms is a profile in terms of content.
type Terms struct {
	// Liked are the profile's items, to compare another with.
	Liked content.Profile

	places []int32 // by term: its place in terms, or 0
	terms  []Affinity
	items  []index.Scored
	search content.Search
}

// Affinity is what each set of items makes of one term.
type Affinity struct {
	term   content.Term
	Lift   [ItemSets]float32 // log(1 + its share of the set / its share of rated items)
	Weight [ItemSets]float32 // its mean weight in their vectors
}

// Of returns the affinity of a term.
func (t *Terms) Of(term content.Term) *Affinity { return &t.terms[t.places[term]] }

func (t *Terms) read(q *index.Query, likely []index.Scored) {
	x, n := q.Content(), min(q.Profile.Len(), 3*tuning.Candidates)
	t.items = t.items[:0]
	for i := range n {
		at := i * q.Profile.Len() / n
		if q.Dislike(q.Profile.Level(at)) == 0 {
			t.items = append(t.items, index.Scored{Node: q.Profile.Key(at), Weight: vote(q.Units(), q.Profile.Level(at))})
		}
	}
	t.Liked.Set(x, t.items)
	for i := 1; i < len(t.terms); i++ {
		t.places[t.terms[i].term] = 0
	}
	t.places, t.terms = scratch.Extend(t.places, x.Terms()), append(t.terms[:0], Affinity{})
	t.add(x, OwnItems, t.items)
	t.add(x, LikelyItems, likely)
	for i := 1; i < len(t.terms); i++ {
		a := &t.terms[i]
		for set, share := range a.Lift {
			a.Lift[set] = f32.Log(1 + share*float32(x.Whole().Rated)/(float32(x.Usage(a.term).Rated)+tuning.TermDamping))
		}
	}
}

func (t *Terms) add(x *content.Index, set int, items []index.Scored) {
	total := float32(1e-20)
	for _, item := range items {
		total += item.Weight
	}
	for _, item := range items {
		v, share := x.Vector(item.Node), item.Weight/total
		for f := range content.Fields {
			for _, e := range v.Field(f) {
				if t.places[e.Term] == 0 {
					t.places[e.Term], t.terms = int32(len(t.terms)), append(t.terms, Affinity{term: e.Term})
				}
				a := t.Of(e.Term)
				a.Lift[set], a.Weight[set] = a.Lift[set]+share, a.Weight[set]+share*e.Weight/v.Parts[f].Length
			}
		}
	}
}

func (t *Terms) query() (entries []content.Entry) {
	for _, a := range t.terms[1:] {
		entries = append(entries, content.Entry{Term: a.term, Weight: a.Weight[OwnItems] + a.Weight[LikelyItems]})
	}
	return entries
}
