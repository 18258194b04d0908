package cold

import (
	"fmt"
	"iter"
	"math"

	"thaw/internal/graphfilter"
	"thaw/internal/index"
)

// spans are ages, counted in the site's likes since an item was added. So a quiet week ages nothing, and all the
// items of one batch are equally old. An item is within a span until it has come round twice.
var spans = [...]int64{64, 1024, 16384}

// stages name the sets of index.LittleRated.
var stages = [...]string{"unrated", "few ratings", "some ratings"}

// A cohort is the items of one age and one stage, and is numbered age·len(stages) + stage. The last age is that of
// the items beyond every span. Those of them that have some ratings are left to the graph.
const cohorts = (len(spans)+1)*len(stages) - 1

var (
	// priorShares of the likes are hopeful of what is new, since an item that is never shown is never liked. They
	// are not of what is old, or came with the first import.
	priorShares = graphfilter.Filter{
		0.06, 0.08, 0.12,
		0.04, 0.04, 0.04,
		0.02, 0.02, 0.02,
		0.003, 0.003,
	}
	// mostLift is neared and never passed, so that a cohort that cannot reach a page is not read. It is lower for
	// items that the graph can find by itself.
	mostLift = [cohorts]float32{
		100, 30, 30,
		100, 20, 20,
		60, 10, 10,
		30, 10,
	}
)

const (
	// A cohort's share is divided among its items and this many imagined ones, so that a lone item does not get it all.
	imaginedItems = 30
	priorLikes    = 3    // what a prior share is worth
	rateMemory    = 1000 // about how many likes a share remembers
)

// ratesPrior is the filter whose coefficients are the cohorts' shares of the likes. Moment holds the likes that
// each got, and the diagonal of Gram the likes that each was there for.
func ratesPrior() index.FilterRecord {
	names := make([]string, cohorts)
	for cohort := range names {
		if names[cohort] = stages[cohort%len(stages)]; cohort/len(stages) < len(spans) {
			names[cohort] += fmt.Sprint(" within ", spans[cohort/len(stages)])
		}
	}
	return index.NewFilter(prefix+"rates", names, priorShares)
}

// agesPrior is the record of which items are how old. Samples counts likes, and Moment holds the next item key
// as of the last two times that each span came round.
func agesPrior() index.FilterRecord {
	var names []string
	for _, span := range spans {
		names = append(names, fmt.Sprint(span), fmt.Sprint(span, " before"))
	}
	return index.NewFilter(prefix+"ages", names, make(graphfilter.Filter, len(names)))
}

// advance moves the clock of ages on by some likes.
func advance(ages *index.FilterRecord, likes int64, nextKey int32) {
	for i, span := range spans {
		if (ages.Samples+likes)/span > ages.Samples/span {
			ages.Moment[2*i], ages.Moment[2*i+1] = float64(nextKey), ages.Moment[2*i]
		}
	}
	ages.Samples += likes
}

// census is the cohorts as they stand.
type census struct {
	ix    *index.Index
	from  [len(spans) + 1]int32 // the lowest key of each age
	sizes [cohorts + 1]int
}

func takeCensus(ix *index.Index, ages *index.FilterRecord) census {
	c := census{ix: ix}
	for i := range spans {
		c.from[i] = int32(ages.Moment[2*i+1])
	}
	for stage := range stages {
		younger := 0
		for age, from := range c.from {
			within := ix.LittleRated()[stage].CountFrom(from)
			c.sizes[age*len(stages)+stage], younger = within-younger, within
		}
	}
	return c
}

// of returns an item's cohort, or cohorts if it is in none.
func (c *census) of(key int32) int {
	stage, held := c.ix.Stage(key)
	if !held {
		return cohorts
	}
	age := 0
	for key < c.from[age] {
		age++
	}
	return age*len(stages) + stage
}

// members yields a cohort's items, the latest first.
func (c *census) members(cohort int) iter.Seq[int32] {
	age, end := cohort/len(stages), c.ix.ItemKeys()
	if age > 0 {
		end = c.from[age-1]
	}
	return func(yield func(int32) bool) {
		for key := range c.ix.LittleRated()[cohort%len(stages)].Below(end) {
			if key < c.from[age] || !yield(key) {
				return
			}
		}
	}
}

// rate is the chance that the next like is of one typical item of a cohort.
func (c *census) rate(shares graphfilter.Filter, cohort int) float32 {
	return float32(shares[cohort]) / float32(c.sizes[cohort]+imaginedItems)
}

// learnRates takes in that of some likes, these went to each cohort. A share is the mean of a Gamma–Poisson model.
func (c *census) learnRates(f *index.FilterRecord, likes float64, got [cohorts]float64) {
	diagonal := 0
	for cohort, size := range c.sizes[:cohorts] {
		exposure := likes * float64(size) / float64(size+imaginedItems)
		kept := math.Exp(-(exposure + got[cohort]) / rateMemory)
		f.Gram[diagonal], f.Moment[cohort] = kept*f.Gram[diagonal]+exposure, kept*f.Moment[cohort]+got[cohort]
		f.Coefficients[cohort] = min(1, (f.Moment[cohort]+priorLikes)/(f.Gram[diagonal]+priorLikes/priorShares[cohort]))
		diagonal += cohorts - cohort
	}
}
