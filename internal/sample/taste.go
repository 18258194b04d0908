package sample

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The structure of taste. A niche is a corner of a genre with its own following.
const (
	filmsPerNiche  = 40
	mostNiches     = 24   // in a genre
	popularityFall = 1.0  // popularity ∝ (rank + popularityFlat)^-popularityFall
	popularityFlat = 12.0 // keeps the first few films from taking everything
	qualitySpread  = 0.4
	fameBonus      = 0.5 // the most popular film is this much better than the least
	crossoverShare = 0.4 // of films have a second genre
	nicheShare     = 0.4 // of a user's picks come from a favourite niche
	genreShare     = 0.4 // from its genre; the rest follow the crowd
	nicheBonus     = 0.35
	genreBonus     = 0.55
	leaningSpread  = 0.4 // of a user's feeling for each genre
)

type film struct {
	genre, second int // second equals genre for a film that has one
	niche         int
	quality       float64
}

// urn draws films in proportion to their popularity.
type urn struct {
	films      []int32
	cumulative []float64
}

func (u *urn) add(film int, weight float64) {
	if n := len(u.cumulative); n > 0 {
		weight += u.cumulative[n-1]
	}
	u.films, u.cumulative = append(u.films, int32(film)), append(u.cumulative, weight)
}

func (u *urn) draw(rng *rand.Rand) int32 {
	at, _ := slices.BinarySearch(u.cumulative, rng.Float64()*u.cumulative[len(u.cumulative)-1])
	return u.films[at]
}

type catalogue struct {
	films   []film
	all     urn
	byGenre [len(genres)]urn
	byNiche []urn
	taken   []bool // scratch for choose; all false between calls
}

func newCatalogue(rng *rand.Rand, size int) *catalogue {
	niches := min(max(size/len(genres)/filmsPerNiche, 1), mostNiches)
	c := &catalogue{films: make([]film, size), byNiche: make([]urn, niches*len(genres)), taken: make([]bool, size)}
	for rank, at := range rng.Perm(size) {
		f := film{genre: rank % len(genres)} // in turn, so that every genre has its hits
		f.second, f.niche = f.genre, f.genre*niches+rng.IntN(niches)
		f.quality = qualitySpread*rng.NormFloat64() + fameBonus*(0.5-math.Log1p(float64(rank))/math.Log1p(float64(size)))
		popularity := math.Pow(float64(rank)+popularityFlat, -popularityFall)
		if rng.Float64() < crossoverShare {
			f.second = relatedGenre(rng, f.genre)
			c.byGenre[f.second].add(at, popularity/2)
		}
		c.films[at] = f
		c.all.add(at, popularity)
		c.byGenre[f.genre].add(at, popularity)
		c.byNiche[f.niche].add(at, popularity)
	}
	return c
}

// taste is what one user seeks out and how they judge it.
type taste struct {
	favourites [3]film // their niches and genres are the user's, the first most of all
	leaning    [len(genres)]float64
	bias       float64
}

func (c *catalogue) newTaste(rng *rand.Rand) *taste {
	t := &taste{bias: biasSpread * rng.NormFloat64()}
	for genre := range t.leaning {
		t.leaning[genre] = leaningSpread * rng.NormFloat64()
	}
	first := c.films[rng.IntN(len(c.films))]
	t.favourites = [3]film{first, first, c.films[rng.IntN(len(c.films))]}
	if related := c.byGenre[relatedGenre(rng, first.genre)]; len(related.films) > 0 {
		t.favourites[1] = c.films[related.draw(rng)]
	}
	for _, favourite := range t.favourites {
		t.leaning[favourite.genre] += genreBonus
	}
	return t
}

// opinion is how far above the mean the user would put a film, before noise.
func (t *taste) opinion(f film) float64 {
	opinion := t.bias + f.quality + 0.7*t.leaning[f.genre] + 0.3*t.leaning[f.second]
	if slices.ContainsFunc(t.favourites[:], func(favourite film) bool { return favourite.niche == f.niche }) {
		opinion += nicheBonus
	}
	return opinion
}

// choose appends count different films that the user would come across.
func (c *catalogue) choose(rng *rand.Rand, t *taste, count int, chosen []int32) []int32 {
	for len(chosen) < count {
		favourite := t.favourites[[...]int{0, 0, 0, 1, 1, 2}[rng.IntN(6)]]
		from := &c.all
		switch roll := rng.Float64(); {
		case roll < nicheShare:
			from = &c.byNiche[favourite.niche]
		case roll < nicheShare+genreShare:
			from = &c.byGenre[favourite.genre]
		}
		if pick := from.draw(rng); !c.taken[pick] {
			c.taken[pick] = true
			chosen = append(chosen, pick)
		}
	}
	for _, pick := range chosen {
		c.taken[pick] = false
	}
	return chosen
}
