package recsys

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// category lists the items that carry one name, however it is spelled, in key order.
type category struct {
	items []int32
}

func (ix *index) categorise(key int32) {
	it := &ix.items[key]
	it.tags = nil
	for _, name := range it.Categories {
		name = fold(name)
		it.tags = append(it.tags, uint8(mix(seedOf(name))))
		c := ix.categories[name]
		if c == nil {
			c = &category{}
			ix.categories[name] = c
		}
		if i, found := slices.BinarySearch(c.items, key); !found {
			c.items = slices.Insert(c.items, i, key)
		}
	}
}

func (ix *index) uncategorise(key int32) {
	for _, name := range ix.items[key].Categories {
		name = fold(name)
		if c := ix.categories[name]; c != nil {
			if c.items = slices.DeleteFunc(c.items, func(k int32) bool { return k == key }); len(c.items) == 0 {
				delete(ix.categories, name)
			}
		}
	}
}

// categoryNames lists every category as its first item spells it.
func (ix *index) categoryNames() []string {
	names := make([]string, 0, len(ix.categories))
	for folded, c := range ix.categories {
		own := ix.items[c.items[0]].Categories
		names = append(names, own[slices.IndexFunc(own, func(name string) bool { return fold(name) == folded })])
	}
	slices.Sort(names)
	return names
}

// restrict unlists every item outside the categories named. With none named it does nothing.
func (s *scene) restrict(scores []float32, names []string) {
	if len(names) == 0 {
		return
	}
	s.admitted = zeroed(s.admitted, len(scores))
	for _, name := range names {
		if c := s.categories[fold(name)]; c != nil {
			for _, key := range c.items {
				s.admitted[key] = true
			}
		}
	}
	for key, admitted := range s.admitted {
		if !admitted {
			scores[key] = unlisted
		}
	}
}

// strokes are the common accented letters that Unicode does not decompose.
var strokes = strings.NewReplacer("ø", "o", "ł", "l", "đ", "d", "ħ", "h", "ı", "i", "æ", "ae", "œ", "oe", "’", "'")

// fold drops case and accents.
func fold(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(text)
	}
	return strokes.Replace(strings.Map(func(r rune) rune {
		if r >= 0x300 && r <= 0x36f { // combining diacritics; the marks of other scripts are letters
			return -1
		}
		return r
	}, cases.Fold().String(norm.NFKD.String(text))))
}
