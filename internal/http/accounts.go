package http

import (
	"context"
	"net/http"

	"thaw/internal/domain"
)

func (s *Server) accountRoutes() {
	register(s, route{
		id: "listUsers", method: http.MethodGet, path: "/users", tag: usersTag,
		summary: "List the users",
		description: "Returns a page of the users, the oldest first; in a partitioned space, one partition after another. " +
			"Writes between two pages make neither repeat nor skip anyone.",
	}, (*target).listUsers)
	register(s, route{
		id: "changeUser", method: http.MethodPatch, path: "/users/{id}", tag: usersTag, writes: true,
		summary: "Change a user's attributes",
		description: "Changes only the attributes that are sent. A null removes one. The example changes the user " +
			"made by the example of POST /users.",
		example: `{"attributes": {"country": "NO", "newsletter": true}}`,
	}, (*target).changeUser)
	register(s, route{
		id: "mergeUser", method: http.MethodPost, path: "/users/{id}/merge", tag: usersTag, writes: true,
		summary: "Merge a visitor into a user",
		description: "Moves all ratings, events and attributes of the user named by from to this one, who is created " +
			"if need be, and erases them. The same request again changes nothing. The example merges the visitor " +
			"made by the example of POST /events.",
		example: `{"from": "example-visitor"}`,
	}, (*target).mergeUser)
}

type listUsersInput struct {
	Limit  int    `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many users to return."`
	Cursor string `query:"cursor" doc:"The next_cursor of the page before."`
}

type userPage struct {
	Users      []user  `json:"users"`
	NextCursor *string `json:"next_cursor" doc:"The cursor of the next page; null on the last."`
}

func (t *target) listUsers(ctx context.Context, in *listUsersInput) (*reply[userPage], error) {
	page, err := t.space.Users(ctx, in.Limit, in.Cursor)
	return &reply[userPage]{userPage{convert(page.Users, userOf), nextCursor(page.NextCursor)}}, err
}

// ChangedUserPath names the user of a route that writes. Its example is no user of a real database.
type ChangedUserPath struct {
	ID string `path:"id" doc:"The user's id, percent-encoded." example:"example-user"`
}

type userChange struct {
	Attributes sentAttributes `json:"attributes,omitzero" doc:"Those to set, and with null those to remove."`
}

type changeUserInput struct {
	ChangedUserPath
	JSON jsonBody[userChange]
}

func (t *target) changeUser(ctx context.Context, in *changeUserInput) (*writeReply[user], error) {
	changed, err := t.service.ChangeUser(ctx, in.ID, domain.AttributeChange(in.JSON.value.Attributes))
	return &writeReply[user]{t.written(), userOf(changed)}, err
}

type mergeRequest struct {
	From identifier `json:"from" doc:"The id of the user to move here and erase."`
}

type mergeUserInput struct {
	ChangedUserPath
	JSON jsonBody[mergeRequest]
}

func (t *target) mergeUser(ctx context.Context, in *mergeUserInput) (*writeReply[user], error) {
	if in.JSON.value.From == "" {
		return nil, invalid("from", "is missing")
	}
	merged, err := t.space.Merge(ctx, t.service, in.ID, string(in.JSON.value.From))
	return &writeReply[user]{t.written(), userOf(merged)}, err
}
