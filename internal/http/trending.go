package http

import (
	"context"
	"net/http"
)

func (s *Server) trendingRoutes() {
	register(s, route{
		id: "trending", method: http.MethodGet, path: "/trending", tag: listsTag,
		summary: "List what is rising now",
		description: "Returns the items whose share of the latest ratings is furthest above their usual share. After those " +
			"come the most liked of late, so the list is as full as any other. It is the same for everyone.",
	}, (*target).trending)
}

type trendingInput struct {
	ListQuery
}

func (t *target) trending(ctx context.Context, in *trendingInput) (*reply[recommendationList], error) {
	list, err := t.service.Trending(ctx, t.listOptions(in.ListQuery))
	if err != nil {
		return nil, err
	}
	return &reply[recommendationList]{t.serveList("", in.Placement, list)}, nil
}
