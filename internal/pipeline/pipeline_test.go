package pipeline

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/policy"
	"thaw/test/indextest"
)

func TestALessonSeesWhatAListDoes(t *testing.T) {
	for scale, repeat := range map[domain.Scale]domain.Repeat{domain.DefaultScale: domain.Never, domain.ImplicitScale: domain.Always} {
		ix, compared := Models().NewIndex(indextest.Random(rand.New(rand.NewPCG(1, 1)), scale, 200, 300)), 0
		p := New(Models())
		for user := range int32(60) {
			q := ix.UserQuery(user)
			page, _ := p.List(q, domain.ListOptions{Limit: 10, Repeat: repeat})
			if p.Policy.Themes() > 0 || q.Timing != index.Ordered || !policy.Attracts(&q) { // A theme adds candidates.
				continue
			}
			served := slices.Clone(p.inputs.Values)
			l := p.Lesson(q, []index.Scored{{Node: page[0].Node, Weight: 1}}, false, 0)
			require.Equal(t, served, l.Values)
			require.Equal(t, page[0].Node, p.candidates.Items[slices.Index(l.Gains, 1)].Node)
			compared++
		}
		assert.Greater(t, compared, 30)
	}
}

// Everyone goes from item 2n to 2n + 1. The ranker has had no lesson.
func TestANewSiteFollowsItsPairs(t *testing.T) {
	var sessions [][]int32
	for user := range int32(60) {
		sessions = append(sessions, []int32{user % 10 * 2, user%10*2 + 1, 20 + user%3})
	}
	ix, p := Models().NewIndex(indextest.Whole(domain.DefaultScale, 23, indextest.Log(sessions...))), New(Models())
	for first := int32(0); first < 20; first += 2 {
		page, personal := p.List(ix.VisitorQuery([]index.Cell{{Key: first, Value: 5, Time: ix.Now()}}), domain.ListOptions{Limit: 1})
		assert.True(t, personal)
		assert.Equal(t, first+1, page[0].Node)
	}
}
