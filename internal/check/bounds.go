package check

import (
	"math"
	"testing"
)

// Between requires a number from least to most. Unlike a test of got > most, it fails on NaN.
func Between(t testing.TB, what string, got, least, most float64) {
	t.Helper()
	if !(least <= got && got <= most) {
		t.Errorf("%s is %.4g, want from %.4g to %.4g", what, got, least, most)
	}
}

// AtMost requires a size, such as an error, from 0 to most.
func AtMost(t testing.TB, what string, got, most float64) {
	t.Helper()
	requireFinite(t, what, most)
	Between(t, what, got, 0, most)
}

// requireFinite refuses a tolerance that any result would meet. Many are worked out from the result itself.
func requireFinite(t testing.TB, what string, tolerance float64) {
	t.Helper()
	if math.IsInf(tolerance, 0) {
		t.Errorf("%s has the tolerance %v", what, tolerance)
	}
}
