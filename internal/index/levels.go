package index

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/tuning"
)

// UsualLevel is the level of the most ratings. On a site of events it is, as a rule, that of a single event.
func (ix *Index) UsualLevel() Level {
	return Level(slices.Index(ix.levels[:], slices.Max(ix.levels[:])))
}

// LevelsInUse appends the levels at which any rating stands.
func (ix *Index) LevelsInUse(dst []Level) []Level {
	for l, n := range &ix.levels {
		if n > 0 {
			dst = append(dst, Level(l))
		}
	}
	return dst
}

// Dislike is 1 for a rating at the bottom of the scale, and falls to 0 at tuning.DislikeBelow of the way up. No total
// of events is a dislike.
func (ix *Index) Dislike(l Level) float32 {
	if ix.head.Scale.Implicit {
		return 0
	}
	return f32.Ramp(float32(l)/scaleSteps, tuning.DislikeBelow, 0.05)
}

// Level is that of a rating.
func (ix *Index) Level(value float32) Level { return levelOf(ix.head.Scale, value) }
