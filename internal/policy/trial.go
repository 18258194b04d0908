package policy

import (
	"slices"

	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
	"thaw/internal/seed"
	"thaw/internal/tuning"
)

// An item that is never shown is never liked. So a new one has a trial: lists keep one place for such items, which
// take it in turns. An item's chance of the place is
//
//	suit · ((1 + likes) / (1 + ratings + refusals + showings ignored/50))²
//
// where suit is 1 if it resembles one of the user's likes, and otherwise tuning.TrialShare. Each like gets it more turns.

// trialsRead is how many new items one list chooses among.
const trialsRead = 32

// ArrivalsName names the record of which items are new. Its first coefficient is the lowest key that is. The second
// will take its place a trial period after Samples, by the count of ratings that have been learned from.
const ArrivalsName = "arrivals"

// Arrivals returns that record for a site where every item is new.
func Arrivals() index.FilterRecord {
	return index.FilterRecord{Name: ArrivalsName, Inputs: []string{"new from", "new next from"}, Coefficients: make(graphfilter.Filter, 2)}
}

// Age returns the record as it should be after so many ratings, and whether that is a change. With all, no item that
// the index holds is new.
func Age(arrivals index.FilterRecord, ix *index.Index, ratings int64, all bool) (index.FilterRecord, bool) {
	if !all && ratings < arrivals.Samples+int64(tuning.TrialPeriod) {
		return arrivals, false
	}
	next := float64(ix.ItemKeys())
	if arrivals.Coefficients, arrivals.Samples = (graphfilter.Filter{arrivals.Coefficients[1], next}), max(1, ratings); all {
		arrivals.Coefficients[0] = next
	}
	return arrivals, true
}

type trial struct {
	likes    content.Profile
	compared []index.Scored
}

// placeTrial gives one new item its place, unless the ranking has one there or higher already.
func (p *Policy) placeTrial(ranking []index.Scored, scores *index.Scores) []index.Scored {
	place := tuning.TrialPlace - 1
	if !p.ranked || len(ranking) <= place {
		return ranking
	}
	item := p.drawTrial(scores)
	at := slices.IndexFunc(ranking, func(e index.Scored) bool { return e.Node == item })
	if item == index.NoKey || at >= 0 && at <= place ||
		slices.ContainsFunc(ranking[:place+1], func(e index.Scored) bool { return p.q.Ratings(e.Node) == 0 }) {
		return ranking
	}
	if at < 0 {
		at, ranking = len(ranking), append(ranking, ranking[len(ranking)-1])
	}
	for ; at > place; at-- { // Scores stay with their places.
		ranking[at].Node = ranking[at-1].Node
	}
	ranking[place].Node = item
	return ranking
}

// drawTrial returns NoKey if no item wins the place. The draw depends on the profile, and turns with the site's ratings.
func (p *Policy) drawTrial(scores *index.Scores) int32 {
	q, t := p.q, &p.trial
	from := int32(q.Filters[len(q.Filters)-1].Coefficients[0])
	if from >= q.ItemKeys() {
		return index.NoKey
	}
	salt := seed.Mix(p.salt() + uint64(q.Stats().Ratings/trialsRead))
	p.keys = p.keys[:0]
	for _, set := range [...]*content.Set{q.Unrated(), q.LittleRated()} {
		read, full := 0, len(p.keys)+trialsRead
		for key := range set.Around(from, from+int32(salt%uint64(q.ItemKeys()-from))) {
			if _, own := q.Profile.Find(key); !own && scores.At(key) != index.Unlisted {
				p.keys = append(p.keys, key)
			}
			if read++; len(p.keys) == full || read == trialsRead*trialsRead {
				break
			}
		}
	}
	if len(p.keys) == 0 {
		return index.NoKey
	}
	t.compared = append(t.compared[:0], p.dislikes...)
	for _, key := range p.likes {
		t.compared = append(t.compared, index.Scored{Node: key})
	}
	t.likes.Set(q.Content(), t.compared)
	chosen, most, total := index.NoKey, float32(0), float32(0)
	for _, key := range p.keys {
		turn, chance := p.trialChance(key)
		if total += turn; seed.Uniform(salt+uint64(key))*float64(total) < float64(turn) {
			chosen = key
		}
		most = max(most, chance)
	}
	if seed.Uniform(salt-1) >= float64(most) {
		return index.NoKey
	}
	return chosen
}

// trialChance returns an item's weight among the others, and the chance that it alone would have the place kept.
func (p *Policy) trialChance(item int32) (turn, chance float32) {
	var liked, disliked float32
	for i, similarity := range p.trial.likes.Similarities(item) {
		if i < len(p.dislikes) {
			disliked = max(disliked, similarity*p.dislikes[i].Weight)
		} else {
			liked = max(liked, similarity)
		}
	}
	totals, reactions := p.q.Totals(item), p.q.Reactions(item)
	suit, least := f32.Ramp(liked, tuning.Suits, 2*tuning.Suits), tuning.TrialShare
	if disliked > max(liked, tuning.Suits) {
		return 0, 0
	}
	if p.q.Profile.Len() == 0 && totals.Count() == 0 { // Nothing is known that it could fail to suit.
		suit = 1
	}
	record := (1 + totals.Likes()) / (1 + totals.Count() + float32(reactions.Refused) + float32(reactions.Ignored)/50)
	record = p.sinkShown(item, record*record)
	if turn = max(suit, least) * record * (1 + totals.Likes()); totals.Count() > 0 { // The ranker can now find it by itself.
		least /= 4
	}
	return turn, max(suit, least) * record
}

// salt tells profiles apart, for choices that are to differ from one to the next.
func (p *Policy) salt() uint64 {
	salt := uint64(p.q.Self)
	for _, key := range p.q.Profile.Keys().All() {
		salt = seed.Mix(salt + uint64(key))
	}
	return salt
}
