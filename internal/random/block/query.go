package block

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Oracle is kron.Oracle, and V is kron.Vector. They cannot be named here, since kron imports this package.
type Oracle[T num.Scalar, V ~[][]T] interface {
	ApplyKron(ctx context.Context, dst []T, v V) error
}

// Probes supplies the vectors of a Query, in the form that the oracle takes.
type Probes[T num.Scalar, V ~[][]T] struct {
	// Expand writes probe j out in full, for an oracle that takes blocks. It is called concurrently.
	Expand func(dst []T, j int) error
	// Batch returns the space that expanded probes pass through. No other oracle causes a call.
	Batch func() (linalg.Matrix[T], error)

	// Factors returns probe j as a Kronecker vector. It is nil if the probes are not of that form.
	Factors func(j int) (V, error)
	// ErrNoFactors is the result if Factors is nil and the oracle takes only Kronecker vectors.
	ErrNoFactors error
}

// Query fills the columns of dst with the images of the probes from first on.
// The oracle gets one call at a time: for a batch of probes if it takes blocks, and else for one.
func Query[T num.Scalar, V ~[][]T](
	ctx context.Context, dst linalg.Matrix[T], a Oracle[T, V], probes Probes[T, V], first int,
) error {
	if operator, ok := a.(Applier[T]); ok {
		return queryInBatches(ctx, dst, operator, probes, first)
	}
	if probes.Factors == nil {
		return probes.ErrNoFactors
	}
	return parallel.Try(ctx, 1, dst.Cols(), func(_, j int) error {
		probe, err := probes.Factors(first + j)
		if err != nil {
			return err
		}
		return a.ApplyKron(ctx, dst.Col(j), probe)
	})
}

func queryInBatches[T num.Scalar, V ~[][]T](
	ctx context.Context, dst linalg.Matrix[T], a Applier[T], probes Probes[T, V], first int,
) error {
	space, err := probes.Batch()
	if err != nil {
		return err
	}
	for from := 0; from < dst.Cols(); from += space.Cols() {
		to := min(dst.Cols(), from+space.Cols())
		batch := space.ColRange(0, to-from)
		err := parallel.Try(ctx, parallel.Threads(), batch.Cols(), func(_, j int) error {
			return probes.Expand(batch.Col(j), first+from+j)
		})
		if err != nil {
			return err
		}
		if err := a.Apply(ctx, dst.ColRange(from, to), batch); err != nil {
			return err
		}
	}
	return nil
}
