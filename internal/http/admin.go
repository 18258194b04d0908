package http

import (
	"context"
	"net/http"

	"thaw/internal/domain"
)

func (s *Server) adminRoutes() {
	register(s, route{
		id: "getStats", method: http.MethodGet, path: "/admin/stats", tag: adminTag,
		summary:     "Count what is stored",
		description: "Returns the counts, the model and the rating scale.",
	}, (*target).getStats)
	register(s, route{
		id: "compare", method: http.MethodGet, path: "/admin/compare", tag: adminTag,
		summary: "Compare online against batch",
		description: "Sets the online filter, scored on the predictions it made before each update, against the " +
			"closed-form ridge solution over the same samples, and against two baselines. A figure with no " +
			"samples behind it is null.",
	}, (*target).compare)
	register(s, route{
		id: "summarizeComparison", method: http.MethodGet, path: "/admin/compare/summary", tag: adminTag,
		summary:     "Compare online against batch, in one line",
		description: "Returns the main figures of /admin/compare, to three decimal places, for reading at a terminal.",
	}, (*target).summarizeComparison)
}

type stats struct {
	Users        int                 `json:"users"`
	Items        int                 `json:"items"`
	Ratings      int                 `json:"ratings"`
	Edges        int                 `json:"edges"`
	Model        domain.Model        `json:"model" enum:"bank,paper"`
	Scale        scale               `json:"scale"`
	MeanRating   *float64            `json:"mean_rating" doc:"Null with no ratings."`
	Position     int64               `json:"position" doc:"How far this server has followed the change log. In a partitioned space, the sum over the partitions."`
	Partitions   int                 `json:"partitions" doc:"How many the space has."`
	EventWeights domain.EventWeights `json:"event_weights" doc:"Those that --event-weights has set, such as purchase=10,view=0.5."`
}

type scale struct {
	Min      float64 `json:"min"`
	Max      float64 `json:"max"`
	Implicit bool    `json:"implicit" doc:"Ratings are counts of events, such as clicks or plays."`
}

func (t *target) getStats(ctx context.Context, _ *struct{}) (*reply[stats], error) {
	counted, err := t.space.Stats(ctx)
	body := stats{
		Users: counted.Users, Items: counted.Items, Ratings: counted.Ratings, Edges: counted.Edges,
		Model: counted.Model, Scale: scale(counted.Scale), Position: counted.Position, EventWeights: counted.EventWeights,
		Partitions: t.space.Partitions,
	}
	if counted.Ratings > 0 {
		body.MeanRating = &counted.MeanRating
	}
	return &reply[stats]{body}, err
}

type comparison struct {
	Model               domain.Model `json:"model" enum:"bank,paper"`
	Samples             int64        `json:"samples" doc:"How many ratings were predicted and then learned from."`
	WarmUpSamples       int64        `json:"warm_up_samples" doc:"Of the samples, those replayed by an import or a rebuild."`
	Inputs              []string     `json:"inputs" doc:"What each coefficient weighs."`
	Online              filterReport `json:"online"`
	Batch               filterReport `json:"batch"`
	WKNN                Accuracy     `json:"wknn" doc:"The weighted mean of the nearest neighbours' ratings."`
	Mean                Accuracy     `json:"mean" doc:"Always guessing the mean rating."`
	Regret              *float64     `json:"regret" doc:"The online filter's total loss, less the batch filter's."`
	NormalizedRegret    *float64     `json:"normalized_regret" doc:"Regret per sample."`
	History             []checkpoint `json:"history" doc:"The learning curve, oldest first."`
	ListedUsers         int          `json:"listed_users" doc:"How many users' lists ad_at_10 counts."`
	RankingInputs       []string     `json:"ranking_inputs" doc:"What each ranking coefficient weighs. Empty under the paper model."`
	RankingCoefficients []float64    `json:"ranking_coefficients" doc:"The linear weights of the ranker, which has no batch twin."`
	HitRate             hitRate      `json:"hit_rate" doc:"How often an incoming like was in the top ten just before it came."`
}

type hitRate struct {
	Likes    int64    `json:"likes" doc:"How many were tried: a sample of those sent to the API."`
	Online   *float64 `json:"online" doc:"The share that the ranker had in its top ten. Null with none tried."`
	Trending *float64 `json:"trending" doc:"The same for a list by trends alone."`
}

// Accuracy is the error of one predictor.
type Accuracy struct {
	RNMSE *float64 `json:"rnmse" doc:"The root of the squared errors' sum over the squared ratings' sum."`
	RMSE  *float64 `json:"rmse" doc:"The root mean squared error, in the units of the scale."`
}

type filterReport struct {
	Accuracy
	ADAt10            *float64        `json:"ad_at_10" doc:"The share of the catalogue in the top-10 lists of the latest 1,000 onboarded users, or of imported ones while there are none."`
	Coefficients      []float64       `json:"coefficients"`
	FrequencyResponse []responsePoint `json:"frequency_response" nullable:"true" doc:"The filter's gain over the graph frequencies from -1 to 1. Null with no samples."`
}

type responsePoint struct {
	Frequency float64 `json:"frequency"`
	Response  float64 `json:"response"`
}

type checkpoint struct {
	Samples int64   `json:"samples"`
	WarmUp  bool    `json:"warm_up" doc:"The point lies within the replay of an import or a rebuild."`
	Online  float64 `json:"online_rmse"`
	Batch   float64 `json:"batch_rmse"`
	WKNN    float64 `json:"wknn_rmse"`
	Mean    float64 `json:"mean_rmse"`
	Regret  float64 `json:"regret"`
}

func filterReportOf(f domain.FilterReport) filterReport {
	report := filterReport{Accuracy: Accuracy(f.Accuracy), ADAt10: f.ADAt10, Coefficients: f.Coefficients}
	for _, p := range f.Response {
		report.FrequencyResponse = append(report.FrequencyResponse, responsePoint(p))
	}
	return report
}

func (t *target) compare(ctx context.Context, _ *struct{}) (*reply[comparison], error) {
	c, err := t.space.Compare(ctx)
	return &reply[comparison]{comparison{
		Model:               c.Model,
		Samples:             c.Samples,
		WarmUpSamples:       c.WarmUpSamples,
		Inputs:              c.Inputs,
		Online:              filterReportOf(c.Online),
		Batch:               filterReportOf(c.Batch),
		WKNN:                Accuracy(c.WKNN),
		Mean:                Accuracy(c.Mean),
		Regret:              c.Regret,
		NormalizedRegret:    c.NormalizedRegret,
		History:             convert(c.History, func(p domain.Checkpoint) checkpoint { return checkpoint(p) }),
		ListedUsers:         c.ListedUsers,
		HitRate:             hitRate(c.HitRate),
		RankingInputs:       c.RankingInputs,
		RankingCoefficients: c.RankingCoefficients,
	}}, err
}
