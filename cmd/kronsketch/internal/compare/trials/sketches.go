package trials

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

// LeastError is the floor of a low-rank error. A ratio of smaller ones would compare only rounding.
const LeastError = 1e-13

// SketchJob tries every family of sketches on a matrix.
type SketchJob struct {
	Plan
	Base krsketch.Base // This is for the Khatri–Rao sketch.
}

// sketchNames puts the Gaussian baseline first.
func sketchNames() []string {
	isGaussian := func(name string) bool { return name == sketches.Gaussian }
	others := slices.DeleteFunc(sketches.Names(), isGaussian)
	return append([]string{sketches.Gaussian}, others...)
}

// Check refuses a job that could not run on a matrix of this size.
func (j SketchJob) Check(rows, cols int) error {
	if most := min(rows, cols); j.mostProbes() >= most {
		return fmt.Errorf("%d probes are no sketch of a %d×%d matrix; use fewer than %d",
			j.mostProbes(), rows, cols, most)
	}
	bytes := sysmem.Bytes[float64](4, rows+cols, j.mostProbes())
	return sysmem.Check(fmt.Sprintf("sketches with %d probes", j.mostProbes()), bytes)
}

// measurement returns one number about a sketch, which was drawn from a seed at some time.
type measurement[T num.Scalar] func(omega kron.TestMatrix[T], seed uint64, start time.Time) (float64, error)

// eachSketch takes the families in turn within each trial, so that all meet the same load on the machine.
func eachSketch[T num.Scalar](
	ctx context.Context, j SketchJob, a kron.Operator[T], measure measurement[T],
) ([][]Curve, error) {
	_, cols := a.Dims()
	names := sketchNames()
	trial := func(seed uint64, record recorder) error {
		for size, count := range j.Probes {
			for method, name := range names {
				family := sketches.Kind{Name: name}
				if family.Factored() {
					family.Base = j.Base
				}
				start := time.Now()
				omega, err := sketches.Draw[T](family, cols, count, seed)
				if err != nil {
					return err
				}
				value, err := measure(omega, seed, start)
				if err != nil {
					return err
				}
				record(0, method, size, value)
			}
		}
		return nil
	}
	return j.run(ctx, experiment{quantities: 1, methods: names, workers: 1, trial: trial})
}

// LowRank returns two quantities for the randomized SVD with no oversampling: its error over the
// Gaussian sketch's median error, and its relative error.
func LowRank[T num.Scalar](ctx context.Context, j SketchJob, a kron.Operator[T]) ([][]Curve, error) {
	curves, err := eachSketch(ctx, j, a, func(omega kron.TestMatrix[T], seed uint64, _ time.Time) (float64, error) {
		svd, err := lowrank.RSVD(ctx, a, omega, lowrank.Options{Seed: seed})
		return max(LeastError, svd.RelativeError), err
	})
	if err != nil {
		return nil, err
	}
	missed := curves[0]
	ratios := make([]Curve, len(missed))
	for method, curve := range missed {
		ratios[method].Method = curve.Method
		for size, band := range curve.Bands {
			baseline := missed[0].Bands[size].Median
			ratio := Band{band.Probes, band.Median / baseline, band.Low / baseline, band.High / baseline}
			ratios[method].Bands = append(ratios[method].Bands, ratio)
		}
	}
	return [][]Curve{ratios, missed}, nil
}

// Speed returns one quantity: the seconds to draw Ω and form A·Ω.
func Speed[T num.Scalar](ctx context.Context, j SketchJob, a kron.Operator[T]) ([][]Curve, error) {
	return eachSketch(ctx, j, a, func(omega kron.TestMatrix[T], _ uint64, start time.Time) (float64, error) {
		_, err := kron.SketchRight(ctx, a, omega)
		return max(time.Since(start), time.Nanosecond).Seconds(), err // Some clocks are too coarse to tick.
	})
}

// RandomMatrix returns a dense matrix to time the sketches on.
func RandomMatrix[T num.Scalar](rows, cols int, seed uint64) (kron.Operator[T], error) {
	if err := sysmem.Check(fmt.Sprintf("a %d×%d matrix", rows, cols), sysmem.Bytes[T](rows, cols)); err != nil {
		return nil, err
	}
	a := linalg.New[T](rows, cols)
	parallel.For(cols, func(c int) {
		rng := stream.New(seed, stream.Trials, c, 1)
		parts := num.Floats(a.Col(c))
		for i := range parts {
			parts[i] = rng.Float64() - 0.5
		}
	})
	return kron.FromMatrix(a), nil
}
