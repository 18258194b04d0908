package content

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
)

func TestWordsOfAnyScript(t *testing.T) {
	for text, want := range map[string]string{
		"Amélie (2001), CAFÉ-noir": "amelie 2001 cafe noir",
		"Брат 2":                   "брат 2",
		"हिन्दी फ़िल्म":            "हिन्दी फ़िल्म",
		"红茶杯":                      "红 红茶 茶 茶杯 杯",
		"iPhone手机壳":                "iphone 手 手机 机 机壳 壳",
		"ｺｰﾋｰ、の":                   "コー ーヒ ヒー の",
		"ガンダム":                     "ガン ンダ ダム",
		"사랑은":                      "사랑 랑은",
		"a\xffb":                   "a b",
	} {
		assert.Equal(t, want, strings.Join(Split(nil, text), " "), text)
	}
}

func TestMarkupIsNotWords(t *testing.T) {
	for _, text := range []string{
		`<div class="note"><p>Green&nbsp;tea</p><br/>pot</div><!-- draft -->`,
		`<style>p { color: red }</style>Green tea<script>track("x")</script> pot`,
		`&lt;p&gt;Green tea&lt;/p&gt; pot`,
		`## **Green** [tea](/shop/tea.html) pot https://example.com/a?b=c`,
		`[b]Green[/b] [color=red]tea[/color] [vc_row]pot`,
		`Green < tea & pot`,
	} {
		assert.Equal(t, []string{"green", "tea", "pot"}, Split(nil, Plain(text)), text)
	}
}

func TestNumbersAreBanded(t *testing.T) {
	shared := func(a, b float64) int {
		of := func(x float64) []Trait {
			return Traits(nil, domain.Attributes{{Name: "n", Value: domain.Value{Kind: domain.Number, Number: x}}})
		}
		return len(slices.DeleteFunc(of(a), func(trait Trait) bool { return !slices.Contains(of(b), trait) }))
	}
	for pair, want := range map[[2]float64]int{{24, 27}: 2, {17, 30}: 1, {24, 60}: 0, {5, -5}: 0, {0, 0}: 2, {0, 1e-300}: 0,
		{1996, 1999}: 2, {1981, 1999}: 1, {1950, 1999}: 0, {9.99, 9.5}: 2} {
		assert.Equal(t, want, shared(pair[0], pair[1]), pair)
	}
}

func TestASetIsItsKeysInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var set Set
	var held [4000]bool
	for step := range 60_000 {
		key := random.Int32N(int32(len(held)))
		if held[key] = step < 10_000 || step < 20_000 && random.IntN(2) == 0; held[key] {
			set.Add(key)
		} else {
			set.Remove(key)
		}
		if step%500 != 0 {
			continue
		}
		var want []int32
		var from, lowest int // how many are not below key, and not below its half
		for k := int32(len(held)) - 1; k >= 0; k-- {
			if held[k] {
				want = append(want, k)
			}
			if k == key {
				from = len(want)
			}
			if k == key/2 {
				lowest = len(want)
			}
		}
		require.Equal(t, want, slices.Collect(set.Descending()))
		require.Equal(t, len(want), set.Len())
		require.True(t, slices.Equal(slices.Concat(want[from:lowest], want[:from]), slices.Collect(set.Around(key/2, key))))
		bits := make([]uint64, len(held)/64+1)
		set.AddTo(bits)
		for k, in := range held {
			require.True(t, in == set.Has(int32(k)) && in == (bits[k/64]>>(k%64)&1 == 1))
		}
		for i, key := range set.All() {
			require.True(t, key == want[len(want)-1-i])
		}
	}
}

// maker makes items that are each about one topic.
type maker struct {
	*rand.Rand
	topics, words, dimensions int
	offset                    float32 // how much all embeddings have in common
}

func (m maker) item(topic int) domain.Item {
	var it domain.Item
	var text strings.Builder
	for range m.words {
		if m.IntN(3) == 0 {
			fmt.Fprintf(&text, "t%dw%d ", topic, m.IntN(20))
		} else {
			fmt.Fprintf(&text, "w%d ", int(math.Exp(m.Float64()*10)))
		}
	}
	it.Description = text.String()
	centre := rand.New(rand.NewPCG(uint64(topic), 7))
	for range m.dimensions {
		it.Embedding = append(it.Embedding, m.offset+float32(centre.NormFloat64()+0.7*m.NormFloat64()))
	}
	return it
}

func TestNearestItemsShareTheTopic(t *testing.T) {
	for name, m := range map[string]maker{
		"words":                  {words: 60},
		"a short embedding":      {dimensions: 24},
		"a long embedding":       {dimensions: 2048},
		"a lopsided embedding":   {dimensions: 384, offset: 2.5},
		"words and an embedding": {words: 30, dimensions: 64},
	} {
		m.Rand, m.topics = rand.New(rand.NewPCG(2, 2)), 30
		var x Index
		for key := range 600 {
			x.Describe(int32(key), m.item(key%m.topics))
		}
		var search Search
		right := 0
		for key := range int32(100) {
			for _, e := range search.Nearest(&x, key, 10, nil) {
				if e.Node != key && (e.Node-key)%int32(m.topics) == 0 {
					right++
				}
			}
		}
		assert.Greater(t, right, 900, name)
	}
}

