package http

import (
	"context"
	"net/http"
	"time"

	"thaw/internal/results"
)

func (s *Server) resultRoutes() {
	register(s, route{
		id: "getResults", method: http.MethodGet, path: "/admin/results", tag: adminTag,
		summary: "See what lists have led to",
		description: "Counts the lists that were served, and the clicks and purchases that were sent with their list_id, " +
			"and sets Thaw's lists against the holdout's. Intervals are at 95%, and count users, not lists. Another " +
			"replica's counts may be five seconds behind.",
	}, (*target).getResults)
}

type resultsInput struct {
	Days      int    `query:"days" minimum:"1" maximum:"400" default:"30" doc:"How many days to report, today included. Days are in UTC."`
	Placement string `query:"placement" doc:"Only this placement."`
}

type resultsReport struct {
	From       string                `json:"from" format:"date"`
	To         string                `json:"to" format:"date"`
	Summary    string                `json:"summary" doc:"What the counts show, in plain sentences."`
	Overall    GroupComparison       `json:"overall" doc:"All of placements together."`
	Placements []placementComparison `json:"placements" doc:"Each placement, over the days on which it had lists in both groups. Lists that named no user are left out."`
	Rows       []resultsRow          `json:"rows" doc:"By day, placement and group. A response is counted on the day of its list."`
}

type resultsRow struct {
	Day       string `json:"day" format:"date"`
	Placement string `json:"placement" doc:"Empty for lists that were given none, and (other) for those beyond a day's 100."`
	Group     string `json:"group" enum:"thaw,holdout"`
	Tally
}

// Tally is what some lists led to.
type Tally struct {
	Users            int64     `json:"users" doc:"An estimate, to about 4%. A list that named no user counts as one."`
	Lists            int64     `json:"lists"`
	Clicks           int64     `json:"clicks" doc:"Events of the types click and view."`
	Purchases        int64     `json:"purchases"`
	ClickRate        float64   `json:"click_rate" doc:"Clicks for each list."`
	ClickInterval    *interval `json:"click_rate_interval" doc:"Null with too few users."`
	PurchaseRate     float64   `json:"purchase_rate" doc:"Purchases for each list."`
	PurchaseInterval *interval `json:"purchase_rate_interval" doc:"Null with too few users."`
}

type interval struct {
	_    struct{} `nullable:"true"`
	Low  float64  `json:"low"`
	High float64  `json:"high"`
}

// GroupComparison sets the users who got Thaw's lists against the holdout.
type GroupComparison struct {
	Thaw         Tally `json:"thaw"`
	Holdout      Tally `json:"holdout"`
	ClickLift    lift  `json:"click_lift"`
	PurchaseLift lift  `json:"purchase_lift"`
}

type placementComparison struct {
	Placement string `json:"placement"`
	Summary   string `json:"summary"`
	GroupComparison
}

type lift struct {
	Verdict  results.Verdict `json:"verdict" enum:"higher,lower,no_clear_difference,too_little_data" doc:"Thaw's rate, beside the holdout's."`
	Value    *float64        `json:"value" doc:"0.2 means a rate a fifth higher. Null with too little data, or where a group had no response."`
	Interval *interval       `json:"interval" doc:"Null when value is."`
}

func (t *target) getResults(ctx context.Context, in *resultsInput) (*reply[resultsReport], error) {
	r, err := t.space.Results(ctx, t.service, results.Query(*in))
	return &reply[resultsReport]{resultsReport{
		From: dateOf(r.From), To: dateOf(r.To), Summary: r.Summary(), Overall: groupComparisonOf(r.Overall),
		Placements: convert(r.Placements, func(c results.Comparison) placementComparison {
			return placementComparison{c.Placement, c.Summary(), groupComparisonOf(c)}
		}),
		Rows: convert(r.Rows, func(row results.Row) resultsRow {
			return resultsRow{dateOf(row.Day), row.Placement, row.Group.String(), tallyOf(row.Tally)}
		}),
	}}, err
}

func dateOf(day results.Day) string { return day.Time().Format(time.DateOnly) }

func groupComparisonOf(c results.Comparison) GroupComparison {
	return GroupComparison{tallyOf(c.Thaw), tallyOf(c.Holdout), liftOf(c.Clicks), liftOf(c.Purchases)}
}

func tallyOf(t results.Tally) Tally {
	return Tally{
		Users: t.Users, Lists: t.Lists, Clicks: t.Clicks.Count, Purchases: t.Purchases.Count,
		ClickRate: t.Clicks.Value, ClickInterval: intervalOf(t.Clicks.Interval),
		PurchaseRate: t.Purchases.Value, PurchaseInterval: intervalOf(t.Purchases.Interval),
	}
}

func liftOf(l results.Lift) lift {
	if l.Interval == nil {
		return lift{Verdict: l.Verdict}
	}
	return lift{l.Verdict, &l.Value, intervalOf(l.Interval)}
}

func intervalOf(i *results.Interval) *interval {
	if i == nil {
		return nil
	}
	return &interval{Low: i.Low, High: i.High}
}
