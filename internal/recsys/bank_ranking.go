package recsys

import (
	"math"

	"thaw/internal/graphfilter"
)

// The second ranking stage is a softmax over the head, on these inputs. Shares of users enter as
// logarithms, so the learned filter is a product of powers of them.
const (
	rankFirstStage = iota
	rankFirstStageRoot
	rankHop2Liked
	rankHop2Rated
	rankHop3Liked
	rankHop3Rated
	rankWideLiked
	rankWideRated
	rankWalkLiked
	rankWalkRated
	rankSharpLiked
	rankSharpRated
	rankSlope
	rankPopularity
	rankPopularityRoot
	rankFame
	rankItemBias
	rankBothBiases
	rankCategories
	rankInputs
)

var (
	rankingInputs = [rankInputs]string{"first stage", "√first stage", "hop 2 liked", "hop 2 rated", "hop 3 liked", "hop 3 rated",
		"wide liked", "wide rated", "walk liked", "walk rated", "sharp walk liked", "sharp walk rated", "crowd by slope",
		"popularity", "√popularity", "fame", "item bias", "user bias × item bias", "categories"}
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
	sums[viewHop2] += m.views[viewHop2]
	sums[viewHop3] += m.views[viewHop3]
	sums[viewWide] += m.views[viewWide]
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
	lifts := s.categoryLifts(head)
	for c, shifted := range s.shiftHead(head) {
		x := d.memory[c*rankInputs : (c+1)*rankInputs]
		d.inputs = append(d.inputs, x)
		sums, column := s.sums(head[c].Node), s.items[head[c].Node].column
		popularity, bias := sums.popularity()/others, sums.bias()
		floor := 0.1 * popularity
		from, _ := column.find(since)
		crowd := s.hear(column.slice(from, column.len()), bias)

		first := max(head[c].Weight, 0)
		x[rankFirstStage], x[rankFirstStageRoot] = logShare(first), float64(2*sqrt(first))
		for view := viewHop2; view <= viewWide; view++ {
			at := rankHop2Liked + 2*(view-viewHop2)
			x[at], x[at+1] = logShare(shifted[1][view]+floor), logShare(shifted[0][view]+shifted[1][view]+floor)
		}
		x[rankWalkLiked], x[rankWalkRated] = logShare(crowd.walkLiked/walk+floor), logShare(crowd.walkRated/walk+floor)
		x[rankSharpLiked], x[rankSharpRated] = logShare(crowd.sharpLiked/sharp+floor), logShare(crowd.sharpRated/sharp+floor)
		x[rankSlope] = float64(4 * crowd.bySlope)
		x[rankPopularity], x[rankPopularityRoot] = logShare(popularity), float64(2*sqrt(popularity))
		x[rankFame], x[rankItemBias], x[rankBothBiases] = logShare(sums.count()/others), float64(bias), float64(bias*s.ownBias)
		for _, tag := range s.items[head[c].Node].tags {
			x[rankCategories] += float64(lifts[tag]) / float64(len(s.items[head[c].Node].tags))
		}
		for k := range x {
			if dropMask>>k&1 == 1 {
				x[k] = 0
			}
		}
	}
	return d.inputs
}

// categoryLifts says, for each tag, how much more of the profile's liking goes to it than the head has of it.
func (s *scene) categoryLifts(head []entry) (lifts [256]float32) {
	total := float32(2) // imagined ratings that are just like the head
	for _, l := range s.profile.levels {
		total += s.units.own[l]
	}
	for i, key := range s.profile.keys {
		for _, tag := range s.items[key].tags {
			lifts[tag] += s.units.own[s.profile.levels[i]] / total
		}
	}
	var usual [256]float32
	for _, e := range head {
		for _, tag := range s.items[e.Node].tags {
			usual[tag] += 1 / float32(len(head))
		}
	}
	for tag, share := range usual {
		if share > 0 {
			lifts[tag] = float32(math.Log(float64((lifts[tag] + share*2/total + 0.05) / (share + 0.05))))
		}
	}
	return lifts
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
