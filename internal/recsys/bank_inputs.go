package recsys

import "math"

// The inputs of the second ranking stage. Shares of users enter as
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
		if column := s.items[e.Node].column; column.len() > s.width {
			since = max(since, column.keys[column.len()-s.width])
		}
	}
	walk, sharp = 1e-20, 1e-20
	for i, key := range s.met {
		if w := s.voices[i+1].walk; key >= since {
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
		floor := popularFloor * popularity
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
	}
	return d.inputs
}

// categoryLifts says, for each tag, how much more of the profile's liking goes to it than the head has of it.
func (s *scene) categoryLifts(head []entry) (lifts [256]float32) {
	total := float32(2) // imagined ratings that are just like the head
	for _, l := range s.profile.levels {
		total += s.units.affinity[l]
	}
	for i, key := range s.profile.keys {
		for _, tag := range s.items[key].tags {
			lifts[tag] += s.units.affinity[s.profile.levels[i]] / total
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

// logShare is the logarithm of a share, kept finite at 0. A list takes several hundred, so it is the float's
// exponent plus a short series for the rest, which is good to 0.0001.
func logShare(share float32) float64 {
	const rootHalf = 0x3f3504f3 // the bits of √½
	bits := math.Float32bits(share + shareFloor)
	exponent := int32(bits-rootHalf) >> 23
	rest := math.Float32frombits(bits - uint32(exponent)<<23) // from √½ to √2
	t := (rest - 1) / (rest + 1)
	return float64(float32(exponent)*math.Ln2 + t*(2+t*t*(2.0/3)))
}
