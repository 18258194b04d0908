package signal

import (
	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/ranker"
	"thaw/internal/source"
	"thaw/internal/tuning"
)

// terms describes an unrated item, which borrows from the rated items that share its terms. It reads nothing of the
// item's own ratings, so that a rated one can stand in for it in a lesson. Each kind of term gives these, summed by weight:
//
//	lift    how much more common the term is in the profile, or in what it would be shown, than among rated items
//	cosine  the mean cosine with the same two sets of items
//	common  the term's share of rated items
//	known   how well the term is known from rated items
//	fame    how much better liked than most the rated items with the term are
//
// Cost: the terms of each candidate.
var terms = signal{
	termInputs(),
	func(e *evidence, x values) {
		n := float32(e.Profile.Len())
		trust := n / (n + tuning.TermDamping) // of the profile's own terms
		for c, item := range e.items {
			var sums [len(termKinds)]termSums
			v := e.Content().Vector(item.Node)
			for f := range content.Fields {
				sums[kindOfField[f]].add(e, v, f, e.Content().Fame(item.Node))
			}
			x.set(c, 0, 1)
			x.set(c, 1, 3*f32.Sqrt(f32.Sqrt(e.Terms.Liked.Fourth(item.Node))))
			for kind := range sums {
				for i, value := range sums[kind].inputs(trust) {
					x.set(c, 2+kind*perKind+i, value)
				}
			}
		}
	},
}

// Unrated names the input that is 1 for an unrated candidate.
const Unrated = "unrated"

const perKind = 11

var (
	termKinds   = [...]string{"words", "labels", "embedding"}
	kindOfField = [content.Fields]int{content.Categories: 1, content.Attributes: 1, content.Embedding: 2}
)

func termInputs() []ranker.Input {
	inputs := []ranker.Input{{Name: Unrated}, {Name: "like the closest", Prior: 0.5}}
	for _, kind := range termKinds {
		for _, input := range [perKind]ranker.Input{{Name: "own lift", Prior: 0.8}, {Name: "likely lift", Prior: 0.6}, {Name: "own cosine"}, {Name: "likely cosine"},
			{Name: "log own cosine"}, {Name: "log likely cosine"}, {Name: "common"},
			{Name: "known", Prior: -0.5}, {Name: "fame", Prior: 0.4}, {Name: "summed fame"}, {Name: "terms"}} {
			input.Name = kind + " " + input.Name
			inputs = append(inputs, input)
		}
	}
	return inputs
}

type termSums struct {
	lift, cosine                    [source.ItemSets]float32
	common, known, fame, summedFame float32
	weights, squares, terms         float32
}

func (s *termSums) add(e *evidence, v *content.Vector, f content.Field, ownFame int32) {
	x, part := e.Content(), v.Parts[f]
	perFame := float32(x.Whole().Rated) / float32(max(x.Whole().Fame, 1))
	s.weights, s.squares, s.terms = s.weights+part.Sum, s.squares+part.Length*part.Length, s.terms+float32(part.Terms)
	for _, entry := range v.Field(f) {
		usage, w := x.Usage(entry.Term), entry.Weight
		others := float32(usage.Rated - min(ownFame, 1))
		if others == 0 {
			if kindOfField[f] == 1 { // A label that only unrated items carry, such as "new in", must not water the others down.
				s.weights, s.squares, s.terms = s.weights-w, s.squares-w*w, s.terms-1
			}
			continue
		}
		affinity := e.Terms.Of(entry.Term)
		for set := range source.ItemSets {
			s.lift[set], s.cosine[set] = s.lift[set]+w*affinity.Lift[set], s.cosine[set]+w*affinity.Weight[set]
		}
		s.common += w * others / float32(x.Whole().Rated)
		excess := (float32(usage.Fame-int64(ownFame))*perFame - others) / (others + tuning.TermDamping)
		s.known, s.fame, s.summedFame = s.known+w*others/(others+tuning.TermDamping), s.fame+w*excess, s.summedFame+excess
	}
}

func (s *termSums) inputs(trust float32) (x [perKind]float32) {
	if s.terms == 0 || s.squares < 1e-6 {
		return x
	}
	length := f32.Sqrt(s.squares)
	return [perKind]float32{trust * s.lift[0] / s.weights, s.lift[1] / s.weights, trust * 5 * s.cosine[0] / length, 5 * s.cosine[1] / length,
		trust * logOver(s.cosine[0], 0.01*length), logOver(s.cosine[1], 0.01*length), logOver(s.common, 0.01*length),
		s.known / s.weights, s.fame / s.weights, s.summedFame / f32.Sqrt(s.terms+1), f32.Log(s.terms + 1)}
}
