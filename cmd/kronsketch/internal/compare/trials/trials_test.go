package trials

import (
	"context"
	"fmt"
	"testing"
)

func TestBandsInterpolateBetweenTrials(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   Band
	}{
		{[]float64{7}, Band{7, 7, 7}},
		{[]float64{10, 0}, Band{1, 5, 9}},
		{[]float64{3, 1, 4, 10, 5, 9, 2, 6, 8, 0, 7}, Band{1, 5, 9}},
	} {
		if got := bandOf(c.values); got != c.want {
			t.Errorf("%v gives %+v", c.values, got)
		}
	}
}

// Real Rademacher probes take so few values that they miss a direction of this subspace.
func Example() {
	job := InjectivityJob{Plan: Plan{Probes: []int{24}, Trials: 9}, Sites: 8, Rank: 16, Subspace: Hadamard}
	curves, err := job.Run(context.Background())
	for _, curve := range curves[0][:3] {
		fmt.Println(curve.Method, curve.Bands[0].Median > 0, err)
	}
	// Output:
	// gaussian true <nil>
	// real-gaussian true <nil>
	// real-rademacher false <nil>
}
