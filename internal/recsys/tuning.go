package recsys

import (
	"math"
	"os"
	"strconv"
)

func knob(name string, v float64) float64 {
	if s := os.Getenv("K_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}

var (
	affinityFloor                                   = knob("afloor", 1)
	affinitySlope                                   = knob("aslope", 1.5)
	eventFloor                                      = knob("efloor", 1.3)
	itemShrink                                      = knob("ishrink", 5)
	userShrink                                      = knob("ushrink", 3)
	shareDamping                                    = knob("sharedamp", 5)
	searchBudget                                    = knob("budget", 60000)
	widestWindow                                    = knob("window", 3000)
	fitBudget                                       = knob("fitbudget", 4000)
	countDamping                                    = knob("cdamp", 20)
	wide                                            = int(knob("wide", 100))
	hopWidth                                        = int(knob("hopw", 30))
	headLength                                      = int(knob("head", 50))
	warmUsers                                       = int(knob("warm", 1000))
	rarityPower                                     = knob("rarity", 0.5)
	countPower                                      = knob("cpow", 0.5)
	ridgeFit                                        = knob("rfit", 2)
	ridgeRounds                                     = int(knob("rrounds", 2))
	newtonRidge                                     = knob("nridge", 0.5)
	ratingRidge                                     = knob("rridge", 20)
	kA, kB, kC, kD, kE, kF                          = knob("a", 0), knob("b", 0), knob("c", .7), knob("d", .1), knob("e", .02), knob("f", .2)
	rebuilders                                      = int(knob("reb", 200))
	walkDamping                                     = float32(knob("wdamp", 5))
	freshDamping                                    = float32(knob("fresh", 5))
	widePower                                       = knob("wpow", 2)
	shareWide, shareRebuilt, shareHop, sharePopular = float32(knob("sw", .5)), float32(knob("sr", .5)), float32(knob("sh", .1)), float32(knob("sp", .1))
	slopeDamping = float32(knob("sdamp", 10))
	maskDamping                                     = float32(knob("mdamp", .15))
	dropMask                                        = int64(knob("drop", 0))
	rdropMask                                       = int64(knob("rdrop", 0))
)

// PredictVisitor predicts for ratings that are not stored.
func (e *Engine) PredictVisitor(ratings []Rating, ids []string) []float64 {
	_, _ = e.scene.stageVisitor(e.ix, ratings, &ListOptions{})
	keys := make([]int32, len(ids))
	for i, id := range ids {
		keys[i] = e.ix.itemKey(id)
	}
	return e.scene.predict(keys)
}

func pow(x float32, p float64) float32 {
	if p == 0.5 {
		return sqrt(x)
	}
	if p == 2 {
		return x * x
	}
	return float32(math.Pow(float64(x), p))
}

var (
	adaptiveQuestions = 12
	questionItems = int(knob("qi", 50))
	panelRatings = int(knob("qp", 25000))
	qSpread, qFame, qCount = knob("qs", 0.5), knob("qf", 2), knob("qn", 0)
	qCircle, qDoubt        = float32(knob("qc", 1)), float32(knob("qd", 0.8))
)
