package recovery

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/linalg"
)

// regression is a least-squares fit, in the units of the scaled system.
type regression[T linalg.Scalar] struct {
	coefficients, residual []T

	errors            []float64 // These standard errors still lack Student's factor.
	residualDeviation float64   // This is σ = ‖residual‖/√(queries − parameters).
}

// regress fits answers whose largest is close to 1.
func (p *Plan[T]) regress(answers []T) (regression[T], error) {
	isComplex := func(answer T) bool { return math.Abs(num.Imag(answer)) > roundingShare }
	if p.family.qubits == 0 || slices.ContainsFunc(answers, isComplex) {
		return regress(p, p.system(), answers)
	}
	// Real energies give a Hermitian fit, at a quarter of the work.
	system := block.View(p.family.size, p.count, num.Convert[float64](p.forms)).T()
	return regress(p, system, num.Convert[float64](answers))
}

// regress solves a system over S, which is real where T need not be.
func regress[T, S linalg.Scalar](p *Plan[T], system linalg.Matrix[S], answers []S) (r regression[T], err error) {
	residual := linalg.FromVector(answers).Clone()
	fit, err := linalg.LeastSquares(system, residual)
	if err != nil {
		return r, err
	}
	if fit.Rank < p.family.size {
		return r, explainRank(p, fit.Root)
	}
	block.Gemm(residual, -1, system, fit.X, 1)
	r.coefficients = num.Convert[T](fit.X.Col(0))
	r.residual = num.Convert[T](residual.Col(0))
	spare := p.spare()
	if spare == 0 {
		return r, nil
	}
	// The fit absorbs a degree of freedom for each parameter, so the squared residual is spare times the variance.
	rounding := num.Epsilon * vec.Norm(answers) / math.Sqrt(float64(p.count))
	r.residualDeviation = max(residual.Norm()/math.Sqrt(float64(spare)), rounding)
	replicates := wildBootstrap(system, fit.Root, residual.Col(0), p.seed)

	// The usual covariance is σ²·(S*·S)⁻¹ = σ²·Root·Root*, for the system S. It assumes equal variances.
	// The bootstrap's is the mean square of its replicates, times count/spare for the lost degrees of freedom.
	// The larger counts.
	toBootstrapError := math.Sqrt(float64(p.count) / float64(spare*replicates.Cols()))
	r.errors = rowNorms(fit.Root)
	for k, norm := range rowNorms(replicates) {
		r.errors[k] = max(r.residualDeviation*r.errors[k], norm*toBootstrapError)
	}
	return r, nil
}

func rowNorms[S linalg.Scalar](m linalg.Matrix[S]) []float64 {
	norms := make([]float64, m.Rows())
	for j := range m.Cols() {
		for i, value := range m.Col(j) {
			norms[i] += num.Abs2(value)
		}
	}
	for i, square := range norms {
		norms[i] = math.Sqrt(square)
	}
	return norms
}

// wildBootstrap returns replicates of the coefficients' error, as columns: the fits to the residuals with random signs
// (Wu, 1986). That allows for unequal variances, as when a form is large in the same queries as the residual.
func wildBootstrap[S linalg.Scalar](system, root linalg.Matrix[S], residual []S, seed uint64) linalg.Matrix[S] {
	const draws = 128
	flipped := linalg.New[S](len(residual), draws)
	for j := range draws {
		rng := stream.New(seed, stream.Resampling, j, 0)
		column := flipped.Col(j)
		for i, value := range residual {
			sign := float64(2*rng.IntN(2) - 1)
			column[i] = value * num.FromReal[S](sign)
		}
	}
	// The pseudoinverse of the system is root·root*·system*.
	return block.Mul(root, block.Mul(root.H(), block.Mul(system.H(), flipped)))
}
