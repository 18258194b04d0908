package recsys

import (
	"strings"
	"testing"
)

func TestAnImportSettlesTheScale(t *testing.T) {
	file := func(low, high float64, given bool) *Dataset {
		return &Dataset{Ratings: []DatasetRating{{Value: low}, {Value: high}}, Scale: Scale{Min: low, Max: high}, ScaleGiven: given}
	}
	tenths, events := Scale{Min: 0, Max: 10}, &Dataset{Ratings: []DatasetRating{{Value: 1}}, Scale: ImplicitScale}
	for name, c := range map[string]struct {
		stored     Scale
		hasRatings bool
		data       *Dataset
		want       Scale
		refusal    string
	}{
		"the first ratings set it":          {DefaultScale, false, file(2, 4, false), Scale{Min: 2, Max: 4}, ""},
		"a configured one outranks a guess": {tenths, false, file(2, 4, false), tenths, ""},
		"a catalogue leaves it":             {tenths, false, &Dataset{}, tenths, ""},
		"ratings that fit leave it":         {tenths, true, file(2, 4, false), tenths, ""},
		"it widens on request":              {DefaultScale, true, file(0, 10, true), tenths, ""},
		"and not otherwise":                 {DefaultScale, true, file(2, 10, false), DefaultScale, "--scale=1:10"},
		"it never narrows":                  {tenths, true, file(1, 5, true), tenths, "not narrow"},
		"events do not join ratings":        {tenths, true, events, tenths, "leave --implicit out"},
		"nor ratings events":                {ImplicitScale, true, file(1, 5, false), ImplicitScale, "with --implicit"},
	} {
		head := Head{Scale: c.stored, ScaleGiven: c.stored != DefaultScale}
		err := head.admit(c.data, c.hasRatings)
		if head.Scale != c.want || (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s: the scale is %s, and the error %v", name, head.Scale, err)
		}
	}
}
