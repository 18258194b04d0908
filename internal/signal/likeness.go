package signal

import (
	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/ranker"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// likeness is the mean squared similarity, by words, categories and attributes, between an item and the user's recent
// ones, under two weightings of those. The third input is the mean, over the item's categories, of
//
//	log (the category's share of the profile / its share of the candidates)
//
// Cost: the terms of a few recent items and of each candidate, and the categories of the profile's items.
var likeness = signal{
	[]ranker.Input{{Name: "like the recent", Prior: 0.2}, {Name: "√like the last", Prior: 0.3}, {Name: "categories"}},
	func(e *evidence, x values) {
		recent := e.Recent[:min(len(e.Recent), tuning.ComparedItems)]
		if e.Content().Whole().Items == 0 || len(recent) == 0 {
			return
		}
		e.compared = e.compared[:0]
		for i := range recent {
			e.compared = append(e.compared, index.Scored{Node: recent[i].Item})
		}
		e.profile.Set(e.Content(), e.compared)
		e.vectors = e.Content().Entries(e.vectors[:0], e.items)
		lifts := categoryLifts(e)
		for c, item := range e.items {
			if _, own := e.Own(item.Node); own { // It is wholly like itself.
				continue
			}
			var evenly, lately, categories float32
			for i, similarity := range e.profile.Dots(e.vectors[c]) {
				evenly, lately = evenly+recent[i].Weights[source.Evenly]*similarity*similarity, lately+recent[i].Weights[source.Lately]*similarity*similarity
			}
			tags := e.Tags(item.Node)
			for t := range tags.Len() {
				categories += lifts[tags.At(t)] / float32(tags.Len())
			}
			x.set(c, 0, logOver(evenly, 10*tuning.VoteFloor))
			x.set(c, 1, 4*f32.Sqrt(lately))
			x.set(c, 2, categories)
		}
	},
}

type likenessMemory struct {
	profile  content.Profile
	compared []index.Scored
	vectors  [][]content.Entry
}

func categoryLifts(e *evidence) (lifts [256]float32) {
	var usual [256]float32
	add := func(shares *[256]float32, item int32, weight float32) {
		tags := e.Tags(item)
		for t := range tags.Len() {
			shares[tags.At(t)] += weight
		}
	}
	total := float32(2)                                                                 // imagined ratings that are just like the candidates
	for i := 0; i < e.Profile.Len(); i += 1 + e.Profile.Len()/(2*tuning.ShortProfile) { // a sample of a long one
		weight := e.Units().Preference().At(e.Profile.Level(i))
		add(&lifts, e.Profile.Key(i), weight)
		total += weight
	}
	for _, item := range e.items {
		add(&usual, item.Node, 1/float32(len(e.items)))
	}
	for tag, share := range &usual {
		if share > 0 {
			lifts[tag] = f32.Log(((lifts[tag]+2*share)/total + 0.05) / (share + 0.05))
		}
	}
	return lifts
}
