package index

import "slices"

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
