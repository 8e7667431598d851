package check_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// witness notes a failure in place of reporting it.
type witness struct {
	testing.TB
	failed bool
}

func (w *witness) Errorf(string, ...any) { w.failed = true }
func (w *witness) Fatalf(string, ...any) { w.failed = true }

func TestComparisonsCanFail(t *testing.T) {
	for name, compare := range map[string]func(t testing.TB, got, limit float64){
		"Near":   func(t testing.TB, got, limit float64) { check.Near(t, "", got, 0, limit) },
		"AtMost": func(t testing.TB, got, limit float64) { check.AtMost(t, "", got, limit) },
		"Close": func(t testing.TB, got, limit float64) {
			check.Close(t, "", linalg.FromVector([]float64{0, got}), linalg.New[float64](2, 1), limit)
		},
	} {
		for _, c := range []struct {
			got, limit float64
			fails      bool
		}{
			{0, 0, false}, {1, 1, false}, {2, 1, true}, {-2, 1, true},
			{math.NaN(), 1, true}, {0, math.NaN(), true}, {0, math.Inf(1), true},
		} {
			w := witness{TB: t}
			compare(&w, c.got, c.limit)
			if w.failed != c.fails {
				t.Errorf("%s of %v with the limit %v: failed is %v", name, c.got, c.limit, w.failed)
			}
		}
	}
}
