package check

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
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

// Near requires two numbers that differ by at most tolerance.
func Near[T num.Scalar](t testing.TB, what string, got, want T, tolerance float64) {
	t.Helper()
	requireFinite(t, what, tolerance)
	if !(num.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.3g (off by %.3g)", what, got, want, tolerance, num.Abs(got-want))
	}
}

// Close requires two matrices of one shape whose entries differ by at most tolerance.
func Close[T num.Scalar](t testing.TB, what string, got, want linalg.Matrix[T], tolerance float64) {
	t.Helper()
	requireFinite(t, what, tolerance)
	if got.Rows() != want.Rows() || got.Cols() != want.Cols() {
		t.Fatalf("%s is %d×%d, want %d×%d", what, got.Rows(), got.Cols(), want.Rows(), want.Cols())
	}
	for j := range got.Cols() {
		for i := range got.Rows() {
			if !(num.Abs(got.At(i, j)-want.At(i, j)) <= tolerance) {
				t.Fatalf("%s (%d×%d): entry (%d, %d) is %v, want %v",
					what, got.Rows(), got.Cols(), i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}
