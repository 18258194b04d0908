package index

import (
	"math"

	"thaw/internal/domain"
)

// A Level is a rating in one byte, so that the inner loops look up what they need of it in a table.
type Level = uint8

const (
	scaleSteps      = 180     // levels across an explicit scale: exact for whole and half stars, and for 0 to 10
	stepsPerDouble  = 8       // levels for each doubling of an event count
	calibratedUntil = 100_000 // ratings

	likingSlope     = 1.5 // of the sigmoid that turns a standardised rating into liking, 0 to 1
	preferenceFloor = 0.3 // a profile's own rating weighs this + liking, so a dislike pulls little
	confidenceFloor = 1.0 // another user's weighs this + liking: that they chose the item at all says much
)

// Signal gives a number for each level, and so turns ratings into a signal on the graph.
type Signal struct {
	values [256]float32
}

// At is the signal of one rating.
func (s *Signal) At(l Level) float32 { return s.values[l] }

// Table gives At for every level. It must not be changed.
func (s *Signal) Table() *[256]float32 { return &s.values }

// Units say what each level means under one scale and calibration. A rating's strength is its value, or
// log₂(1 + count) for events; all errors are measured in strength.
type Units struct {
	mean, deviation                                   float64
	strength, z, preference, confidence, liked, rated Signal
	value                                             Signal      // the usual rating at each level
	likedMasks                                        [256]uint64 // all ones for a like
}

// Mean is the mean strength.
func (u *Units) Mean() float64 { return u.mean }

// Deviation is the standard deviation of strength.
func (u *Units) Deviation() float64 { return u.deviation }

// Strength is the rating itself.
func (u *Units) Strength() *Signal { return &u.strength }

// Z is strength, standardised.
func (u *Units) Z() *Signal { return &u.z }

// Preference is how much a profile's own rating counts.
func (u *Units) Preference() *Signal { return &u.preference }

// Confidence is how much another user's rating counts.
func (u *Units) Confidence() *Signal { return &u.confidence }

// Liked is 1 or 0.
func (u *Units) Liked() *Signal { return &u.liked }

// LikedMask is all ones for a like, and otherwise 0.
func (u *Units) LikedMask(l Level) uint64 { return u.likedMasks[l] }

// Rated is always 1.
func (u *Units) Rated() *Signal { return &u.rated }

func newUnits(scale domain.Scale, c Calibration) *Units {
	u := &Units{mean: c.Mean, deviation: c.Deviation}
	if c.Deviation == 0 {
		u.mean, u.deviation = guess(scale)
	}
	for l := range u.z.values {
		strength := strengthAt(scale, l)
		z := (strength - u.mean) / u.deviation
		u.strength.values[l], u.z.values[l], u.rated.values[l] = float32(strength), float32(z), 1
		if u.value.values[l] = float32(scale.Value(strength)); scale.Implicit {
			u.value.values[l] = float32(math.Round(scale.Value(strength)))
		}
		liking := float32(1 / (1 + math.Exp(-likingSlope*z)))
		u.preference.values[l], u.confidence.values[l] = preferenceFloor+liking, confidenceFloor+liking
		if scale.Likes(scale.Value(strength + 1e-9*u.deviation)) {
			u.liked.values[l], u.likedMasks[l] = 1, math.MaxUint64
		}
	}
	if scale.Implicit { // few events are no dislike
		u.preference = u.confidence
	}
	return u
}

func countLevel(count float64) Level {
	return Level(min(255, domain.ImplicitScale.Strength(count)*stepsPerDouble+0.5))
}

// wholeCountLevels spare nearly every count of events a logarithm.
var wholeCountLevels = func() (levels [256]Level) {
	for count := range levels {
		levels[count] = countLevel(float64(count))
	}
	return levels
}()

func levelOf(s domain.Scale, value float32) Level {
	if s.Implicit {
		if count := uint8(value); float32(count) == value {
			return wholeCountLevels[count]
		}
		return countLevel(float64(value))
	}
	return Level(min(max((float64(value)-s.Min)/(s.Max-s.Min), 0), 1)*scaleSteps + 0.5)
}

func strengthAt(s domain.Scale, l int) float64 {
	if s.Implicit {
		return float64(l) / stepsPerDouble
	}
	return s.Min + (s.Max-s.Min)*float64(l)/scaleSteps
}

// guess is the mean and deviation of strength assumed before any rating.
func guess(s domain.Scale) (mean, deviation float64) {
	if s.Implicit {
		return 1, 1
	}
	return s.Min + 0.6*(s.Max-s.Min), (s.Max - s.Min) / 4
}

// Calibrate measures the ratings, for a graph of the radius given. A few imagined ratings keep the
// deviation positive when all are equal.
func (ix *Index) Calibrate(radius float64) Calibration {
	const imagined = 5
	scale := ix.head.Scale
	mean, spread := guess(scale)
	count, sum, squares := float64(imagined), 0.0, imagined*spread*spread
	for l, n := range ix.levels {
		d := strengthAt(scale, l) - mean
		count, sum, squares = count+float64(n), sum+float64(n)*d, squares+float64(n)*d*d
	}
	shift := sum / count
	return Calibration{
		Mean:      mean + shift,
		Deviation: max(math.Sqrt(max(0, squares/count-shift*shift)), spread/20),
		Radius:    radius,
		Ratings:   int64(ix.ratings),
	}
}

// Outgrown reports whether a live index is due a new calibration. Making one touches every rating, so it
// stops once the figures have settled.
func (ix *Index) Outgrown() bool {
	made := ix.head.Calibration.Ratings
	return made < calibratedUntil && int64(ix.ratings) > 2*made
}
