package policy

import (
	"math"
	"math/bits"
	"slices"

	"thaw/internal/content"
	"thaw/internal/f32"
	"thaw/internal/index"
	"thaw/internal/scratch"
	"thaw/internal/similarity"
	"thaw/internal/tuning"
)

// A theme is a group of likes that belong together more than chance would have it. The evidence for k of n is
//
//	(k − 1)·surprise of a term that they share + (k − 1)·mean bond between them − log C(n, k)
//
// in nats. Either of the first two parts will do, so a theme is found with no categories, or with no fans. Three or
// more likes of one category, with no other like, are a theme however common it is: newcomers pick famous items. So is
// whatever is in a cart, and a lone answer: a best seller beside every one of them would say nothing.

const mostThemes = 3

// group is a set of a profile's likes, a bit for each.
type group uint16

func (g group) size() int      { return bits.OnesCount16(uint16(g)) }
func (g group) has(i int) bool { return g>>i&1 == 1 }

type theme struct {
	members  group
	evidence float32
	quota    float32    // its share of the places
	fits     index.Sums // 0 to 1
}

// trait is a category, a word or an attribute that some of the likes share.
type trait struct {
	term     content.Term
	category bool
	holders  group
	surprise float32 // log 1/p, where p is its share of what people like
}

// traits is what is known of which likes belong together.
type traits struct {
	shared []trait // in the order of their first mention, which is the same on every replica
	at     []int32 // by term: 1 + its position; zero between uses
	bonds  [mostCompared][mostCompared]float32
}

func (t *Taste) findThemes() {
	n, ordered := len(t.likes), t.q.Timing == index.Ordered
	t.traits.read(t.q.Content(), t.likes)
	t.items = t.items[:0]
	for _, key := range t.likes {
		t.items = append(t.items, index.Scored{Node: key})
	}
	// What is found one after another shares fans by the way in which it was found, and the ranker follows that already.
	if t.traits.bonds = [mostCompared][mostCompared]float32{}; !ordered {
		t.traits.bind(t.coLikes.Compare(t.q, t.items, t.items), n)
	}
	ratings, explained := max(n, t.q.Profile.Len()-len(t.dislikes)), 0
	for left := group(1<<n - 1); len(t.themes) < mostThemes; {
		members, evidence := t.traits.likeliest(left, ratings)
		if members == 0 {
			break
		}
		th := t.addTheme()
		th.members, th.evidence, left, explained = members, evidence, left&^members, explained+members.size()
	}
	kept := 0
	for i := range t.themes {
		th := &t.themes[i]
		k := th.members.size()
		share, evidence := float32(k)/float32(ratings), th.evidence-logChoose(ratings-(explained-k)*3/4, k)
		if ordered && (k < 3 || share < 0.5) {
			continue
		}
		if th.quota = share * f32.Ramp(evidence, tuning.FaintTheme, tuning.ClearTheme); ordered {
			th.quota = share * tuning.OrderedQuota * f32.Ramp(evidence, tuning.FaintTheme+tuning.OrderedDoubt, tuning.ClearTheme)
		}
		if th.quota >= 0.25 {
			t.themes[kept], t.themes[i] = t.themes[i], t.themes[kept]
			kept++
		}
	}
	if t.themes = t.themes[:kept]; kept == 0 && t.q.Basket && (t.q.Scale().Implicit || t.q.Profile.Len() == 1) {
		th := t.addTheme()
		th.members, th.quota = 1<<n-1, 1
	}
}

// addTheme keeps the memory of the fits of the theme that stood in its place.
func (t *Taste) addTheme() *theme {
	t.themes = slices.Grow(t.themes, 1)[:len(t.themes)+1]
	return &t.themes[len(t.themes)-1]
}

// read finds the terms that several of the items have.
func (s *traits) read(x *content.Index, items []int32) {
	all := s.shared[:0]
	s.at = scratch.Extend(s.at, x.Terms())
	for i, key := range items {
		v := x.Vector(key)
		for field := range content.Fields {
			for _, e := range v.Field(field) {
				if s.at[e.Term] == 0 {
					all = append(all, trait{term: e.Term, category: field == content.Categories})
					s.at[e.Term] = int32(len(all))
				}
				all[s.at[e.Term]-1].holders |= 1 << i
			}
		}
	}
	s.shared = all[:0]
	for _, tr := range all {
		if s.at[tr.term] = 0; tr.holders.size() < 2 {
			continue
		}
		// The share of the catalogue is a floor, for a term whose items are many and little rated.
		usage, whole := x.Usage(tr.term), x.Whole()
		tr.surprise = min(-f32.Log(max(float32(usage.Fame)/float32(whole.Fame+1), 0.5*float32(usage.Items)/float32(whole.Items))), 5)
		if !tr.category { // A shared word is often an accident.
			tr.surprise *= 0.6
		}
		s.shared = append(s.shared, tr)
	}
}

// bind turns the overlaps of n likes into nats. One pair can say only so much, and against a theme next to nothing if
// chance would give it no shared fan.
func (s *traits) bind(overlaps []similarity.Overlap, n int) {
	for i := range n {
		for j := range i {
			a, b := overlaps[i*n+j], overlaps[j*n+i]
			bond := min(max(((a.Bond()+b.Bond())/2-tuning.UsualBond)*tuning.BondEvidence, -min(0.7, 12*a.Chance)), 4)
			s.bonds[i][j], s.bonds[j][i] = bond, bond
		}
	}
}

// likeliest returns the group with the most evidence among some likes, or none. It tries the holders of each trait,
// then all the likes, and then leaves out the loosest, one at a time.
func (s *traits) likeliest(among group, ratings int) (best group, most float32) {
	most = tuning.FaintTheme
	for _, tr := range s.shared {
		members := tr.holders & among
		if k := members.size(); k > 1 {
			evidence, _ := s.cohesion(members)
			var others float32 // Words come in families, so further ones count for less.
			for _, other := range s.shared {
				if other.term != tr.term && !other.category && other.holders&members == members {
					others += other.surprise / 2
				}
			}
			if evidence += float32(k-1) * (tr.surprise + min(others, 2)); !tr.category {
				evidence-- // Any of an item's words might have been the shared one.
			} else if k > 2 && k == ratings {
				evidence = max(evidence, tuning.ClearTheme)
			}
			if evidence > most {
				best, most = members, evidence
			}
		}
	}
	for members := among; members.size() > 1; {
		evidence, loosest := s.cohesion(members)
		if evidence > most {
			best, most = members, evidence
		}
		members &^= 1 << loosest
	}
	return best, most
}

// cohesion returns the evidence from a group's fans, and the member who adds least to it.
func (s *traits) cohesion(members group) (evidence float32, loosest int) {
	least := float32(math.MaxFloat32)
	for rest := uint16(members); rest != 0; rest &= rest - 1 {
		i, pull := bits.TrailingZeros16(rest), float32(0)
		for others := uint16(members); others != 0; others &= others - 1 {
			pull += s.bonds[i][bits.TrailingZeros16(others)]
		}
		if evidence += pull; pull < least {
			loosest, least = i, pull
		}
	}
	return evidence / float32(members.size()), loosest
}

// logChoose is the log of the number of ways to pick k of n.
func logChoose(n, k int) (sum float32) {
	for i := range k {
		sum += f32.Log(float32(n-i) / float32(i+1))
	}
	return sum
}
