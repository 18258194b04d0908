package http

import (
	"context"
	"net/http"

	"thaw/internal/domain"
)

func (s *Server) questionRoutes() {
	register(s, route{
		id: "askNewcomer", method: http.MethodGet, path: "/questions", tag: questionsTag,
		summary:     "What to ask first",
		description: "Returns items that a newcomer is likely to know, and whose answers tell most.",
	}, (*target).askNewcomer)
	register(s, route{
		id: "askVisitor", method: http.MethodPost, path: "/questions", tag: questionsTag,
		summary: "What to ask a visitor next",
		description: "Adapts the questions to a visitor's answers so far, and stores nothing. Put the items that " +
			"they did not know in exclude.",
		example: `{"ratings": ` + exampleRatings + `, "exclude": ["7"], "limit": 5}`,
	}, (*target).askVisitor)
	register(s, route{
		id: "askUser", method: http.MethodGet, path: "/users/{id}/questions", tag: questionsTag,
		summary:     "What to ask a user next",
		description: "Adapts the questions to the user's stored ratings. Put the items that they did not know in exclude.",
	}, (*target).askUser)
}

type questionList struct {
	Items []item `json:"items" doc:"The most telling first."`
}

func (t *target) questionReply(ctx context.Context, items []domain.ItemInfo, err error) (*reply[questionList], error) {
	return &reply[questionList]{questionList{convert(t.counted(ctx, items...), scoredItemOf)}}, err
}

func (t *target) askNewcomer(ctx context.Context, in *FilterQuery) (*reply[questionList], error) {
	items, err := t.service.VisitorQuestions(ctx, nil, t.filterOptions(*in))
	return t.questionReply(ctx, items, err)
}

type askVisitorInput struct {
	FilterQuery
	JSON jsonBody[Visitor]
}

func (t *target) askVisitor(ctx context.Context, in *askVisitorInput) (*reply[questionList], error) {
	options := t.filterOptions(in.FilterQuery)
	ratings, err := t.readVisitor(in.JSON.value, &options)
	if err != nil {
		return nil, err
	}
	items, err := t.service.VisitorQuestions(ctx, ratings, options)
	return t.questionReply(ctx, items, err)
}

type askUserInput struct {
	UserPath
	FilterQuery
}

func (t *target) askUser(ctx context.Context, in *askUserInput) (*reply[questionList], error) {
	items, err := t.service.Questions(ctx, in.ID, t.filterOptions(in.FilterQuery))
	return t.questionReply(ctx, items, err)
}
