package http

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"thaw/internal/domain"
)

func (s *Server) userRoutes() {
	register(s, route{
		id: "createUser", method: http.MethodPost, path: "/users", tag: usersTag, writes: true, creates: true,
		summary: "Onboard a user",
		description: "Attaches a new user to the graph by their first ratings, learns from them, and returns their " +
			"first list, which the query parameters shape. The same request again gets 200 and teaches nothing " +
			"twice. The same id with other ratings gets 409.",
		example: `{"id": "example-user", "ratings": ` + exampleRatings + `}`,
	}, (*target).createUser)
	register(s, route{
		id: "getUser", method: http.MethodGet, path: "/users/{id}", tag: usersTag,
		summary:     "Get a user",
		description: "Returns a user's attributes, and counts their ratings and neighbours.",
	}, (*target).getUser)
	register(s, route{
		id: "listNeighbors", method: http.MethodGet, path: "/users/{id}/neighbors", tag: usersTag,
		summary:     "List a user's neighbours",
		description: "Returns the user's stored edges in the graph, 15 at most.",
	}, (*target).listNeighbors)
	register(s, route{
		id: "deleteUser", method: http.MethodDelete, path: "/users/{id}", tag: usersTag, writes: true,
		summary: "Erase a user",
		description: "Erases the user, their attributes, ratings and events, and their edges in both directions. " +
			"Users who pointed to them get new neighbours. The example erases the user made by the example of POST /users.",
	}, (*target).deleteUser)
}

// UserPath names the user of a route.
type UserPath struct {
	ID string `path:"id" doc:"The user's id, percent-encoded." example:"1"`
}

type newUser struct {
	ID         identifier       `json:"id,omitzero" doc:"Text of 1 to 255 bytes, or an integer. Left out, one is generated, and a retry makes a second user."`
	Ratings    array[newRating] `json:"ratings,omitzero" maxItems:"10000"`
	Attributes sentAttributes   `json:"attributes,omitzero" doc:"What is known of the user, such as a country. It counts for less as ratings arrive."`
}

type onboarding struct {
	ID              string           `json:"id"`
	Neighbors       []neighbor       `json:"neighbors"`
	Predictions     []trial          `json:"predictions" doc:"The held-back half of the ratings, as predicted before learning from it."`
	Source          domain.Source    `json:"source" enum:"graph,popular" doc:"popular when the ratings overlap with no one's."`
	ListID          string           `json:"list_id" doc:"Send it with the events that this list leads to, and they count in the results."`
	Recommendations []recommendation `json:"recommendations"`
}

type neighbor struct {
	UserID string  `json:"user_id"`
	Weight float64 `json:"weight"`
}

func neighborOf(n domain.Neighbor) neighbor { return neighbor(n) }

type createUserInput struct {
	ListQuery
	JSON jsonBody[newUser]
}

type createUserOutput struct {
	Written
	Status   int
	Location string `header:"Location" doc:"The path of the user."`
	Body     onboarding
}

func (t *target) createUser(ctx context.Context, in *createUserInput) (*createUserOutput, error) {
	ratings, err := ratingsOf(in.JSON.value.Ratings)
	if err != nil {
		return nil, err
	}
	options := t.listOptions(in.ListQuery)
	options.Attributes = in.JSON.value.Attributes.whole()
	id := string(in.JSON.value.ID)
	if id == "" {
		id = t.space.NewID(t.partition)
	}
	result, err := t.service.Onboard(ctx, id, ratings, options)
	if err != nil {
		return nil, err
	}
	list := t.serveList(result.ID, in.Placement, result.List)
	return &createUserOutput{
		Written:  t.written(),
		Status:   statusOfPut(result.Created),
		Location: "/users/" + escapeID(result.ID),
		Body: onboarding{
			ID:              result.ID,
			Neighbors:       convert(result.Neighbors, neighborOf),
			Predictions:     convert(result.Predictions, trialOf),
			Source:          list.Source,
			ListID:          list.ListID,
			Recommendations: list.Items,
		},
	}, nil
}

// escapeID makes an id one segment of a path. Clients would resolve a bare "." or ".." away.
func escapeID(id string) string {
	if id == "." || id == ".." {
		return strings.Repeat("%2E", len(id))
	}
	return url.PathEscape(id)
}

type user struct {
	ID         string     `json:"id"`
	Ratings    int        `json:"rating_count"`
	Neighbors  int        `json:"neighbor_count"`
	Attributes attributes `json:"attributes"`
}

func userOf(u domain.User) user { return user{u.ID, u.Ratings, u.Neighbors, attributes(u.Attributes)} }

func (t *target) getUser(ctx context.Context, in *UserPath) (*reply[user], error) {
	found, err := t.service.User(ctx, in.ID)
	return &reply[user]{userOf(found)}, err
}

type neighborList struct {
	Neighbors []neighbor `json:"neighbors"`
}

func (t *target) listNeighbors(ctx context.Context, in *UserPath) (*reply[neighborList], error) {
	neighbors, err := t.service.Neighbors(ctx, in.ID)
	return &reply[neighborList]{neighborList{convert(neighbors, neighborOf)}}, err
}

// The examples of deletions name only what other examples made, never what a real database may hold.
type deleteUserInput struct {
	ID string `path:"id" doc:"The user's id, percent-encoded." example:"example-user"`
}

func (t *target) deleteUser(ctx context.Context, in *deleteUserInput) (*Written, error) {
	err := t.service.Erase(ctx, in.ID)
	return new(t.written()), err
}
