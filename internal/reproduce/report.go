package reproduce

import (
	"encoding/json"
	"math"

	"gonum.org/v1/gonum/stat"

	"thaw/internal/graphfilter"
)

// Method names a predictor, as the JSON report spells it.
type Method string

// The methods. The last three are not in the paper.
const (
	Online Method = "online" // the proposed filter
	BS     Method = "bs"     // the batch solution
	OKL    Method = "okl"    // online kernel learning
	IT1    Method = "it1"    // inductive transfer without features
	IT2    Method = "it2"    // inductive transfer with features
	WKNN   Method = "wknn"   // the weighted mean of the neighbours
	// OKLPerItem is another reading of OKL on ratings: a model for each item, with Online's η and μ.
	OKLPerItem Method = "okl_per_item"
	Mean       Method = "mean" // always the mean so far
	Bank       Method = "bank" // the server's default model
)

// Report holds every table and figure of the paper.
type Report struct {
	Runs      int       `json:"runs"`
	Seed      uint64    `json:"seed"`
	Source    *Source   `json:"source"`    // nil with no rating set
	MovieLens *Result   `json:"movielens"` // nil with no rating set
	Synthetic Synthetic `json:"synthetic"`
}

// Results lists the experiments that ran, in the order of the paper's first table.
func (r *Report) Results() []*Result {
	results := []*Result{&r.Synthetic.Filter, &r.Synthetic.WMean, &r.Synthetic.Kernel}
	if r.MovieLens != nil {
		results = append(results, r.MovieLens)
	}
	return results
}

// Source describes the part of a rating set that the experiment used.
type Source struct {
	Users         int `json:"users"`
	StartingUsers int `json:"starting_users"`
	Items         int `json:"items"`
	Ratings       int `json:"ratings"`
}

// Synthetic has a result for each way of generating the signal.
type Synthetic struct {
	Filter Result `json:"filter"`
	WMean  Result `json:"wmean"`
	Kernel Result `json:"kernel"`
}

// Result is one experiment. ADAt10 is empty where there are no items.
type Result struct {
	Name             string             `json:"-"`
	Methods          []Method           `json:"-"` // in the order of a table's rows
	RNMSE            map[Method]Figure  `json:"rnmse"`
	ADAt10           map[Method]Figure  `json:"ad_at_10,omitempty"`
	NormalizedRegret Figure             `json:"normalized_regret"`
	Settings         map[Method]Setting `json:"settings"` // what the grid search chose
	Printed          Printed            `json:"-"`
	Trace            Trace              `json:"-"` // of the first run
}

// Figure is a mean over the runs, with their sample standard deviation; that of a single run is 0.
type Figure struct {
	Mean float64 `json:"mean"`
	Sdev float64 `json:"sdev"`
}

func summarize(values []float64) Figure {
	if len(values) == 1 {
		return Figure{Mean: values[0]}
	}
	mean, sdev := stat.MeanStdDev(values, nil)
	return Figure{mean, sdev}
}

// Finite is false for a method that diverged in some run.
func (f Figure) Finite() bool { return math.Abs(f.Mean)+f.Sdev <= math.MaxFloat64 }

// MarshalJSON writes nulls for a method that diverged, since JSON has no infinity.
func (f Figure) MarshalJSON() ([]byte, error) {
	if !f.Finite() {
		return []byte(`{"mean":null,"sdev":null}`), nil
	}
	type plain Figure
	return json.Marshal(plain(f))
}

// Trace follows the online filter through one run.
type Trace struct {
	Snapshots []Snapshot
	Batch     graphfilter.Filter
	Regret    []RegretPoint
}

// Snapshot is the online filter after a number of steps.
type Snapshot struct {
	Step   int
	Filter graphfilter.Filter
}

// RegretPoint is the regret after a number of steps against the best fixed filter of the whole run,
// with Proposition 1's bound for the longest gradient so far.
type RegretPoint struct {
	Step          int
	Regret, Bound float64
}
