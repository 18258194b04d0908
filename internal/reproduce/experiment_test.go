package reproduce

import (
	"math"
	"reflect"
	"runtime"
	"testing"
)

func TestResultsDependOnTheSeedAndNotOnTheCores(t *testing.T) {
	run := func(seed uint64, cores int) (results [2]Result) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		for _, e := range []experiment{
			syntheticExperiment("Filter", filterSignal, printedFilter, &results[0]),
			ratingsExperiment(smallSet(t), &results[1]),
		} {
			e.tuningTrials = 1
			if err := e.run(t.Context(), Options{Runs: 2, Seed: seed}); err != nil {
				t.Fatal(err)
			}
		}
		return results
	}
	first, again, other := run(1, 1), run(1, 4), run(2, 4)
	for i, result := range first {
		if !reflect.DeepEqual(result, again[i]) {
			t.Errorf("%s differs between one core and four", result.Name)
		}
		if reflect.DeepEqual(result.RNMSE, other[i].RNMSE) {
			t.Errorf("%s ignores the seed", result.Name)
		}
	}
}

func TestGridSearchSkipsASettingThatEverDiverged(t *testing.T) {
	settings := grid(BS)
	trials := []gridErrors{
		{BS: {0.1, 0.1, 0.5, 0.3, 0.6, 0.7}},
		{BS: {math.NaN(), math.Inf(1), 0.2, 0.3, 0.6, 0.7}},
	}
	if got := bestSetting(trials, BS, func(Setting) bool { return true }); got != settings[3] {
		t.Errorf("got %+v, want %+v", got, settings[3])
	}
}
