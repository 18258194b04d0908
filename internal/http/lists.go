package http

import (
	"cmp"
	"context"
	"io"
	"net/http"

	"github.com/go-json-experiment/json"

	"thaw/internal/domain"
)

func (s *Server) listRoutes() {
	register(s, route{
		id: "recommend", method: http.MethodGet, path: "/users/{id}/recommendations", tag: listsTag,
		summary: "Recommend to a user",
		description: "Returns the best items that the user has not rated or, with repeat, their own too. Filters apply before the cut, so the list " +
			"is full whenever enough items qualify.",
	}, (*target).recommend)
	register(s, route{
		id: "recommendToVisitor", method: http.MethodPost, path: "/recommendations", tag: listsTag,
		summary: "Recommend to a visitor",
		description: "Returns a list for someone with no account, from the ratings in the request, and stores " +
			"nothing. Options go in the body or the query; where both give one, lists are joined and otherwise " +
			"the body wins.",
		example: `{"ratings": ` + exampleRatings + `, "limit": 5, "explain": true}`,
	}, (*target).recommendToVisitor)
	register(s, route{
		id: "recommendToMany", method: http.MethodPost, path: "/lists", tag: listsTag,
		summary: "Recommend to many users",
		description: "Returns a list for each of up to 1,000 users, as for a mailing, and up to 100,000 items in all. " +
			"An unknown user gets the list of a user with no ratings, and is not created. Options go in the body or the query.",
		example: `{"user_ids": ["1", "2"], "limit": 3, "placement": "mail"}`,
	}, (*target).recommendToMany)
}

type recommendation struct {
	ItemID          string       `json:"item_id"`
	Title           string       `json:"title"`
	Categories      []string     `json:"categories"`
	Attributes      attributes   `json:"attributes"`
	Score           float64      `json:"score" doc:"Orders the list. It has no unit, and means nothing across lists."`
	PredictedRating float64      `json:"predicted_rating" doc:"Within the scale."`
	Explanation     *explanation `json:"explanation,omitzero" doc:"Only when explain is true."`
}

type explanation struct {
	Kind           domain.ReasonKind `json:"kind" enum:"repeat,ratings,category,trending,new,popular,similar_users,discovery" doc:"The best thing that can honestly be said for the item."`
	Text           string            `json:"text" doc:"The reason as a line of English, fit to show to the user. It is plain text, and may hold a title or a category."`
	Category       string            `json:"category,omitzero" doc:"The category that the user likes, when kind is category."`
	Because        []reason          `json:"because" doc:"The user's ratings that did most for this item, three at most. Each is a like, of an item close to this one. Empty unless kind is ratings."`
	NeighborsLiked int               `json:"neighbors_liked" doc:"How many of the 15 nearest users liked it."`
	SimilarLiked   int               `json:"similar_users_liked" doc:"How many liked it of all the users whose ratings went into the score."`
}

type reason struct {
	ItemID string  `json:"item_id"`
	Title  string  `json:"title"`
	Rating float64 `json:"rating"`
	Share  float64 `json:"share" doc:"This rating's part, from 0 to 1, of the support that the user's likes give the item."`
}

func recommendationOf(r domain.Recommendation) recommendation {
	entry := recommendation{ItemID: r.ID, Title: r.Title, Categories: r.Categories, Attributes: attributes(r.Attributes), Score: r.Score, PredictedRating: r.Predicted}
	if why := r.Explanation; why != nil {
		entry.Explanation = &explanation{
			Kind:           why.Kind,
			Text:           why.Text,
			Category:       why.Category,
			Because:        convert(why.Because, func(r domain.Reason) reason { return reason(r) }),
			NeighborsLiked: why.NeighborsLiked,
			SimilarLiked:   why.SimilarLiked,
		}
	}
	return entry
}

type recommendationList struct {
	UserID string           `json:"user_id,omitzero" doc:"Left out for a visitor."`
	Source domain.Source    `json:"source" enum:"graph,popular" doc:"popular when the ratings overlap with no one's."`
	ListID string           `json:"list_id" doc:"Send it with the events that this list leads to, and they count in the results."`
	Items  []recommendation `json:"items" doc:"Best first."`
}

// serveList counts a list as served. The user's id is empty for a visitor.
func (t *target) serveList(userID, placement string, list domain.List) recommendationList {
	t.metrics.countList(list.Source)
	return listOf(userID, t.service.CountList(userID, placement), list)
}

func listOf(userID, listID string, list domain.List) recommendationList {
	return recommendationList{userID, list.Source, listID, convert(list.Items, recommendationOf)}
}

// WriteList writes a list as the API gives it, on one line.
func WriteList(w io.Writer, userID, listID string, list domain.List) error {
	line, err := json.Marshal(listOf(userID, listID, list))
	if err == nil {
		_, err = w.Write(append(line, '\n'))
	}
	return err
}

type recommendInput struct {
	UserPath
	ListQuery
}

func (t *target) recommend(ctx context.Context, in *recommendInput) (*reply[recommendationList], error) {
	list, err := t.service.Recommend(ctx, in.ID, t.listOptions(in.ListQuery))
	if err != nil {
		return nil, err
	}
	return &reply[recommendationList]{t.serveList(in.ID, in.Placement, list)}, nil
}

type listRequest struct {
	Visitor
	ListBody
}

type recommendToVisitorInput struct {
	ListQuery
	JSON jsonBody[listRequest]
}

func (t *target) recommendToVisitor(ctx context.Context, in *recommendToVisitorInput) (*reply[recommendationList], error) {
	body, options := in.JSON.value, t.listOptions(in.ListQuery)
	ratings, err := t.readVisitor(body.Visitor, &options)
	if err = cmp.Or(err, body.addTo(&options)); err != nil {
		return nil, err
	}
	list, err := t.service.RecommendVisitor(ctx, ratings, options)
	if err != nil {
		return nil, err
	}
	return &reply[recommendationList]{t.serveList("", options.Placement, list)}, nil
}

type listsRequest struct {
	UserIDs array[identifier] `json:"user_ids" maxItems:"1000"`
	FilterBody
	ListBody
}

type recommendToManyInput struct {
	ListQuery
	JSON jsonBody[listsRequest]
}

type recommendationLists struct {
	Lists []recommendationList `json:"lists" doc:"In the order of user_ids."`
}

func (t *target) recommendToMany(ctx context.Context, in *recommendToManyInput) (*reply[recommendationLists], error) {
	body, options := in.JSON.value, t.listOptions(in.ListQuery)
	if body.UserIDs == nil {
		return nil, invalid("user_ids", "is missing; it must be an array of user ids")
	}
	if err := cmp.Or(t.addFilters(body.FilterBody, &options), body.addTo(&options)); err != nil {
		return nil, err
	}
	ids := texts(body.UserIDs)
	lists, err := t.space.RecommendMany(ctx, t.service, ids, options)
	if err != nil {
		return nil, err
	}
	served := make([]recommendationList, len(lists))
	for i, list := range lists {
		served[i] = t.serveList(ids[i], options.Placement, list)
	}
	return &reply[recommendationLists]{recommendationLists{served}}, nil
}
