package knn

import (
	"math"
	"slices"

	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
)

// A Session's neighbours vote for the items around the shared one in their own histories, in several ballots.
const (
	Near     = iota // neighbours by the fast fade, for what is a few places away
	Fresh           // by the slow fade and by freshness, for what is up to some twenty places away
	Far             // by the slow fade squared, for all within reach
	Ahead           // by the fast fade, for what came afterwards
	Next            // every late rater of the last three items, for the four items after each
	Previous        // and for the four before
	Ballots
)

// The bounds on voting.
const (
	voteReach = 30 // places either side of the shared item, at most
	stepItems = 3
	stepReach = 4
	otherVote = 0.3 // the vote of a rating that was not a like
)

// Votes are an item's shares of the ballots. The spare room keeps them within one cache line.
type Votes [8]float32

type byDistance [Ahead + 1]float32

// kernel is the vote at each distance from −voteReach on, and mass its running sum.
var kernel, mass = func() (kernel, mass [2*voteReach + 2]byDistance) {
	for i := range 2*voteReach + 1 {
		fade := func(places float64) float32 { return float32(math.Exp(-math.Abs(float64(i-voteReach)) / places)) }
		if i != voteReach {
			kernel[i] = byDistance{Near: fade(5), Fresh: fade(20), Far: fade(50)}
		}
		if i > voteReach {
			kernel[i][Ahead] = fade(10)
		}
		for b, vote := range kernel[i] {
			mass[i+1][b] = mass[i][b] + vote
		}
	}
	return kernel, mass
}()

// stepKernel is 1/distance from −stepReach on, scaled so that each side sums to about a half.
var stepKernel = func() (kernel [2*stepReach + 1]float32) {
	for i := range kernel {
		if i != stepReach {
			kernel[i] = 0.25 / f32.Abs(float32(i-stepReach))
		}
	}
	return kernel
}()

type ballots struct {
	bounds  sessionBounds
	votes   []Votes   // by item key
	voted   []int32   // the items to clear, with repeats
	amounts []float32 // beside voted: what each adds to the first stage
	voters  []voter
	steps   []index.Nearby
	located []index.Location
}

type voter struct {
	history  *index.History
	from, to int // places in it
	offset   int // from a place to its distance's position in the kernel
	weights  byDistance
}

// Votes returns an item's shares, after Vote.
func (s *Session) Votes(item int32) *Votes { return &s.votes[item] }

// Vote counts the ballots, and adds weight times every vote to scores. It reports whether anyone voted.
func (s *Session) Vote(q *index.Query, scores *index.Scores, weight float32) bool {
	for _, item := range s.voted {
		s.votes[item] = Votes{}
	}
	s.voted, s.votes, s.voters = s.voted[:0], scratch.Extend(s.votes, int(q.ItemKeys())), s.voters[:0]
	totals := byDistance{1e-20, 1e-20, 1e-20, 1e-20}
	s.located = s.located[:0]
	for _, e := range s.nearest {
		u := &s.users[e.Node]
		s.located = append(s.located, index.Location{User: u.key, Item: u.item, Place: u.hint})
	}
	q.LocateAll(s.located)
	for i, e := range s.nearest {
		u := &s.users[e.Node]
		h, place := q.History(u.key), int(s.located[i].Place)
		v := voter{h, max(0, place-s.bounds.reach), min(h.Len(), place+s.bounds.reach+1), voteReach - place,
			byDistance{Near: u.fast, Fresh: u.slow * u.fresh, Far: u.slow * u.slow, Ahead: u.fast}}
		for b := range totals {
			totals[b] += v.weights[b] * (mass[v.to+v.offset][b] - mass[v.from+v.offset][b])
		}
		s.voters = append(s.voters, v)
	}
	for i := range s.voters {
		s.voteAround(&s.voters[i], &totals, q.Units().Liked(), weight)
	}
	clear(s.voters) // or they would keep a replaced index alive
	for _, last := range s.Last[:min(stepItems, len(s.Last))] {
		s.voteSteps(q, last, weight)
	}
	scores.Add(s.voted, s.amounts)
	return len(s.voters) > 0
}

// room lengthens voted and amounts by n, and returns the new parts.
func (s *ballots) room(n int) ([]int32, []float32) {
	before := len(s.voted)
	s.voted = slices.Grow(s.voted, n)[:before+n]
	s.amounts = slices.Grow(s.amounts[:before], n)[:before+n]
	return s.voted[before:][:n], s.amounts[before:][:n]
}

func (s *ballots) voteAround(v *voter, totals *byDistance, liked *index.Signal, weight float32) {
	w0, w1, w2, w3 := v.weights[0]/totals[0], v.weights[1]/totals[1], v.weights[2]/totals[2], v.weights[3]/totals[3]
	voted, amounts := s.room(v.to - v.from)
	votes, h, from := s.votes, v.history, v.from
	kernel := kernel[from+v.offset:][:len(voted)]
	for i := range voted {
		item, level := h.Rating(from + i)
		w, k, sums := otherVote+(1-otherVote)*liked.At(level), &kernel[i], &votes[item]
		a, b, c, d := w*w0*k[0], w*w1*k[1], w*w2*k[2], w*w3*k[3]
		sums[0], sums[1], sums[2], sums[3] = sums[0]+a, sums[1]+b, sums[2]+c, sums[3]+d
		voted[i], amounts[i] = item, weight*(a+b+c+d)
	}
}

func (s *ballots) voteSteps(q *index.Query, last LastItem, weight float32) {
	raters, liked, votes := q.Raters(last.Item), q.Units().Liked(), s.votes
	n := min(raters.Len(), s.bounds.stepRaters)
	s.steps, s.located = s.steps[:0], s.located[:0]
	for r := raters.Len() - n; r < raters.Len(); r++ {
		if e := raters.At(r); e.User != q.Self {
			s.located = append(s.located, index.Location{User: e.User, Item: last.Item, Place: int32(e.Hint())})
		}
	}
	q.LocateAll(s.located)
	for _, l := range s.located {
		s.steps = q.History(l.User).AppendAround(s.steps, int(l.Place), stepReach)
	}
	share := last.Fast / float32(n+5)
	voted, amounts := s.room(len(s.steps))
	for i, step := range s.steps {
		vote := share * (otherVote + (1-otherVote)*liked.At(step.Level)) * stepKernel[step.Distance+stepReach]
		votes[step.Item][Next+uint8(step.Distance)>>7] += vote // Previous, if the distance is negative
		voted[i], amounts[i] = step.Item, weight*vote
	}
}
