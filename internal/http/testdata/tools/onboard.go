// This program signs a user up through the client that oapi-codegen generates beside it. It is given the
// server's URL and its admin key, and prints what it sees for the test to check.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	_ "github.com/oapi-codegen/runtime" // for the generated client
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	const id = "a/b é"
	ctx := context.Background()
	api := must(NewClientWithResponses(os.Args[1], WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		r.Header.Set("Authorization", "Bearer "+os.Args[2])
		return nil
	})))

	var answers []NewRating
	for range 4 {
		next := must(api.AskVisitorWithResponse(ctx, nil, Visitor{Ratings: &answers, Limit: new(int64(1))})).JSON200
		answers = append(answers, NewRating{ItemId: next.Items[0].ItemId, Rating: new(5.0), RatedAt: new(time.Now())})
	}
	preview := must(api.RecommendToVisitorWithResponse(ctx, nil, ListRequest{Ratings: &answers})).JSON200
	fmt.Println("visitor:", preview.Source, len(preview.Items))

	newcomer := NewUser{Id: new(id), Ratings: &answers}
	welcome := must(api.CreateUserWithResponse(ctx, nil, newcomer)).JSON201
	fmt.Println("created:", welcome.Id, len(welcome.Predictions), len(welcome.Recommendations))
	fmt.Println("repeated:", must(api.CreateUserWithResponse(ctx, nil, newcomer)).JSON200.Id)

	first, second := welcome.Recommendations[0].ItemId, welcome.Recommendations[1].ItemId
	rated := must(api.AddRatingsWithResponse(ctx, id, NewRatings{Ratings: []NewRating{{ItemId: first, Rating: new(4.0)}}}))
	list := must(api.RecommendWithResponse(ctx, id, &RecommendParams{
		Limit: new(int64(1000)), Exclude: &[]string{second, "unknown"}, Explain: new(true), ThawPosition: rated.Headers200.ThawPosition,
	})).JSON200
	fmt.Println("listed:", len(list.Items), len(list.Items[0].Explanation.Because) > 0)

	page := must(api.ListRatingsWithResponse(ctx, id, nil)).JSON200
	fmt.Println("stored:", len(page.Ratings), page.NextCursor == nil)
	fmt.Println("compared:", *must(api.CompareWithResponse(ctx, nil)).JSON200.Online.Rmse > 0)
	fmt.Println("erased:", must(api.DeleteUserWithResponse(ctx, id)).StatusCode())
	problem := must(api.GetUserWithResponse(ctx, id, nil)).ApplicationproblemJSONDefault
	fmt.Println("gone:", problem.Status, *problem.Field)
}
