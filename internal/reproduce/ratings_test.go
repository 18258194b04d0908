package reproduce

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
	generated "thaw/internal/sample"
)

func smallSet(t *testing.T) *ratingSet {
	t.Helper()
	set, err := newRatingSet(generated.Generate(generated.Options{Seed: 2, Users: 60, Items: 80, Ratings: 1500}))
	if err != nil {
		t.Fatal(err)
	}
	return set
}

// Remark 1 of the paper, on which IT2 and AD@10 rely.
func TestShiftsOfTheFinalGraphAreThoseAtEachArrival(t *testing.T) {
	trial := drawRatings(rand.New(rand.NewPCG(1, 0)), smallSet(t))
	for _, v := range trial.stream.samples {
		want := make([]float64, order)
		for k, shift := range trial.shifts[v.signal] {
			want[k] = trial.stream.attachments[v.arrival].Dot(shift)
		}
		if !floats.EqualApprox(v.shifted, want, 1e-5) {
			t.Fatalf("arrival %d, item %d: got %v, want %v", v.arrival, v.signal, v.shifted, want)
		}
	}
}

func TestHiddenRatingsReachNoPredictionOfThem(t *testing.T) {
	set := smallSet(t)
	before := drawRatings(rand.New(rand.NewPCG(1, 0)), set)
	node := before.starting + 5
	_, hidden := before.halves(node)
	profile := set.profiles[slices.Index(set.userIDs, before.userIDs[node])]
	for i, r := range profile {
		if slices.Contains(hidden, r) {
			profile[i].value += 100
		}
	}
	after := drawRatings(rand.New(rand.NewPCG(1, 0)), set)

	if !reflect.DeepEqual(before.givenCosines[:6], after.givenCosines[:6]) {
		t.Error("the hidden half changed the features that IT2 sees")
	}
	for i, v := range before.stream.samples {
		changed := after.stream.samples[i]
		if v.arrival == 5 && (changed.x == v.x || !slices.Equal(changed.shifted, v.shifted)) {
			t.Fatalf("only the value should change, but %+v became %+v", v, changed)
		}
	}
}

func TestDiversityEqualsACountOfSortedLists(t *testing.T) {
	trial := drawRatings(rand.New(rand.NewPCG(1, 0)), smallSet(t))
	// A filter of zeros ties every item, so each list is the first ten that the user did not rate.
	filters := slices.Repeat([]graphfilter.Filter{make(graphfilter.Filter, order)}, len(trial.stream.attachments))
	listed := map[int]bool{}
	for node := trial.starting; node < len(trial.profiles); node++ {
		taken := 0
		for item, x := range trial.signals {
			if x[node] == 0 && taken < listLength {
				listed[item] = true
				taken++
			}
		}
	}
	if got, want := trial.diversity(filters), float64(len(listed))/float64(len(trial.signals)); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
