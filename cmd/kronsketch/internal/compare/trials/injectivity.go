package trials

import (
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
	Hadamard  = "hadamard"  // It is spanned by the first columns of the Walsh–Hadamard matrix.
	Kronecker = "kronecker" // It is spanned by Kronecker products of Gaussian vectors.
)

// Noise is the multiple of the identity that is added to the subspace's projector.
const Noise = 1e-4

const mostSites = 24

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
	case j.Sites < 1 || j.Sites > mostSites:
		return fmt.Errorf("the sites must be from 1 to %d, not %d", mostSites, j.Sites)
	case j.Rank < 1 || j.Rank >= 1<<j.Sites:
		return fmt.Errorf("on %d sites the rank must be from 1 to %d, not %d", j.Sites, 1<<j.Sites-1, j.Rank)
	}
	return nil
}

// Check refuses a plan that could not run on a checked subspace.
func (j InjectivityJob) Check() error {
	if j.mostProbes() >= 1<<j.Sites {
		return fmt.Errorf("on %d sites there must be fewer probes than %d, not %d",
			j.Sites, 1<<j.Sites, j.mostProbes())
	}
	return sysmem.Check(fmt.Sprintf("%d probes on %d sites", j.mostProbes(), j.Sites), j.trialBytes())
}

func (j InjectivityJob) trialBytes() float64 {
	return sysmem.Bytes[complex128](8, 1<<j.Sites, j.mostProbes()+j.Rank)
}

// Run returns two quantities: the least singular value of Ω*·Q, and the relative error of the
// randomized SVD of Q·Q* + Noise·I.
func (j InjectivityJob) Run(ctx context.Context) ([][]Curve, error) {
	basis := j.kroneckerBasis
	if j.Subspace == Hadamard {
		basis = j.hadamardBasis
	}
	q, err := basis()
	if err != nil {
		return nil, err
	}
	complexQ := linalg.New[complex128](q.Dims())
	for c := range q.Cols() {
		complexQ.SetCol(c, num.Convert[complex128](q.Col(c)))
	}
	families := []sketches.Kind{{Name: sketches.Gaussian}}
	names := []string{sketches.Gaussian}
	for _, base := range krsketch.Bases() {
		families = append(families, sketches.Kind{Base: base})
		names = append(names, string(base))
	}
	trial := func(seed uint64, record recorder) (err error) {
		for method, family := range families {
			for size, count := range j.Probes {
				var leastValue, relativeError float64
				if family.IsComplex() {
					leastValue, relativeError, err = embed(ctx, complexQ, family, count, seed)
				} else {
					leastValue, relativeError, err = embed(ctx, q, family, count, seed)
				}
				if err != nil {
					return err
				}
				record(0, method, size, leastValue)
				record(1, method, size, relativeError)
			}
		}
		return nil
	}
	return j.run(ctx, experiment{quantities: 2, methods: names, workers: j.workers(), trial: trial})
}

// workers returns how many trials can run at a time within half of the free memory.
func (j InjectivityJob) workers() int {
	fitting := sysmem.Available() / 2 / j.trialBytes()
	return int(max(1, min(float64(parallel.Threads()), fitting)))
}

// hadamardBasis has the entries ±1/√rows, with a minus where row and column share an odd number of bits.
func (j InjectivityJob) hadamardBasis() (linalg.Matrix[float64], error) {
	q := linalg.New[float64](1<<j.Sites, j.Rank)
	magnitude := 1 / math.Sqrt(float64(q.Rows()))
	for column := range j.Rank {
		for row := range q.Rows() {
			entry := magnitude
			if bits.OnesCount(uint(row&column))%2 == 1 {
				entry = -magnitude
			}
			q.Set(row, column, entry)
		}
	}
	return q, nil
}

func (j InjectivityJob) kroneckerBasis() (linalg.Matrix[float64], error) {
	opts := krsketch.Options{Base: krsketch.RealGaussian, Seed: stream.Derive(j.Seed, stream.Trials)}
	products, err := krsketch.New[float64](slices.Repeat([]int{2}, j.Sites), j.Rank, opts)
	if err != nil {
		return linalg.Matrix[float64]{}, err
	}
	vectors := linalg.New[float64](1<<j.Sites, j.Rank)
	for column := range j.Rank {
		if err := products.Probe(vectors.Col(column), column); err != nil {
			return linalg.Matrix[float64]{}, err
		}
	}
	q, _, err := linalg.QR(vectors)
	return q, err
}

// embed says how well one sketch Ω embeds the subspace: by the least singular value of Ω*·Q, and by the relative error
// of the randomized SVD of Q·Q* + Noise·I.
func embed[T num.Scalar](
	ctx context.Context, q linalg.Matrix[T], family sketches.Kind, count int, seed uint64,
) (leastValue, relativeError float64, err error) {
	const roundingShare = 1e-26 // An injectivity below this share of the dilation is only rounding.
	omega, err := sketches.Draw[T](family, q.Rows(), count, seed)
	if err != nil {
		return 0, 0, err
	}
	injectivity, dilation, err := sketch.Distortion(omega, q)
	if err != nil {
		return 0, 0, err
	}
	if injectivity > roundingShare*dilation {
		leastValue = math.Sqrt(injectivity)
	}
	a := noisyProjector[T]{q}
	svd, err := lowrank.RSVD(ctx, a, omega, lowrank.Options{Audit: lowrank.NoAudit})
	if err != nil {
		return 0, 0, err
	}
	// The approximation Â is an orthogonal projection of A, so ‖A − Â‖² = ‖A‖² − ‖Â‖² in the Frobenius norm.
	// The noise keeps this difference far above rounding.
	kept := vec.Norm(svd.S) / a.norm()
	relativeError = math.Sqrt(max(0, (1-kept)*(1+kept)))
	return leastValue, relativeError, nil
}

// noisyProjector is Q·Q* + Noise·I.
type noisyProjector[T num.Scalar] struct{ q linalg.Matrix[T] }

// norm returns the Frobenius norm. The eigenvalues are 1 + Noise on the subspace, and Noise outside it.
func (p noisyProjector[T]) norm() float64 {
	inside := math.Sqrt(float64(p.q.Cols())) * (1 + Noise)
	outside := math.Sqrt(float64(p.q.Rows()-p.q.Cols())) * Noise
	return math.Hypot(inside, outside)
}

func (p noisyProjector[T]) Dims() (rows, cols int) { return p.q.Rows(), p.q.Rows() }

func (p noisyProjector[T]) Adjoint() kron.Oracle[T] { return p }

func (p noisyProjector[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	return kron.ApplyExpanded(ctx, p, dst, v)
}

func (p noisyProjector[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	inside, err := linalg.Mul(p.q.H(), src)
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := dst.CopyFrom(src); err != nil {
		return err
	}
	return linalg.Gemm(dst, 1, p.q, inside, Noise)
}
