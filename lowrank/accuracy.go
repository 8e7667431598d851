package lowrank

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// Up to this many multiplications, the error is computed from every entry.
const exactWork = 1 << 31

// measure returns the accuracy of an approximation that was built with omega.
func (s source[T]) measure(ctx context.Context, f Factors[T], omega kron.TestMatrix[T], opts Options) (Accuracy, error) {
	if opts.Audit == NoAudit {
		return unmeasured, nil
	}
	if s.stored && num.Product(s.rows, s.cols, f.F.Cols()+64) <= exactWork {
		residual, norm, err := s.exactNorms(f)
		return Accuracy{RelativeError: relative(residual, norm), Reliable: true}, err
	}
	siteDims, err := probes.SiteDims(s.oracle, omega)
	if err != nil {
		return Accuracy{}, err
	}
	_, general := s.oracle.(kron.Operator[T])
	audit, err := drawAudit[T](siteDims, !general, opts)
	if err != nil {
		return Accuracy{}, err
	}
	images, err := s.sketch(ctx, audit)
	if err != nil {
		return Accuracy{}, err
	}
	accuracy, err := s.estimate(f, audit, images)
	accuracy.Reliable = len(siteDims) <= 3 || isComplete(audit)
	return accuracy, err
}

func drawAudit[T linalg.Scalar](siteDims []int, factored bool, opts Options) (kron.TestMatrix[T], error) {
	if num.Product(siteDims...) <= opts.auditProbes() {
		return probes.Basis[T]{SiteDims: siteDims}, nil
	}
	if !factored {
		return sketches.Audit[T](siteDims[0], opts.auditProbes(), opts.Seed)
	}
	return krsketch.New[T](siteDims, opts.auditProbes(), krsketch.Options{Seed: stream.Derive(opts.Seed, stream.Audit)})
}

func isComplete[T linalg.Scalar](omega kron.TestMatrix[T]) bool {
	_, complete := omega.(probes.Basis[T])
	return complete
}

// relative counts any error in a zero matrix as total.
func relative(residual, norm float64) float64 {
	if residual == 0 {
		return 0
	}
	return residual / cmp.Or(norm, residual)
}

// exactNorms returns ‖A − Â‖ and ‖A‖ for stored entries.
func (s source[T]) exactNorms(f Factors[T]) (residual, norm float64, err error) {
	height := max(1, (1<<19)/max(1, s.cols))
	for top := 0; top < s.rows && err == nil; top += height {
		bottom := min(s.rows, top+height)
		var panel linalg.Matrix[T]
		if dense, ok := s.oracle.(block.Dense[T]); ok {
			panel = dense.Matrix().RowRange(top, bottom).Clone()
		} else if panel, err = s.oracle.(block.Sparse[T]).Sparse().RowRange(top, bottom).Dense(); err != nil {
			break
		}
		err = linalg.Gemm(panel, -1, s.u.RowRange(top, bottom), s.v.H(), 1)
		norm = math.Hypot(norm, panel.Norm())
		err = errors.Join(err, linalg.Gemm(panel, -1, f.F.RowRange(top, bottom), f.G.H(), 1))
		residual = math.Hypot(residual, panel.Norm())
	}
	return residual, norm, err
}

// estimate compares the images of the audit probes with those under Â. It destroys them.
func (s source[T]) estimate(f Factors[T], audit kron.TestMatrix[T], images linalg.Matrix[T]) (Accuracy, error) {
	scale := vec.UnitScale(images.Norm())
	squares := func(m linalg.Matrix[T]) []float64 {
		samples := make([]float64, m.Cols())
		for j := range samples {
			samples[j] = math.Pow(scale*m.ColRange(j, j+1).Norm(), 2) * float64(m.Cols())
		}
		return samples
	}
	weights, err := audit.AdjointMul(f.G)
	if err != nil || images.Cols() == 0 {
		return Accuracy{Reliable: true}, err
	}
	approximate, err := linalg.Mul(f.F, weights.H())
	if err != nil {
		return Accuracy{}, err
	}
	whole := squares(images)
	if err := images.AddScaled(-1, approximate); err != nil {
		return Accuracy{}, err
	}
	residual, residualSpread := rootMean(squares(images))
	norm, normSpread := rootMean(whole)
	if isComplete(audit) {
		return Accuracy{RelativeError: relative(residual, norm), Reliable: true}, nil
	}
	if exact, known := s.centredNorm(s.norm); s.stored && known {
		norm, normSpread = scale*exact, 0
	} else {
		// ‖Â‖ is known, so the probes need to find only how ‖A‖ differs from it.
		_, _, core, err := f.reduced()
		if err != nil {
			return Accuracy{}, err
		}
		for j, square := range squares(approximate) {
			whole[j] += math.Pow(scale*core.Norm(), 2) - square
		}
		if corrected, spread := rootMean(whole); corrected > 0 && spread < normSpread {
			norm, normSpread = corrected, spread
		}
	}
	share := relative(residual, norm)
	return Accuracy{share, share * math.Hypot(residualSpread, normSpread), true}, nil
}

// rootMean returns the root of the mean of some samples, and its relative standard error.
func rootMean(samples []float64) (root, spread float64) {
	mean, deviation := stat.MeanStdDev(samples, nil)
	if !(mean > 0) {
		return 0, 0
	}
	return math.Sqrt(mean), deviation / (2 * mean * math.Sqrt(float64(len(samples))))
}
