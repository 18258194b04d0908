package postgres

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/graphfilter"
	"thaw/internal/ledger"
)

func TestAStagedUserRoundTripsInTheFormatThatBackupsHold(t *testing.T) {
	u := &ledger.UserPatch{Key: 7, ID: "é", Described: true, Fitted: true, Bias: -0.5, Attached: 2, Received: 99,
		Attributes: domain.Attributes{{Name: "plan", Value: domain.Value{Kind: domain.Text, Text: "pro"}}},
		Edges:      graphfilter.Attachment{{Node: 3, Weight: 0.25}},
		Ratings:    []ledger.PatchedRating{{Item: 1, Rated: true, Value: 4.1, RatedAt: domain.NoTime}, {Item: 2, Stored: true}},
		Marks: []ledger.PatchedMark{{Item: 2, Mark: domain.Mark{Carts: domain.Balance{Count: 1, Added: 2, TakenAt: 3},
			Purchases: domain.Balance{Count: 4, Added: 5, TakenAt: 6}, Shown: 7, Refusal: domain.Disliked, ShownAt: 8, DecidedAt: 9}}},
	}
	key, encoded := []byte{0, 0, 0, 7}, appendPatch(nil, u)
	decoded, err := decodePatch([][]byte{key, encoded})
	require.NoError(t, err)
	assert.Equal(t, u, decoded)
	assert.Equal(t, "eac66a55c9d8fc0e", fmt.Sprintf("%.8x", sha256.Sum256(encoded)), "a new layout needs a new patchVersion")
	for length := range encoded {
		_, err := decodePatch([][]byte{key, encoded[:length]})
		assert.ErrorIs(t, err, errPatchFormat)
	}
}
