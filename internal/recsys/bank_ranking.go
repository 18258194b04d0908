package recsys

import (
	"math"

	"thaw/internal/graphfilter"
)

// The second ranking stage is a softmax over the head, on these inputs. Shares of users enter as
// logarithms, so the learned filter is a product of powers of them.
const (
	rankFirstStage = iota
	rankLiked                             // one for each view: the share of it that liked the item
	rankRated      = iota + bankViews - 1 // likewise, that rated it
	rankWalkLiked  = iota + 2*(bankViews-1)
	rankWalkRated
	rankSharpLiked
	rankSharpRated
	rankSlope
	rankCorrelation
	rankPopularity
	rankFame
	rankPopularitySquared
	rankPopularityByTaste
	rankPopularityByBias
	rankItemBias
	rankBothBiases
	rankA
	rankB
	rankInputs
)

var (
	rankingInputs = [rankInputs]string{"first stage",
		"hop 1 liked", "hop 2 liked", "hop 3 liked", "wide liked", "hop 1 rated", "hop 2 rated", "hop 3 rated", "wide rated",
		"walk liked", "walk rated", "sharp walk liked", "sharp walk rated", "crowd by slope", "crowd by correlation",
		"popularity", "fame", "popularity²", "popularity × profile's fame", "popularity × user bias", "item bias", "user bias × item bias"}
	rankingPrior = [rankInputs]float64{rankFirstStage: 1}
)

// describing is the memory of describe.
type describing struct {
	shifts []shifts
	inputs [][]float64
	memory []float64
	shares []float64
}

// shifts are the weights, in each view, of the members who rated an item: those who did not like it, then
// those who did.
type shifts [2][bankViews]float32

func (t *shifts) add(m *member, liked float32) {
	sums := &t[int(liked)&1]
	sums[0], sums[1], sums[2], sums[3] = sums[0]+m.views[0], sums[1]+m.views[1], sums[2]+m.views[2], sums[3]+m.views[3]
}

// shiftHead sums the circle's ratings of the head, through the items' columns or the members' rows,
// whichever are shorter. The rows bound the cost on a large graph.
func (s *scene) shiftHead(head []entry) []shifts {
	all, liked := zeroed(s.shifts, len(head)), &s.units.liked
	s.shifts = all
	columns, rows := 0, 0
	for _, e := range head {
		columns += s.items[e.Node].column.len()
	}
	for _, m := range s.members {
		rows += int(s.traits[m.key].count)
	}
	if columns <= rows {
		for c, e := range head {
			s.raters = sieve(s.raters[:0], s.items[e.Node].column, s.seats, len(s.members))
			for _, r := range s.raters {
				all[c].add(&s.members[r.seat], liked[r.level])
			}
		}
		return all
	}
	for c, e := range head {
		s.slots[e.Node] = int32(c + 1)
	}
	for seat := range s.members {
		m := &s.members[seat]
		s.raters = sieve(s.raters[:0], s.users[m.key].row, s.slots, len(head))
		for _, r := range s.raters {
			all[r.seat].add(m, liked[r.level])
		}
	}
	for _, e := range head {
		s.slots[e.Node] = 0
	}
	return all
}

// audience is the part of the crowd that the head is heard from: everyone since the oldest user for whom no
// item's column is too long. It returns that user, and the totals of walk and walk² since.
func (s *scene) audience(head []entry) (since int32, walk, sharp float32) {
	for _, e := range head {
		if column := s.items[e.Node].column; column.len() > int(widestWindow) {
			since = max(since, column.keys[column.len()-int(widestWindow)])
		}
	}
	walk, sharp = 1e-20, 1e-20
	for _, key := range s.met {
		if w := s.voices[key].walk; key >= since {
			walk, sharp = walk+w, sharp+w*w
		}
	}
	return since, walk, sharp
}

