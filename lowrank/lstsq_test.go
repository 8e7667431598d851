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

func TestSketchAndSolve(t *testing.T) { check.Fields(t, testSolve[float64], testSolve[complex128]) }

func testSolve[T linalg.Scalar](t *testing.T) {
	const rows, cols = 701, 21
	rng := check.Rand(1)
	for _, rank := range []int{0, 7, cols} {
		a := check.WithSpectrum[T](rng, rows, cols, decaying(rank, 0.8), false)
		x := check.Mul(a.H(), check.Matrix[T](rng, rows, 3)) // In the row space, so of least norm.
		consistent, noise := check.Mul(a, x), check.Matrix[T](rng, rows, 3)
		q, _, err := linalg.QR(check.Mul(a, check.Matrix[T](rng, cols, rank)))
		check.OK(t, err)
		check.OK(t, noise.AddScaled(-1, check.Mul(q, check.Mul(q.H(), noise))))
		noise.ColRange(2, 3).Scale(0)
		noisy, least := consistent.Clone(), noise.Norm()
		check.OK(t, noisy.AddScaled(1, noise))
		for _, sketch := range sketches.Names() {
			solve := func(b linalg.Matrix[T], refine bool) lowrank.Solution[T] {
				return check.Must(lowrank.SketchAndSolve(t.Context(), kron.FromMatrix(a), b, draw[T](sketch, rows, 4*cols, 1), lowrank.SolveOptions{Refine: refine}))
			}
			check.Close(t, sketch+": a consistent system", solve(consistent, false).X, x, 1e-12)
			rough, refined := solve(noisy, false), solve(noisy, true)
			check.Near(t, sketch+": the residual over the least", rough.Residual/least, 1.2, 0.2+1e-12)
			check.Near(t, sketch+": the estimate of the least", rough.LeastResidual/least, 1, 0.25)
			check.Close(t, sketch+": the refined solution", refined.X, x, 1e-9)
			if check.Near(t, sketch+": the refined residual", refined.Residual, least, 1e-12*least); rough.Rank != rank {
				t.Errorf("%s finds rank %d, not %d", sketch, rough.Rank, rank)
			}
			if !rough.LeastNorm {
				t.Errorf("%s does not vouch for the least norm at rank %d", sketch, rank)
			}
		}
	}
}

// Half of these probes go to the fit, so the sketch's own residual is √2 too small. Twenty
// right-hand sides average the rest of its scatter down to about 3%.
func TestLeastResidualAllowsForTheUnknowns(t *testing.T) {
	a, b := check.Matrix[float64](check.Rand(1), 600, 30), check.Matrix[float64](check.Rand(2), 600, 20)
	psi := draw[float64](sketches.Gaussian, 600, 60, 1)
	got := check.Must(lowrank.SketchAndSolve(t.Context(), kron.FromMatrix(a), b, psi, lowrank.SolveOptions{}))
	least := distance(check.Mul(a, check.Must(linalg.LeastSquares(a, b)).X), b)
	check.Near(t, "the estimate over the least residual", got.LeastResidual/least, 1, 0.1)
}

func TestSmallSystemsAreSolvedExactly(t *testing.T) {
	for _, size := range [][2]int{{0, 0}, {0, 2}, {3, 0}, {1, 1}, {9, 4}, {3, 7}} {
		sparse, a := check.Sparse[complex128](check.Rand(1), size[0], size[1], 2)
		b := check.Matrix[complex128](check.Rand(2), size[0], 2)
		got := check.Must(lowrank.SketchAndSolve(t.Context(), kron.FromSparse(sparse), b, draw[complex128](sketches.SparseStack, size[0], 9, 1), lowrank.SolveOptions{}))
		check.Close(t, "the normal equations", check.Mul(a.H(), check.Mul(a, got.X)), check.Mul(a.H(), b), 1e-12)
		check.Near(t, "the least residual", got.LeastResidual, got.Residual, 0)
	}
}

func TestSketchAndSolveRefusesBadInput(t *testing.T) {
	a := linalg.Identity[float64](200).ColRange(0, 30)
	solve := func(b linalg.Matrix[float64], sketch string, probes int) error {
		_, err := lowrank.SketchAndSolve(t.Context(), kron.FromMatrix(a), b, draw[float64](sketch, 200, probes, 1), lowrank.SolveOptions{})
		return err
	}
	check.Fails(t, solve(linalg.New[float64](199, 1), sketches.Gaussian, 60), "200 rows")
	check.Fails(t, solve(a, sketches.Gaussian, 30), "too small")
	check.Fails(t, solve(a, sketches.CountSketch, 60), "misses part")
	check.Fails(t, solve(check.Build(200, 1, func(int, int) float64 { return math.NaN() }), sketches.Gaussian, 60), "right-hand side", "NaN")
	a.Scale(1e-200)
	huge := check.Build(200, 1, func(int, int) float64 { return 1e200 })
	check.Fails(t, solve(huge, sketches.Gaussian, 60), "overflows")
}

func TestColumnsInDifferentUnits(t *testing.T) {
	const rows = 500
	powers := func(unit float64) linalg.Matrix[float64] {
		return check.Build(rows, 6, func(i, j int) float64 { return math.Pow(unit*float64(i)/rows, float64(j)) })
	}
	b := check.Build(rows, 1, func(i, _ int) float64 { return math.Cos(5 * float64(i) / rows) })
	want := distance(check.Mul(powers(1), check.Must(linalg.LeastSquares(powers(1), b)).X), b)
	for _, probes := range []int{30, rows} {
		got := check.Must(lowrank.SketchAndSolve(t.Context(), kron.FromMatrix(powers(1000)), b, draw[float64](sketches.SparseStack, rows, probes, 1), lowrank.SolveOptions{Refine: true}))
		check.Near(t, "the residual", got.Residual, want, 1e-10)
	}
	a := linalg.Identity[float64](rows).ColRange(0, 40)
	a.SetCol(0, check.Vector[float64](check.Rand(1), rows))
	a.ColRange(0, 1).Scale(1e12)
	_, err := lowrank.SketchAndSolve(t.Context(), kron.FromMatrix(a), b, draw[float64](sketches.SparseCol, rows, 80, 1), lowrank.SolveOptions{})
	check.Fails(t, err, "misses part")
}

func distance(a, b linalg.Matrix[float64]) float64 { return check.Must(a, a.AddScaled(-1, b)).Norm() }
