package trials

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/lowrank"
	"github.com/kronsketch/kronsketch/sketch"
)

// The subspaces.
const (
	Hadamard  = "hadamard"  // The first columns of the Walsh–Hadamard matrix.
	Kronecker = "kronecker" // The span of Kronecker products of Gaussian vectors.
)

// Noise is the multiple of the identity that is added to the subspace's projector.
const Noise = 1e-4

// InjectivityJob tries the Gaussian sketch and each Khatri–Rao base on a subspace with the orthonormal basis Q.
type InjectivityJob struct {
	Plan
	Sites, Rank int
	Subspace    string
}

// CheckSubspace refuses a subspace that does not exist.
func (j InjectivityJob) CheckSubspace() error {
	switch {
	case j.Subspace != Hadamard && j.Subspace != Kronecker:
		return fmt.Errorf("unknown subspace %q; use hadamard or kronecker", j.Subspace)
	case j.Sites < 1 || j.Sites > 24:
		return fmt.Errorf("the sites must be from 1 to 24, not %d", j.Sites)
	case j.Rank < 1 || j.Rank >= 1<<j.Sites:
		return fmt.Errorf("on %d sites the rank must be from 1 to %d, not %d", j.Sites, 1<<j.Sites-1, j.Rank)
	}
	return nil
}

// Check refuses a plan that could not run on a checked subspace.
func (j InjectivityJob) Check() error {
	if j.mostProbes() >= 1<<j.Sites {
		return fmt.Errorf("on %d sites there must be fewer probes than %d, not %d", j.Sites, 1<<j.Sites, j.mostProbes())
	}
	return sysmem.Check(fmt.Sprintf("%d probes on %d sites", j.mostProbes(), j.Sites), j.trialBytes())
}

func (j InjectivityJob) trialBytes() float64 {
	return sysmem.Bytes[complex128](8, 1<<j.Sites, j.mostProbes()+j.Rank)
}

// Run returns two quantities: the least singular value of Ω*·Q, and the relative error of the
// randomized SVD of Q·Q* + Noise·I.
func (j InjectivityJob) Run(ctx context.Context) ([][]Curve, error) {
	q, err := j.basis()
	if err != nil {
		return nil, err
	}
	complexQ := linalg.New[complex128](q.Dims())
	for c := range q.Cols() {
		complexQ.SetCol(c, num.Convert[complex128](q.Col(c)))
	}
	families, names := []sketches.Kind{{Name: sketches.Gaussian}}, []string{sketches.Gaussian}
	for _, base := range krsketch.Bases() {
		families, names = append(families, sketches.Kind{Base: base}), append(names, string(base))
	}
	workers := int(max(1, min(float64(parallel.Threads()), sysmem.Available()/2/j.trialBytes())))
	return j.run(ctx, workers, 2, names, func(seed uint64, record recorder) (err error) {
		for method, family := range families {
			for size, count := range j.Probes {
				var least, missed float64
				if family.IsComplex() {
					least, missed, err = embed(ctx, complexQ, family, count, seed)
				} else {
					least, missed, err = embed(ctx, q, family, count, seed)
				}
				if err != nil {
					return err
				}
				record(0, method, size, least)
				record(1, method, size, missed)
			}
		}
		return nil
	})
}

func (j InjectivityJob) basis() (linalg.Matrix[float64], error) {
	q := linalg.New[float64](1<<j.Sites, j.Rank)
	if j.Subspace == Hadamard {
		for c := range j.Rank {
			for i := range q.Rows() {
				q.Set(i, c, float64(1-2*(bits.OnesCount(uint(i&c))%2))/math.Sqrt(float64(q.Rows())))
			}
		}
		return q, nil
	}
	vectors, err := krsketch.New[float64](slices.Repeat([]int{2}, j.Sites), j.Rank, krsketch.Options{Base: krsketch.RealGaussian, Seed: stream.Derive(j.Seed, stream.Trials)})
	for c := 0; c < j.Rank && err == nil; c++ {
		err = vectors.Probe(q.Col(c), c)
	}
	if err == nil {
		q, _, err = linalg.QR(q)
	}
	return q, err
}

func embed[T num.Scalar](ctx context.Context, q linalg.Matrix[T], family sketches.Kind, count int, seed uint64) (least, missed float64, err error) {
	omega, err := sketches.Draw[T](family, q.Rows(), count, seed)
	if err != nil {
		return 0, 0, err
	}
	injectivity, dilation, err := sketch.Distortion(omega, q)
	if err != nil {
		return 0, 0, err
	}
	if injectivity > 1e-26*dilation { // Anything less is rounding.
		least = math.Sqrt(injectivity)
	}
	svd, err := lowrank.RSVD(ctx, noisyProjector[T]{q}, omega, lowrank.Options{Audit: lowrank.NoAudit})
	// The approximation is a projection of the matrix, and the noise keeps this difference far above rounding.
	kept := vec.Norm(svd.S) / math.Hypot(math.Sqrt(float64(q.Cols()))*(1+Noise), math.Sqrt(float64(q.Rows()-q.Cols()))*Noise)
	return least, math.Sqrt(max(0, (1-kept)*(1+kept))), err
}

// noisyProjector is Q·Q* + Noise·I.
type noisyProjector[T num.Scalar] struct{ q linalg.Matrix[T] }

func (p noisyProjector[T]) Dims() (rows, cols int) { return p.q.Rows(), p.q.Rows() }

func (p noisyProjector[T]) Adjoint() kron.Oracle[T] { return p }

func (p noisyProjector[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	return kron.ApplyExpanded(ctx, p, dst, v)
}

func (p noisyProjector[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	inside, err := linalg.Mul(p.q.H(), src)
	if err = cmp.Or(err, ctx.Err(), dst.CopyFrom(src)); err != nil {
		return err
	}
	return linalg.Gemm(dst, 1, p.q, inside, Noise)
}
