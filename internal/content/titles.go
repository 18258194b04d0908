package content

import (
	"iter"
	"strings"
	"unicode/utf8"
)

// Titles finds the items whose title contains a fragment of text. A fragment has no space in it, so it lies within
// one token of the title: a run of characters between spaces. Titles keeps the items of each token, and the tokens
// of each gram, which is one to three bytes. Its zero value is empty.
type Titles struct {
	numbers map[string]int32
	tokens  []token // by number, which differs from one replica to the next
	free    []int32
	grams   map[gram]*Set // of tokens
}

type token struct {
	text  string
	items Set
}

// gram is its bytes, after a 1 that tells their number.
type gram uint32

const longestGram = 3

// gramsOf yields the grams that start where a character does. The short ones also end where one does, since they
// serve only for a fragment that is that short.
func gramsOf(text string) iter.Seq[gram] {
	return func(yield func(gram) bool) {
		for start := range text {
			g := gram(1)
			for end := start + 1; end <= min(start+longestGram, len(text)); end++ {
				g = g<<8 | gram(text[end-1])
				if (end-start == longestGram || end == len(text) || utf8.RuneStart(text[end])) && !yield(g) {
					return
				}
			}
		}
	}
}

// Replace changes an item's title. Either may be empty.
func (t *Titles) Replace(key int32, old, fresh string) {
	if old == fresh {
		return
	}
	for text := range strings.FieldsSeq(old) {
		if number, known := t.numbers[text]; known && t.tokens[number].items.Remove(key) && t.tokens[number].items.Empty() {
			t.forget(number)
		}
	}
	for text := range strings.FieldsSeq(fresh) {
		number := t.number(text)
		t.tokens[number].items.Add(key)
	}
}

func (t *Titles) number(text string) int32 {
	number, known := t.numbers[text]
	if known {
		return number
	}
	if t.numbers == nil {
		t.numbers, t.grams = map[string]int32{}, map[gram]*Set{}
	}
	if n := len(t.free); n > 0 {
		number, t.free = t.free[n-1], t.free[:n-1]
	} else {
		number, t.tokens = int32(len(t.tokens)), append(t.tokens, token{})
	}
	t.numbers[text], t.tokens[number].text = number, text
	for g := range gramsOf(text) {
		holders := t.grams[g]
		if holders == nil {
			holders = new(Set)
			t.grams[g] = holders
		}
		holders.Add(number)
	}
	return number
}

func (t *Titles) forget(number int32) {
	text := t.tokens[number].text
	for g := range gramsOf(text) {
		if holders := t.grams[g]; holders != nil && holders.Remove(number) && holders.Empty() {
			delete(t.grams, g)
		}
	}
	delete(t.numbers, text)
	t.tokens[number], t.free = token{}, append(t.free, number)
}

// suspects are the tokens that have a fragment's rarest gram.
func (t *Titles) suspects(fragment string) (fewest *Set) {
	for g := range gramsOf(fragment) {
		holders := t.grams[g]
		if holders == nil {
			return new(Set)
		}
		if fewest == nil || holders.Len() < fewest.Len() {
			fewest = holders
		}
	}
	return fewest
}

// containing appends the items of each token that contains a fragment.
func (t *Titles) containing(dst []*Set, fragment string) []*Set {
	for _, number := range t.suspects(fragment).All() {
		if token := &t.tokens[number]; strings.Contains(token.text, fragment) {
			dst = append(dst, &token.items)
		}
	}
	return dst
}
