package signal

import "math"

// categories is the mean, over an item's categories, of
//
//	log (the category's share of the profile's preference / its share of the candidates)
//
// both smoothed. It is 0 for an item with none.
//
// Cost: the categories of the profile's items and of the candidates.
type categories struct{}

func (categories) Inputs() []Input { return []Input{{"categories", 0}} }

func (categories) Compute(e *Evidence, x Values) {
	lifts := categoryLifts(e)
	for c, item := range e.Items {
		var mean float64
		tags := e.Tags(item.Node)
		for t := range tags.Len() {
			mean += float64(lifts[tags.At(t)]) / float64(tags.Len())
		}
		x.table[c*x.stride] = mean
	}
}

func categoryLifts(e *Evidence) (lifts [256]float32) {
	preference := e.Units().Preference()
	keys, levels := e.Profile.Entries()
	total := float32(2) // imagined ratings that are just like the candidates
	for i := range levels.Len() {
		total += preference.At(levels.At(i))
	}
	for i := range keys.Len() {
		tags, share := e.Tags(keys.At(i)), preference.At(levels.At(i))/total
		for t := range tags.Len() {
			lifts[tags.At(t)] += share
		}
	}
	var usual [256]float32
	each := 1 / float32(len(e.Items))
	for _, item := range e.Items {
		tags := e.Tags(item.Node)
		for t := range tags.Len() {
			usual[tags.At(t)] += each
		}
	}
	for tag, share := range &usual {
		if share > 0 {
			lifts[tag] = float32(math.Log(float64((lifts[tag] + share*2/total + 0.05) / (share + 0.05))))
		}
	}
	return lifts
}