func TestEachFieldMakesItemsAlike(t *testing.T) {
	brand := func(name, serial string) domain.Attributes {
		return domain.Attributes{{Name: "brand", Value: domain.Value{Kind: domain.Text, Text: name}},
			{Name: "serial", Value: domain.Value{Kind: domain.Text, Text: serial}}}
	}
	for name, items := range map[string][3]domain.Item{
		"Chinese":    {{Title: "陶瓷绿茶杯"}, {Title: "无线蓝牙耳机"}, {Title: "玻璃茶杯套装"}},
		"Japanese":   {{Title: "コーヒーカップ"}, {Title: "ワイヤレスイヤホン"}, {Title: "深煎りコーヒー豆"}},
		"categories": {{Categories: []string{"Tea"}}, {Categories: []string{"Audio"}}, {Categories: []string{"TEA"}}},
		"attributes": {{Attributes: brand("Acme", "1")}, {Attributes: brand("Zenith", "2")}, {Attributes: brand("acme", "3")}},
		"embedding":  {{Embedding: []float32{1e30, 0, 1e29}}, {Embedding: []float32{-1, 0, 0}}, {Embedding: []float32{1e-30, 1e-31, 0}}},
	} {
		var x Index
		for key, it := range items {
			x.Describe(int32(key), it)
		}
		x.Describe(3, domain.Item{Embedding: []float32{0, 0, 0}})
		nearest := new(Search).Nearest(&x, 0, 5, nil)
		require.Len(t, nearest, 1, name)
		assert.EqualValues(t, 2, nearest[0].Node, name)
	}
}

func TestAProfileGivesTheDotProducts(t *testing.T) {
	m := maker{Rand: rand.New(rand.NewPCG(3, 3)), words: 150, dimensions: 8}
	var x Index
	for key := range 60 {
		x.Describe(int32(key), m.item(key%5))
	}
	var p Profile
	p.Set(&x, []graphfilter.Edge{{Node: 9, Weight: 1}})
	items := []graphfilter.Edge{{Node: 0, Weight: 0.5}, {Node: 1, Weight: 2}, {Node: 999, Weight: 1}}
	p.Set(&x, items)
	for key := range int32(60) {
		var want float32
		for _, item := range items {
			var dot float32
			for _, a := range x.Vector(key).Entries {
				for _, b := range x.Vector(item.Node).Entries {
					if a.Term == b.Term {
						dot += a.Weight * b.Weight
					}
				}
			}
			require.LessOrEqual(t, dot, float32(1.0001))
			want += item.Weight * dot * dot * dot * dot
		}
		assert.InDelta(t, want, p.Fourth(key), 1e-5)
	}
}

func TestTheOrderOfArrivalChangesNothing(t *testing.T) {
	m := maker{Rand: rand.New(rand.NewPCG(4, 4)), words: 100, dimensions: 4}
	items, likes := make([]domain.Item, 700), make([]int, 700)
	var lived, loaded Index
	var a, b Search
	for range 3000 {
		key := m.IntN(len(items))
		if items[key], likes[key] = m.item(key%9), m.IntN(5); m.IntN(10) == 0 {
			items[key] = domain.Item{}
		}
		lived.Rate(int32(key), likes[key], float32(likes[key]))
		lived.Describe(int32(key), items[key])
		lived.Vector(m.Int32N(700))
	}
	for key, it := range items {
		loaded.Describe(int32(key), it)
		loaded.Rate(int32(key), likes[key], float32(likes[key]))
	}
	assert.Equal(t, loaded.Whole(), lived.Whole())
	assert.Len(t, lived.numbers, len(loaded.numbers), "terms that no item has are forgotten")
	for key := range int32(60) {
		require.Equal(t, slices.Clone(a.Nearest(&loaded, key, 20, nil)), slices.Clone(b.Nearest(&lived, key, 20, nil)))
		for i, e := range loaded.Vector(key).Entries {
			require.Equal(t, loaded.Usage(e.Term), lived.Usage(lived.Vector(key).Entries[i].Term))
		}
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add("Tea 茶", "<p>a &amp; [b](c)</p>\xff")
	f.Fuzz(func(t *testing.T, title, description string) {
		var x Index
		x.Describe(0, domain.Item{Title: title, Description: description})
		x.Describe(1, domain.Item{Title: title, Description: description})
		if x.Described(0) {
			assert.InDelta(t, 1, new(Search).Nearest(&x, 0, 1, nil)[0].Weight, 0.001)
		}
	})
}
