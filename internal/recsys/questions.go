package recsys

// questions returns the items most worth asking about: those that the profile's owner is likely to know,
// and whose answer would say most. An item's worth is
//
//	P(known) · information
//
// P(known) is the share of a panel who rated it. The panel is the profile's circle and the latest users. An
// item in o.Exclude was asked about and not known, so the panellists who did know it count for less. Each
// question is chosen as if those before it went unknown too, which spreads a page of them over tastes.
func (s *scene) questions(o ListOptions) []ItemInfo {
	panel := s.panel()
	known := zeroed(s.scores, len(s.items))
	s.scores = known
	for _, p := range panel {
		scatter(known, s.users[p.Node].row, &everyRating, p.Weight)
	}
	for key, popularity := range s.popularity {
		known[key] += popularity / s.others() * 0.01 // for the items that the panel misses; unlists the hidden
	}
	s.sift(known, o)
	for _, id := range o.Exclude[:min(len(o.Exclude), adaptiveQuestions)] {
		s.doubt(panel, known, s.itemKey(id))
	}

	information, worth := make([]float32, len(known)), make([]float32, len(known))
	for key := range s.items {
		sums := s.items[key].sums
		information[key] = pow(sums.spread(), qSpread) / pow(sums.count()/s.others()+0.05, qFame)
	}
	var chosen []entry
	for len(chosen) < o.Limit {
		for key := range worth {
			worth[key] = known[key] * information[key]
		}
		n := 1
		if len(chosen) >= adaptiveQuestions {
			n = o.Limit - len(chosen)
		}
		best := s.pick(worth, n)
		if chosen = append(chosen, best...); len(best) != 1 {
			break
		}
		known[best[0].Node] = unlisted
		s.doubt(panel, known, best[0].Node)
	}
	return s.infos(chosen)
}

// everyRating is the "has rated" signal.
var everyRating = func() (signal [256]float32) {
	for l := range signal {
		signal[l] = 1
	}
	return signal
}()

func (s *scene) panel() []entry {
	var panel []entry
	for key, read := int32(len(s.users))-1, 0; key >= 0 && read < panelRatings; key-- {
		if read++; key != s.self && s.users[key].row.len() > 0 {
			panel, read = append(panel, entry{Node: key, Weight: pow(s.traits[key].count, qCount)}), read+s.users[key].row.len()
		}
	}
	normalised(panel)
	bank{}.gather(s)
	for _, m := range s.members[:len(s.matches)] {
		panel = append(panel, entry{Node: m.key, Weight: qCircle * m.views[viewWide]})
	}
	return normalised(panel)
}

// doubt lowers the weight of the panellists who rated an item, and what they add to known.
func (s *scene) doubt(panel []entry, known []float32, item int32) {
	for i, p := range panel {
		row := s.users[p.Node].row
		if _, found := row.find(item); found {
			scatter(known, row, &everyRating, -qDoubt*p.Weight)
			panel[i].Weight -= qDoubt * p.Weight
		}
	}
}
