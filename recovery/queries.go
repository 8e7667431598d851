package recovery

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// vectors returns y and x of the queries [from, to), as columns.
func (p *Plan[T]) vectors(from, to int) (ys, xs linalg.Matrix[T]) {
	f := p.family
	ys = block.View(f.rows, to-from, p.ys[from*f.rows:])
	xs = block.View(f.cols, to-from, p.xs[from*f.cols:])
	return ys, xs
}

// system returns the least-squares matrix, which has the scaled forms of each query as a row.
func (p *Plan[T]) system() linalg.Matrix[T] { return block.View(p.family.size, p.count, p.forms).T() }

// spare returns the number of queries beyond the parameters: the degrees of freedom of the residual.
func (p *Plan[T]) spare() int { return p.count - p.family.size }

// extend draws queries up to a count, and computes the forms that are missing.
func (p *Plan[T]) extend(ctx context.Context, count int) error {
	p.ys = grown(p.ys, count*p.family.rows)
	p.xs = grown(p.xs, count*p.family.cols)
	drawn := p.count
	err := parallel.Try(ctx, parallel.Threads(), count-drawn, func(_, i int) error { return p.draw(drawn + i) })
	if err != nil {
		return err
	}
	p.count = count
	return p.computeForms(ctx)
}

// grown pads values with zeros up to a length.
func grown[T linalg.Scalar](values []T, length int) []T {
	if length <= len(values) {
		return values
	}
	longer := sysmem.Make[T](length)
	copy(longer, values)
	return longer
}

// draw fills in query i, from a random stream of its own.
func (p *Plan[T]) draw(i int) error {
	base := string(sketches.Kind{Base: p.base}.ResolvedBase(num.IsComplex[T]()))
	rng := stream.New(p.seed, stream.Queries, i, 0)
	ys, xs := p.vectors(i, i+1)
	if p.family.qubits == 0 {
		factor.Draw(ys.Col(0), base, rng)
		factor.Draw(xs.Col(0), base, rng)
		return nil
	}
	for amplitudes := range slices.Chunk(xs.Col(0), 2) {
		factor.Draw(amplitudes, base, rng)
	}
	vec.ScaleReal(math.Sqrt(0.5), xs.Col(0)) // An isotropic factor has the length √2, and a state has 1.
	return ys.CopyFrom(xs.Conj())
}

// computeForms brings the system up to the queries that are drawn.
func (p *Plan[T]) computeForms(ctx context.Context) error {
	size := p.family.size
	formed := len(p.forms) / size
	if formed == p.count {
		return nil
	}
	forms := grown(p.forms, p.count*size)
	added := block.View(size, p.count-formed, forms[formed*size:])
	ys, xs := p.vectors(formed, p.count)
	if err := p.family.structure.forms(ctx, added, ys, xs); err != nil {
		return err
	}
	p.forms = forms
	if p.scales == nil {
		p.scales = equilibration(added)
	}
	const queriesPerTask = 64
	parallel.Chunks(added.Cols(), queriesPerTask, func(from, to int) {
		for i := from; i < to; i++ {
			scaleEach(added.Col(i), p.scales)
		}
	})
	return nil
}

// equilibration returns, for each parameter, the power of two that brings its largest form close to 1. The rank of the
// system then does not depend on the units of the basis.
func equilibration[T linalg.Scalar](forms linalg.Matrix[T]) []float64 {
	scales := make([]float64, forms.Rows())
	const sampledQueries = 1000 // These are enough to show the sizes.
	for i := range min(forms.Cols(), sampledQueries) {
		for k, value := range forms.Col(i) {
			size := math.Abs(num.Real(value)) + math.Abs(num.Imag(value))
			if size > scales[k] {
				scales[k] = size
			}
		}
	}
	for k := range scales {
		scales[k] = vec.UnitScale(scales[k])
	}
	return scales
}

// scaleEach multiplies each value by its own real scale.
func scaleEach[T linalg.Scalar](values []T, scales []float64) {
	parts := num.Floats(values)
	for k := range parts {
		parts[k] *= scales[k/num.Width[T]()]
	}
}
