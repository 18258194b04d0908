package policy

import (
	"thaw/internal/f32"
	"thaw/internal/tuning"
)

// sinkShown lowers the score of an item that the user has been shown, and has ignored.
func (p *Policy) sinkShown(item int32, score float32) float32 {
	if p.q.Marks(p.q.Self).Len() > 0 {
		if mark, _ := p.q.Mark(p.q.Self, item); int(mark.Shown) > tuning.FreeShowings {
			return sunk(score, mark.Shown)
		}
	}
	return score
}

// sunk lowers a score of either sign. Even 0 sinks, so that an item can among others that all score 0.
func sunk(score float32, shown uint8) float32 {
	const mostHalvings = 20 // which keeps the score far from underflow
	left := 1 / float32(int(1)<<min(int(shown)-tuning.FreeShowings, mostHalvings))
	if score > 0 {
		return score * left
	}
	return score - (f32.Abs(score)+1e-9)*(1-left)
}
