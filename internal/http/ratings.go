package http

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"thaw/internal/domain"
)

const exampleRatings = `[{"item_id": "1", "rating": 5}, {"item_id": "50", "rating": 4}, {"item_id": "100", "rating": 2}]`

func (s *Server) ratingRoutes() {
	register(s, route{
		id: "addRatings", method: http.MethodPost, path: "/users/{id}/ratings", tag: ratingsTag, writes: true,
		summary: "Add or change ratings",
		description: "Predicts the ratings, learns from them, then stores them, all or nothing. Rating an item again " +
			"replaces the value, and an unknown item is created. The example rates as the user made by the " +
			"example of POST /users.",
		example: `{"ratings": [{"item_id": "7", "rating": 4}]}`,
	}, (*target).addRatings)
	register(s, route{
		id: "listRatings", method: http.MethodGet, path: "/users/{id}/ratings", tag: ratingsTag,
		summary:     "List a user's ratings",
		description: "Returns a page of the user's stored ratings.",
	}, (*target).listRatings)
	register(s, route{
		id: "deleteRating", method: http.MethodDelete, path: "/users/{id}/ratings/{item_id}", tag: ratingsTag, writes: true,
		summary: "Delete a rating",
		description: "Removes one rating, or all that events said about the pair, which shows in the user's next list. " +
			"The example removes one made by the example of POST /users.",
	}, (*target).deleteRating)
	register(s, route{
		id: "predictRatings", method: http.MethodPost, path: "/users/{id}/predictions", tag: ratingsTag,
		summary: "Predict ratings",
		description: "Predicts how the user would rate each item, in the order asked. An unknown item gets the " +
			"user's baseline. It changes nothing.",
		example: `{"item_ids": ["7", "50"]}`,
	}, (*target).predictRatings)
}

type newRating struct {
	ItemID  identifier `json:"item_id" doc:"Text of 1 to 255 bytes, or an integer."`
	Rating  number     `json:"rating,omitzero" doc:"A value on the database's scale. Only a database of events lets it be left out."`
	RatedAt instant    `json:"rated_at,omitzero" doc:"Now, if left out."`
}

func ratingsOf(sent []newRating) ([]domain.Rating, error) {
	ratings := make([]domain.Rating, len(sent))
	for i, r := range sent {
		if r.ItemID == "" {
			return nil, invalid(fmt.Sprintf("ratings[%d].item_id", i), "is missing")
		}
		ratings[i] = domain.Rating{ItemID: string(r.ItemID), Value: r.Rating.value, Bare: !r.Rating.given, RatedAt: time.Time(r.RatedAt)}
	}
	return ratings, nil
}

type newRatings struct {
	Ratings array[newRating] `json:"ratings" maxItems:"10000"`
}

// trial is a rating beside what the model expected of it.
type trial struct {
	ItemID    string  `json:"item_id"`
	Rating    float64 `json:"rating"`
	Predicted float64 `json:"predicted" doc:"As predicted before learning from the rating."`
}

func trialOf(p domain.Prediction) trial { return trial(p) }

type trialList struct {
	Predictions []trial `json:"predictions"`
}

type addRatingsInput struct {
	ChangedUserPath
	JSON jsonBody[newRatings]
}

type addRatingsOutput struct {
	Written
	Body trialList
}

func (t *target) addRatings(ctx context.Context, in *addRatingsInput) (*addRatingsOutput, error) {
	if in.JSON.value.Ratings == nil {
		return nil, invalid("ratings", "is missing")
	}
	ratings, err := ratingsOf(in.JSON.value.Ratings)
	if err != nil {
		return nil, err
	}
	predictions, err := t.service.Rate(ctx, in.ID, ratings)
	return &addRatingsOutput{t.written(), trialList{convert(predictions, trialOf)}}, err
}

type rating struct {
	ItemID  string    `json:"item_id"`
	Title   string    `json:"title"`
	Rating  float64   `json:"rating"`
	RatedAt time.Time `json:"rated_at,omitzero" doc:"Left out for a rating that was imported with no time."`
}

func ratingOf(r domain.RatedItem) rating {
	return rating{ItemID: r.ItemID, Title: r.Title, Rating: r.Value, RatedAt: r.RatedAt.UTC()}
}

type ratingPage struct {
	Ratings    []rating `json:"ratings"`
	NextCursor *string  `json:"next_cursor" doc:"The cursor of the next page; null on the last."`
}

func nextCursor(cursor string) *string {
	if cursor == "" {
		return nil
	}
	return &cursor
}

type listRatingsInput struct {
	UserPath
	Limit  int    `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many ratings to return."`
	Cursor string `query:"cursor" doc:"The next_cursor of the page before."`
}

func (t *target) listRatings(ctx context.Context, in *listRatingsInput) (*reply[ratingPage], error) {
	page, err := t.service.Ratings(ctx, in.ID, in.Limit, in.Cursor)
	return &reply[ratingPage]{ratingPage{convert(page.Ratings, ratingOf), nextCursor(page.NextCursor)}}, err
}

type deleteRatingInput struct {
	ID     string `path:"id" doc:"The user's id, percent-encoded." example:"example-user"`
	ItemID string `path:"item_id" doc:"The item's id, percent-encoded." example:"100"`
}

func (t *target) deleteRating(ctx context.Context, in *deleteRatingInput) (*Written, error) {
	err := t.service.Unrate(ctx, in.ID, in.ItemID)
	return new(t.written()), err
}

type predictionRequest struct {
	ItemIDs array[identifier] `json:"item_ids" maxItems:"10000"`
}

type prediction struct {
	ItemID    string  `json:"item_id"`
	Predicted float64 `json:"predicted" doc:"Within the scale."`
}

func predictionOf(p domain.Prediction) prediction {
	return prediction{ItemID: p.ItemID, Predicted: p.Predicted}
}

type predictionList struct {
	Predictions []prediction `json:"predictions"`
}

type predictRatingsInput struct {
	UserPath
	JSON jsonBody[predictionRequest]
}

func (t *target) predictRatings(ctx context.Context, in *predictRatingsInput) (*reply[predictionList], error) {
	if in.JSON.value.ItemIDs == nil {
		return nil, invalid("item_ids", "is missing")
	}
	predictions, err := t.service.Predict(ctx, in.ID, texts(in.JSON.value.ItemIDs))
	return &reply[predictionList]{predictionList{convert(predictions, predictionOf)}}, err
}
