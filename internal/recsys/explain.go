package recsys

import "strconv"

const maxReasons = 3

// explain takes an item's first-stage score apart. That score is a sum over the circle of each member's
// support times their opinion of the item; a member's part is divided among the profile's ratings in
// proportion to what each added to the overlap that brought the member in.
func (s *scene) explain(item int32, values []float32) *Explanation {
	explanation := &Explanation{}
	opinion, terms := s.model.terms(s)
	shares := make([]float32, s.profile.len())
	var shared []entry
	var total float32
	for _, r := range s.ratersOf(item) {
		m := &s.members[r.seat]
		if s.units.liked[r.level] > 0 {
			explanation.SimilarLiked++
			if m.views[viewHop1] > 0 {
				explanation.NeighborsLiked++
			}
		}
		part := m.support * opinion[r.level]
		if part <= 0 {
			continue
		}
		var overlap float32
		row := s.users[m.key].row
		shared = shared[:0]
		for i, key := range row.keys {
			if j, found := s.profile.find(key); found {
				if term := terms[j] * opinion[row.levels[i]]; term > 0 {
					shared, overlap = append(shared, entry{Node: int32(j), Weight: term}), overlap+term
				}
			}
		}
		for _, e := range shared {
			shares[e.Node] += part * e.Weight / overlap
		}
		total += part
	}

	shared = shared[:0]
	for j, share := range shares {
		if share > 0 {
			shared = append(shared, entry{Node: int32(j), Weight: min(1, share/total)})
		}
	}
	for _, e := range s.top.Sorted(shared, maxReasons) {
		it := &s.items[s.profile.keys[e.Node]]
		explanation.Because = append(explanation.Because,
			Reason{ItemID: it.ID, Title: it.Title, Rating: decimal(values[e.Node]), Share: float64(e.Weight)})
	}
	return explanation
}

// decimal widens a rating to the shortest decimal that it stands for: 4.1, and not 4.099999904632568.
func decimal(value float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(value), 'g', -1, 32), 64)
	return wide
}
