package lists

import (
	"thaw/internal/domain"
	"thaw/internal/f32"
	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

const (
	freeShowings = 2  // change nothing. Each one more halves the item's score.
	maxHalvings  = 20 // which keeps the score far from underflow
	// zeroPenalty lets an item sink among others that all score 0.
	zeroPenalty = 1e-9
)

// heedMarks unlists what the user has dismissed or disliked. What they have been shown and ignored sinks here,
// to make room among the candidates, and again in sinkShown, since reranking would bring it back up.
func (l *Lister) heedMarks(scores *index.Scores) {
	for _, mark := range l.q.Marks(l.q.Self).All() {
		if mark.Refusal != domain.NotRefused {
			scores.Set(mark.Key, index.Unlisted)
		} else if mark.Shown > freeShowings {
			scores.Set(mark.Key, sunk(scores.At(mark.Key), mark.Shown))
		}
	}
}

// sinkShown lowers the final scores of the candidates that were shown and ignored.
func (l *Lister) sinkShown(candidates []graphfilter.Edge) {
	if l.q.Marks(l.q.Self).Len() == 0 {
		return
	}
	for i, c := range candidates {
		if mark, _ := l.q.Mark(l.q.Self, c.Node); mark.Shown > freeShowings {
			if candidates[i].Weight = sunk(c.Weight, mark.Shown); c.Weight == 0 {
				candidates[i].Weight = -zeroPenalty * float32(mark.Shown)
			}
		}
	}
}

// sunk lowers a score of either sign.
func sunk(score float32, shown uint8) float32 {
	left := 1 / float32(int(1)<<min(shown-freeShowings, maxHalvings))
	if score > 0 {
		return score * left
	}
	return score - f32.Abs(score)*(1-left)
}
