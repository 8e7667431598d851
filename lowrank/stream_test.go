package lowrank_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

func TestStreamMatchesTheWholeMatrix(t *testing.T) {
	check.Fields(t, testStream[float64], testStream[complex128])
}

func testStream[T linalg.Scalar](t *testing.T) {
	const rows, cols = 83, 101
	a := check.Matrix[T](check.Rand(1), rows, cols)
	for _, sketch := range []string{sketches.SparseStack, sketches.SparseRTT, sketches.KhatriRao} {
		for _, centering := range []lowrank.Centering{"", lowrank.CenterRows, lowrank.CenterColumns} {
			omega, psi, opts := draw[T](sketch, cols, 10, 1), draw[T](sketch, rows, 15, 2), lowrank.Options{Rank: 8, Center: centering}
			want := check.Must(lowrank.GeneralizedNystrom(t.Context(), kron.FromMatrix(a), omega, psi, opts))
			for _, step := range []int{1, 45} {
				byColumns, byRows := check.Must(lowrank.NewStream(omega, psi, opts)), check.Must(lowrank.NewStream(omega, psi, opts))
				for at := 0; at < cols; at += step {
					check.OK(t, byColumns.AddColumns(a.ColRange(at, min(cols, at+step))))
					check.OK(t, byRows.AddRows(a.RowRange(min(rows, at), min(rows, at+step))))
				}
				for _, got := range []lowrank.Factors[T]{check.Must(byColumns.Factors()), check.Must(byRows.SVD()).Factors(), check.Must(byRows.Factors())} {
					check.Close(t, "Â", check.Must(linalg.Mul(got.F, got.G.H())), check.Must(linalg.Mul(want.F, want.G.H())), 1e-10)
					check.Near(t, "the error", got.RelativeError, want.RelativeError, 4*got.Uncertainty)
					check.AtMost(t, "its uncertainty", got.Uncertainty, 0.15*want.RelativeError)
				}
			}
		}
	}
}

func TestStreamRefusesPiecesAndGoesOn(t *testing.T) {
	a := check.WithSpectrum[float64](check.Rand(1), 30, 20, []float64{2, 1}, false)
	s := check.Must(lowrank.NewStream(draw[float64](sketches.Gaussian, 20, 4, 1), draw[float64](sketches.Gaussian, 30, 7, 2), lowrank.Options{}))
	check.OK(t, s.AddColumns(a.ColRange(0, 5)))
	check.Fails(t, s.AddRows(a.RowRange(0, 1)), "not both")
	check.Fails(t, s.AddColumns(a), "cannot take 20 more")
	check.Fails(t, s.AddColumns(linalg.New[float64](29, 1)), "length 29")
	check.Fails(t, s.AddColumns(check.Build(30, 2, func(int, int) float64 { return math.Inf(1) })), "columns 5 to 6", "infinity")
	_, err := s.SVD()
	check.Fails(t, err, "5 of the 20 columns")
	check.OK(t, s.AddColumns(a.ColRange(5, 20)))
	check.Near(t, "the error", trueError(a, check.Must(s.Factors())), 0, 1e-13)
}
