package recsys

import (
	"fmt"
	"testing"
)

func TestEachItemIsExplainedByTheRatingThatLedToIt(t *testing.T) {
	for _, model := range []Model{Bank, Paper} {
		e := emptyEngine(t, model, DefaultScale)
		for i := range 12 {
			genre := []string{"horror", "cartoon"}[i%2]
			if _, err := e.Onboard(fmt.Sprint(i), []Rating{{ItemID: genre + " 1", Value: 5}, {ItemID: genre + " 2", Value: 5}}); err != nil {
				t.Fatal(err)
			}
		}
		list, err := e.RecommendVisitor([]Rating{{ItemID: "horror 1", Value: 5}, {ItemID: "cartoon 1", Value: 5}}, ListOptions{Explain: true})
		if err != nil || len(list.Items) != 2 {
			t.Fatalf("%s: %+v, %v", model, list, err)
		}
		for _, r := range list.Items {
			x := r.Explanation
			if len(x.Because) != 1 || x.Because[0].ItemID != r.ID[:len(r.ID)-1]+"1" || x.Because[0].Rating != 5 || x.NeighborsLiked != 6 {
				t.Errorf("%s explains %s by %+v", model, r.ID, x)
			}
		}
	}
}
