package trials

import (
	"testing"
)

func TestBandsInterpolateBetweenTrials(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   Band
	}{
		{[]float64{7}, Band{Low: 7, Median: 7, High: 7}},
		{[]float64{10, 0}, Band{Low: 1, Median: 5, High: 9}},
		{[]float64{3, 1, 4, 10, 5, 9, 2, 6, 8, 0, 7}, Band{Low: 1, Median: 5, High: 9}},
	} {
		if got := bandOf(0, c.values); got != c.want {
			t.Errorf("%v gives %+v", c.values, got)
		}
	}
}