// describe returns the inputs for each item of the head. They are valid until the next call.
func (s *scene) describe(head []entry) [][]float64 {
	d, others := &s.describing, s.others()
	d.memory, d.inputs = zeroed(d.memory, len(head)*rankInputs), d.inputs[:0]
	since, walk, sharp := s.audience(head)
	var taste, fame float64 // how well known the profile's items are, against the head's
	for _, key := range s.profile.keys {
		taste += logShare(s.sums(key).count()/others) / float64(s.profile.len())
	}
	for _, e := range head {
		fame += logShare(s.sums(e.Node).popularity()/others) / float64(len(head))
	}
	for c, shifted := range s.shiftHead(head) {
		x := d.memory[c*rankInputs : (c+1)*rankInputs]
		d.inputs = append(d.inputs, x)
		sums, column := s.sums(head[c].Node), s.items[head[c].Node].column
		popularity, bias := sums.popularity()/others, sums.bias()
		floor := float32(0.1+kB) * popularity
		from, _ := column.find(since)
		crowd := s.hear(column.slice(from, column.len()), bias)

		x[rankFirstStage] = logShare(max(head[c].Weight, 0))
		for view := range bankViews {
			x[rankLiked+view] = logShare(shifted[1][view] + floor)
			x[rankRated+view] = logShare(shifted[0][view] + shifted[1][view] + floor)
		}
		x[rankWalkLiked], x[rankWalkRated] = logShare(crowd.walkLiked/walk+floor), logShare(crowd.walkRated/walk+floor)
		x[rankSharpLiked], x[rankSharpRated] = logShare(crowd.sharpLiked/sharp+floor), logShare(crowd.sharpRated/sharp+floor)
		x[rankSlope], x[rankCorrelation] = 4*float64(crowd.bySlope), 4*float64(crowd.byCorrelation)
		relative := logShare(popularity) - fame
		x[rankPopularity], x[rankFame], x[rankPopularitySquared] = relative, logShare(sums.count()/others), relative*relative
		x[rankPopularityByTaste], x[rankPopularityByBias] = relative*(taste-fame), relative*float64(s.ownBias)
		x[rankItemBias], x[rankBothBiases] = float64(bias), float64(bias*s.ownBias)
		x[rankA] = float64(sqrt(max(head[c].Weight, 0))) * 2
		x[rankB] = float64(sqrt(popularity)) * 2
		for k := range x {
			if dropMask>>k&1 == 1 {
				x[k] = 0
			}
		}
	}
	return d.inputs
}

// logShare is the logarithm of a share, kept finite at 0.
func logShare(share float32) float64 { return math.Log(float64(share) + 0.002) }

func rankingFilter(s *scene) int { return len(bands) + bandOf(s.profile.len()) }

func (bank) reorder(s *scene, head []entry) {
	s.shares = zeroed(s.shares, len(head))
	s.filters[rankingFilter(s)].Coefficients.Shares(s.shares, s.describe(head))
	for c, share := range s.shares {
		head[c].Weight = float32(share)
	}
}

// choice asks which items of the head turned out to be liked. Each gains what it would add to NDCG@10.
func (bank) choice(s *scene, hidden sparse) *choice {
	likes := 0
	for _, l := range hidden.levels {
		likes += int(s.units.liked[l])
	}
	if likes == 0 {
		return nil
	}
	scores, source := s.scoreCatalogue(ListOptions{})
	if source != FromGraph {
		return nil
	}
	var ideal float64
	for rank := range min(max(likes, 3), defaultLimit) { // a lone like is too noisy to count in full
		ideal += 1 / math.Log2(float64(rank+2))
	}
	head := s.pick(scores, headLength)
	gains, hit := make([]float64, len(head)), false
	for c, e := range head {
		if i, found := hidden.find(e.Node); found && s.units.liked[hidden.levels[i]] > 0 {
			gains[c], hit = 1/ideal, true
		}
	}
	if !hit {
		return nil
	}
	inputs := s.describe(head)
	s.inputs, s.memory = nil, nil // the lesson outlives this use of the scene
	return &choice{rankingFilter(s), graphfilter.Choice{Inputs: inputs, Gains: gains}}
}
