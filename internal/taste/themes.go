package taste

import (
	"math"
	"math/bits"
	"slices"

	"thaw/internal/f32"
	"thaw/internal/index"
)

// A theme is a group of likes that belong together more than chance would have it. The evidence for k of n is
//
//	(k − 1)·surprise of a term that they share + (k − 1)·mean bond between them − log C(n, k)
//
// in nats. Either of the first two parts will do, so a theme is found with no categories, or with no fans.

const (
	mostLikes  = 16
	mostThemes = 3

	usualBond     = 0.2  // a bond up to this is no evidence
	bondWeight    = 12   // nats for each unit beyond it
	mostAgainst   = 0.7  // nats that one pair can take away;
	tellingChance = 0.06 // less, if chance would give them less of a cosine than this: they have too few fans to tell
	mostFor       = 4    // and nats that one can add

	faintEvidence = 2.5  // a theme starts to count here
	clearEvidence = 6    // and counts in full here
	mostStrength  = 2    // beyond clear evidence it still grows, to overcome a filter that is very sure of the hits
	neutralWeight = 0.7  // of a middling rating, against a like outside the theme
	leastQuota    = 0.25 // a theme with less of the profile is left to the filters

	// Ratings that came one after another are often alike by the way in which they were found, and their filters
	// have learned what that is worth. There a theme needs three likes, half of the profile, and more evidence,
	// above all if it rests on fans alone.
	orderedLikes, orderedQuota = 3, 0.5
	orderedDoubt, orderedFans  = 1, 0.3

	// One like is no evidence of a theme. But an item that few know was chosen for what it is, and gets some
	// places: none if one user in e² likes it, and loneQuota if one in e⁴.
	loneStrength, loneQuota = 0.7, 0.5
	loneFamous, loneObscure = 2, 4
)

type theme struct {
	members  group
	evidence float32
	strength float32    // 1 on clear evidence
	quota    float32    // its share of the places
	fits     index.Sums // 0 to 1
}

// grouping is what is known of which likes belong together.
type grouping struct {
	traits
	bonds [mostLikes][mostLikes]float32 // in nats
}

// findThemes reads the likes. neutral is how many middling ratings the profile has for each like.
func (t *Taste) findThemes(neutral float32) {
	n, g := len(t.likes), &t.grouping
	if t.q.Profile.Len() == 1 {
		obscurity := -f32.Log((t.q.Totals(t.likes[0]).Likes() + 1) / t.q.Others())
		if quota := loneQuota * ramp(obscurity, loneFamous, loneObscure); quota > 0 && !t.inOrder() {
			g.read(t.q.Content(), t.likes, 1)
			t.addTheme(theme{members: 1, strength: loneStrength, quota: quota})
		}
		return
	}
	short := t.q.Profile.Len() <= shortProfile
	g.read(t.q.Content(), t.likes, max(2, n/4))
	if g.bonds = [mostLikes][mostLikes]float32{}; short && n > 1 {
		weight := float32(1)
		if t.inOrder() {
			weight = orderedFans
		}
		g.bind(t.pairs.Compare(t.q, t.likes, t.likes), n, weight)
	}
	for left := group(1<<n - 1); len(t.themes) < mostThemes; {
		members, evidence := g.likeliest(left, short)
		if members == 0 {
			break
		}
		t.addTheme(theme{members: members, evidence: evidence})
		left &^= members
	}
	t.weighThemes(float32(n) * (1 + neutralWeight*neutral))
}

// inOrder reports whether the ratings came one after another. A visitor's only rating is an answer.
func (t *Taste) inOrder() bool {
	return t.q.Timing == index.Ordered && (t.q.Self != index.NoKey || t.q.Profile.Len() > 1)
}

// addTheme keeps the memory of the theme that stood in its place before.
func (t *Taste) addTheme(th theme) {
	t.themes = slices.Grow(t.themes, 1)[:len(t.themes)+1]
	last := &t.themes[len(t.themes)-1]
	th.fits = last.fits
	*last = th
}

// weighThemes sets strengths and quotas for a profile of so many ratings, and drops the themes that do not count.
func (t *Taste) weighThemes(ratings float32) {
	for i := range t.themes {
		th, among := &t.themes[i], ratings
		for j, other := range t.themes {
			if j != i { // A like that another theme explains is no evidence against this one.
				among -= float32(other.members.size()) * ramp(other.evidence, faintEvidence, clearEvidence)
			}
		}
		evidence := th.evidence - logChoose(among, th.members.size())
		if t.inOrder() {
			evidence -= orderedDoubt
		}
		th.strength = min(max((evidence-faintEvidence)/(clearEvidence-faintEvidence), 0), mostStrength)
		th.quota = float32(th.members.size()) / ratings
		if t.inOrder() && (th.members.size() < orderedLikes || th.quota < orderedQuota) {
			th.strength = 0
		}
	}
	kept := 0
	for i, th := range t.themes {
		if th.strength > 0 && th.quota >= leastQuota {
			t.themes[kept], t.themes[i] = th, t.themes[kept]
			kept++
		}
	}
	t.themes = t.themes[:kept]
}

func (g *grouping) bind(overlaps []Overlap, n int, weight float32) {
	for i := range n {
		for j := range i {
			bond := (overlaps[i*n+j].Bond() + overlaps[j*n+i].Bond()) / 2
			against := mostAgainst * min(1, overlaps[i*n+j].Chance/tellingChance)
			bond = weight * min(max((bond-usualBond)*bondWeight, -against), mostFor)
			g.bonds[i][j], g.bonds[j][i] = bond, bond
		}
	}
}

// cohesion returns the evidence from a group's fans, and the member who adds least to it.
func (g *grouping) cohesion(members group) (evidence float32, loosest int) {
	least := float32(math.MaxFloat32)
	for rest := uint16(members); rest != 0; rest &= rest - 1 {
		i, pull := bits.TrailingZeros16(rest), float32(0)
		for others := uint16(members); others != 0; others &= others - 1 {
			pull += g.bonds[i][bits.TrailingZeros16(others)]
		}
		if evidence += pull; pull < least {
			loosest, least = i, pull
		}
	}
	return evidence / float32(members.size()), loosest
}

// likeliest returns the group with the most evidence among some likes, or none. It tries the holders of each
// trait. If the likes are bound, it also tries them all, and then leaves out the loosest, one at a time.
func (g *grouping) likeliest(among group, bound bool) (best group, most float32) {
	most = faintEvidence
	for i := range g.shared {
		members := g.shared[i].holders & among
		if members.size() < 2 {
			continue
		}
		evidence := g.shared[i].evidence(members.size()) + g.seconded(i, members)
		if bound {
			cohesion, _ := g.cohesion(members)
			evidence += cohesion
		}
		if evidence > most {
			best, most = members, evidence
		}
	}
	for members := among; bound && members.size() >= 2; {
		evidence, loosest := g.cohesion(members)
		if evidence > most {
			best, most = members, evidence
		}
		members &^= 1 << loosest
	}
	return best, most
}
