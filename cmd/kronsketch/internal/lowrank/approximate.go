package lowrank

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
)

// approximation is the result of any method. For gen-nystrom, outer stands in for the singular vectors.
type approximation[T linalg.Scalar] struct {
	lowrank.SVD[T]
	outer lowrank.Factors[T]
}

// fromSVD takes the results of a method that gives an SVD.
func fromSVD[T linalg.Scalar](svd lowrank.SVD[T], err error) (approximation[T], error) {
	return approximation[T]{SVD: svd}, err
}

// fromFactors takes the results of a method that gives an outer product.
func fromFactors[T linalg.Scalar](outer lowrank.Factors[T], err error) (approximation[T], error) {
	if err != nil {
		return approximation[T]{}, err
	}
	values, err := outer.SingularValues()
	if err != nil {
		return approximation[T]{}, err
	}
	svd := lowrank.SVD[T]{S: values, Mean: outer.Mean, Accuracy: outer.Accuracy}
	return approximation[T]{SVD: svd, outer: outer}, nil
}

// rightProbes returns the number of columns of Ω.
func (j *job) rightProbes() int {
	return j.opts.Rank + min(j.oversample, j.in.Cols-j.opts.Rank)
}

// leftProbes returns the number of columns of Ψ, which a two-sided method needs to be wider than Ω.
func (j *job) leftProbes() int {
	const ratio, leastExcess = 1.5, 4
	right := float64(j.rightProbes())
	wanted := math.Ceil(max(ratio*right, right+leastExcess))
	return int(min(float64(j.in.Rows), wanted))
}

func approximate[T linalg.Scalar](ctx context.Context, j *job) (approximation[T], error) {
	factorBytes := sysmem.Bytes[T](2, j.in.Rows+j.in.Cols, j.rightProbes())
	if err := sysmem.Check(fmt.Sprintf("factors of rank %d", j.rightProbes()), factorBytes); err != nil {
		return approximation[T]{}, err
	}
	omega, err := sketches.Draw[T](j.Family, j.in.Cols, j.rightProbes(), j.Seed)
	var psi kron.TestMatrix[T]
	if err == nil && j.isTwoSided() {
		psi, err = sketches.Draw[T](j.Family, j.in.Rows, j.leftProbes(), stream.Derive(j.Seed, stream.LeftSketch))
	}
	if err != nil {
		return approximation[T]{}, err
	}
	if j.streaming && j.in.Streams() {
		return approximateStream(ctx, j, omega, psi)
	}
	a, err := matrixfile.Load[T](j.in.File)
	if err != nil {
		return approximation[T]{}, err
	}
	switch j.method {
	case methodRSVD:
		return fromSVD(lowrank.RSVD(ctx, a, omega, j.opts))
	case methodNystrom:
		return fromSVD(lowrank.Nystrom(ctx, a, omega, j.opts))
	case methodGenNystrom:
		return fromFactors(lowrank.GeneralizedNystrom(ctx, a, omega, psi, j.opts))
	}
	return fromSVD(lowrank.GeneralizedNystromSVD(ctx, a, omega, psi, j.opts))
}

// approximateStream sketches the file piece by piece, under a progress bar.
func approximateStream[T linalg.Scalar](
	ctx context.Context, j *job, omega, psi kron.TestMatrix[T],
) (approximation[T], error) {
	sketch, err := lowrank.NewStream(omega, psi, j.opts)
	if err != nil {
		return approximation[T]{}, err
	}
	add := sketch.AddColumns
	if j.in.ByRows {
		add = sketch.AddRows
	}
	show, remove := j.Console.Progress("lowrank")
	defer remove()
	done := 0.0
	err = matrixfile.Stream(j.in.File, func(piece linalg.Matrix[T]) error {
		done += float64(piece.Rows()*piece.Cols()) / float64(j.in.Rows) / float64(j.in.Cols)
		if show != nil {
			show(done)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return add(piece)
	})
	if err != nil {
		return approximation[T]{}, err
	}
	if j.method == methodGenNystrom {
		return fromFactors(sketch.Factors())
	}
	return fromSVD(sketch.SVD())
}
