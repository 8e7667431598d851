package thermal

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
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
	name    string
	draw    func(count int) (kron.TestMatrix[T], error)
	redrawn bool                 // The probes change with their number, so that the images do not carry over.
	omega   probes.TestMatrix[T] // This rank's rows of the last one drawn.
	blocks  []linalg.Matrix[T]
	images  []*image[T]
	ahead   int       // Temperatures that each image of the first block may hold in advance.
	shelf   *shelf[T] // Nil without a work folder.
}

// member is an image, and its place in its family.
type member[T num.Scalar] struct {
	*image[T]
	family *family[T]
	index  int
}

// take adds a family's first count probes to a set, and returns their images.
func (e *ensemble[T]) take(f *family[T], count int, set *probes.Set[T]) (members []member[T], err error) {
	if count == 0 {
		return nil, nil
	}
	if f.omega == nil || columns(f.omega) != count {
		if err := e.redraw(f, count); err != nil {
			return nil, err
		}
	}
	if rows, _ := f.omega.Dims(); e.place.spills {
		for len(f.images) < count {
			f.images = append(f.images, &image[T]{})
		}
	} else if count > len(f.images) {
		f.grow(rows, count-len(f.images))
	}
	set.TestMatrices = append(set.TestMatrices, f.omega)
	for i, left := 0, count; left > 0 && !e.place.spills; i++ {
		set.Blocks = append(set.Blocks, f.blocks[i].ColRange(0, min(left, f.blocks[i].Cols())))
		left -= f.blocks[i].Cols()
	}
	for j, y := range f.images[:count] {
		members = append(members, member[T]{y, f, j})
	}
	return members, nil
}

func (e *ensemble[T]) redraw(f *family[T], count int) error {
	whole, err := f.draw(count)
	if err == nil {
		f.omega, err = probes.OwnRows(whole, e.job.world)
	}
	name := fmt.Sprint(f.name, " ", num.IsComplex[T]())
	if f.redrawn {
		name += fmt.Sprint(" ", count)
		for _, y := range f.images {
			*y = image[T]{values: y.values, later: y.later}
		}
	}
	if e.job.folder != nil && (f.shelf == nil || f.redrawn) {
		f.shelf = &shelf[T]{e.job.folder.Series(imageSeries + workdir.Digest(name)), e.job.world, e.propagator.Ground(), e.place.everyBeta}
	}
	return err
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

func columns[T num.Scalar](omega probes.TestMatrix[T]) int {
	_, cols := omega.Dims()
	return cols
}

// ensemble holds the evolving probes of the vector backend.
type ensemble[T num.Scalar] struct {
	job                *problem
	place              storage
	main, audit, basis family[T]
	propagator         *propagate.Propagator[T]
	scratch            probes.Scratch[T]
}

func newEnsemble[T num.Scalar](p *problem, place storage, propagator *propagate.Propagator[T], scratch probes.Scratch[T]) *ensemble[T] {
	n, sites, opts := 1<<p.h.Qubits, slices.Repeat([]int{2}, p.h.Qubits), p.opts
	e := &ensemble[T]{job: p, place: place, propagator: propagator, scratch: scratch}
	e.main = family[T]{name: p.probeKey(), ahead: place.ahead, redrawn: !opts.family().Extends(), draw: func(count int) (kron.TestMatrix[T], error) {
		if opts.family().Factored() {
			return krsketch.New[T](sites, count, krsketch.Options{Base: opts.Base, Seed: opts.Seed})
		}
		return sketches.Draw[T](opts.family(), n, count, opts.Seed)
	}}
	e.audit = family[T]{name: "audit", ahead: place.ahead, draw: func(count int) (kron.TestMatrix[T], error) { return sketches.Audit[T](n, count, opts.Seed) }}
	e.basis = family[T]{name: "basis", draw: func(int) (kron.TestMatrix[T], error) { return probes.Basis[T]{SiteDims: sites}, nil }}
	return e
}

// advance brings a layout's probes to the first of the rising betas. Their images
// are 2^exponent times those of the set. It tells progress the fraction of them that is done.
func (e *ensemble[T]) advance(ctx context.Context, layout estimator.Layout, betas []float64, progress func(float64),
) (set probes.Set[T], exponent int, err error) {
	set.Scratch, set.World = e.scratch, e.job.world
	first := &e.main
	if layout.Method == estimator.Complete {
		first, e.main, e.audit = &e.basis, family[T]{}, family[T]{}
	}
	members, err := e.take(first, layout.Probes-layout.Audit, &set)
	if err != nil {
		return set, 0, err
	}
	audited, err := e.take(&e.audit, layout.Audit, &set)
	if err != nil {
		return set, 0, err
	}
	members = slices.Concat(members, audited)

	var done atomic.Int64
	err = parallel.Try(ctx, e.scratch.Workers(), len(members), func(worker, j int) error {
		defer func() { progress(float64(done.Add(1)) / float64(len(members))) }()
		return e.bring(ctx, members[j], betas, worker)
	})
	if err != nil {
		return set, 0, err
	}
	exponent = slices.MaxFunc(members, func(a, b member[T]) int { return cmp.Compare(a.exponent, b.exponent) }).exponent
	for _, y := range members {
		if e.place.spills {
			set.Stored = append(set.Stored, y.family.shelf.reader(y.index, y.beta, e.scratch.Batch.Rows(), y.exponent-exponent))
		} else if y.exponent != exponent {
			vec.ScaleReal(math.Ldexp(1, y.exponent-exponent), y.values)
			y.exponent = exponent
		}
	}
	return set, exponent, nil
}

// bring takes one image to the first of the betas, from the coldest state that memory or the work folder has.
func (e *ensemble[T]) bring(ctx context.Context, y member[T], betas []float64, worker int) error {
	if y.beta == betas[0] {
		return nil
	}
	if e.place.spills {
		*y.image = image[T]{values: e.scratch.Batch.Col(worker)}
	}
	shelf := y.family.shelf
	if shelf != nil && shelf.restore(y.image, y.index, betas[0]) {
		return nil
	}
	if y.beta == 0 {
		if err := y.family.omega.Probe(y.values, y.index); err != nil {
			return err
		}
	}
	if err := y.advance(ctx, e.propagator, betas, e.scratch.Workspace(worker)); err != nil || shelf == nil {
		return err
	}
	return shelf.keep(y.image, y.index)
}
