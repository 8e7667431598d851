package thermal

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/kronsketch/kronsketch/internal/estimator"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/parallel"
	"github.com/kronsketch/kronsketch/internal/probes"
	"github.com/kronsketch/kronsketch/internal/propagate"
	"github.com/kronsketch/kronsketch/internal/sketches"
	"github.com/kronsketch/kronsketch/internal/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// image is exp(−β·(H − ground))·ω as 2^exponent times the values. At β = 0 the
// values are not yet drawn.
type image[T num.Scalar] struct {
	values   []T
	beta     float64
	exponent int

	// Nearby temperatures share a recurrence, which leaves their values here.
	later         [][]T
	laterBetas    []float64
	laterExponent int
}

// advance takes an image to the first of the rising betas.
func (y *image[T]) advance(ctx context.Context, p *propagate.Propagator[T], betas []float64, work propagate.Workspace[T]) error {
	from := y.beta
	if y.beta = betas[0]; from == y.beta {
		return nil
	}
	if at := slices.Index(y.laterBetas, y.beta); at >= 0 {
		copy(y.values, y.later[at])
		y.exponent = y.laterExponent
		return nil
	}
	filled, err := p.AdvanceTogether(ctx, y.values, from, betas, y.later, work)
	if y.laterBetas, y.laterExponent = betas[1:1+filled], y.exponent; err != nil || filled > 0 {
		return err
	}
	gained, err := p.Advance(ctx, y.values, from, y.beta, work)
	y.exponent += gained
	return err
}

// family is one kind of probe. Its images are kept, each at the last temperature
// that used it, so that no work is done twice.
type family[T num.Scalar] struct {
	draw   func(count int) (kron.TestMatrix[T], error)
	omega  kron.TestMatrix[T] // The last one drawn.
	blocks []linalg.Matrix[T]
	images []*image[T]
	ahead  int // Temperatures that each image of the first block may hold in advance.

	redrawn bool // The probes change with their number, so that the images do not carry over.
}

// take adds the first count probes to a set, and returns their images.
func (f *family[T]) take(count int, set *probes.Set[T]) (images []*image[T], err error) {
	if count == 0 {
		return nil, nil
	}
	if f.omega == nil || columns(f.omega) != count {
		if f.omega, err = f.draw(count); err != nil {
			return nil, err
		}
		for _, y := range f.images {
			if f.redrawn {
				*y = image[T]{values: y.values, later: y.later}
			}
		}
	}
	if rows, _ := f.omega.Dims(); count > len(f.images) {
		f.grow(rows, count-len(f.images))
	}
	set.Families = append(set.Families, f.omega)
	for i, left := 0, count; left > 0; i++ {
		set.Blocks = append(set.Blocks, f.blocks[i].ColRange(0, min(left, f.blocks[i].Cols())))
		left -= f.blocks[i].Cols()
	}
	return f.images[:count], nil
}

func (f *family[T]) grow(rows, count int) {
	block, later := linalg.New[T](rows, count), linalg.New[T](rows, count*f.ahead)
	for j := range count {
		y := &image[T]{values: block.Col(j)}
		for i := range f.ahead {
			y.later = append(y.later, later.Col(j*f.ahead+i))
		}
		f.images = append(f.images, y)
	}
	f.blocks, f.ahead = append(f.blocks, block), 0
}

func columns[T num.Scalar](omega kron.TestMatrix[T]) int {
	_, cols := omega.Dims()
	return cols
}

// ensemble holds the evolving probes of the vector backend.
type ensemble[T num.Scalar] struct {
	main, audit, basis family[T]
	propagator         *propagate.Propagator[T]
	scratch            probes.Scratch[T]
}

func newEnsemble[T num.Scalar](qubits, ahead int, opts Options) *ensemble[T] {
	n, sites := 1<<qubits, slices.Repeat([]int{2}, qubits)
	e := &ensemble[T]{main: family[T]{ahead: ahead, redrawn: !opts.family().Extends()}, audit: family[T]{ahead: ahead}}
	e.main.draw = func(count int) (kron.TestMatrix[T], error) {
		if opts.family().Factored() {
			return krsketch.New[T](sites, count, krsketch.Options{Base: opts.Base, Seed: opts.Seed})
		}
		return sketches.Draw[T](opts.family(), n, count, opts.Seed)
	}
	e.audit.draw = func(count int) (kron.TestMatrix[T], error) { return sketches.Audit[T](n, count, opts.Seed) }
	e.basis.draw = func(int) (kron.TestMatrix[T], error) { return probes.Basis[T]{SiteDims: sites}, nil }
	return e
}

// advance brings a layout's probes to the first of the rising betas. Their images
// are 2^exponent times those of the set. It tells progress the fraction of them that is done.
func (e *ensemble[T]) advance(ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64),
) (set probes.Set[T], exponent int, err error) {
	set.Scratch = e.scratch
	first := &e.main
	if layout.Method == estimator.Complete {
		first, e.main, e.audit = &e.basis, family[T]{}, family[T]{}
	}
	images, err := first.take(layout.Probes-layout.Audit, &set)
	if err != nil {
		return set, 0, err
	}
	audited, err := e.audit.take(layout.Audit, &set)
	if err != nil {
		return set, 0, err
	}
	images = slices.Concat(images, audited)

	var done atomic.Int64
	err = parallel.Try(ctx, e.scratch.Workers(), len(images), func(worker, j int) error {
		y := images[j]
		if y.beta == 0 {
			if err := set.Probe(y.values, j); err != nil {
				return err
			}
		}
		err := y.advance(ctx, e.propagator, betas, e.scratch.Workspace(worker))
		progress(float64(done.Add(1)) / float64(len(images)))
		return err
	})
	return set, shareExponent(images), err
}

func shareExponent[T num.Scalar](images []*image[T]) int {
	exponent := math.MinInt
	for _, y := range images {
		exponent = max(exponent, y.exponent)
	}
	for _, y := range images {
		if y.exponent != exponent {
			vec.ScaleReal(math.Ldexp(1, y.exponent-exponent), y.values)
			y.exponent = exponent
		}
	}
	return exponent
}
