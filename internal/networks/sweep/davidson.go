package sweep

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// davidson finds the lowest eigenvectors of a product, by the block method of Davidson (1975) and Liu (1978).
// Without a preconditioner it spans the spaces of block Lanczos.
type davidson[T num.Scalar] struct {
	*product[T]
	// precondition, if set, replaces a residual by about (H − E₀ + shift)⁻¹ times it.
	precondition func(residual []T, shift float64)

	// These have room for more columns than the size.
	basis, images, projected linalg.Matrix[T]
	size                     int
	// origin is taken off the operator. The energy is extensive, and would cost the projected matrix its digits.
	origin float64

	// These diagonalise the projected matrix.
	values       []float64
	eigenvectors linalg.Matrix[T]
}

// newDavidson makes room for so many states, on which so many steps may be taken.
func newDavidson[T num.Scalar](p *product[T], states, steps int) *davidson[T] {
	const vectorsPerState, spareVectors = 4, 8 // Beyond these it starts again from its lowest vectors.
	n := len(p.in.Data)
	room := min(n, states*(1+steps), vectorsPerState*states+spareVectors)
	d := &davidson[T]{product: p, projected: p.Matrix(room, room)}
	d.basis, d.images = p.Matrix(n, room), p.Matrix(n, room)
	return d
}

// add takes the part of a vector outside the basis into it, unless that is rounding.
func (d *davidson[T]) add(x []T) {
	const leastRest, safeRest = 1e-7, 0.5
	length := vec.Norm(x)
	if d.size == d.basis.Cols() || !(length > 0) {
		return
	}
	next := d.basis.Col(d.size)
	vec.Scale(num.FromReal[T](1/length), x, next)
	for rest := 0.0; rest < safeRest; {
		for j := range d.size {
			vec.Axpy(-vec.Dot(d.basis.Col(j), next), d.basis.Col(j), next)
		}
		rest = vec.Norm(next)
		if !(rest > leastRest) {
			return
		}
		vec.ScaleReal(1/rest, next)
	}
	image := d.images.Col(d.size)
	copy(image, d.apply(next))
	if d.size == 0 {
		d.origin = num.Real(vec.Dot(next, image))
	}
	vec.Axpy(num.FromReal[T](-d.origin), next, image)
	for j := range d.size {
		entry := vec.Dot(d.basis.Col(j), image)
		d.projected.Set(j, d.size, entry)
		d.projected.Set(d.size, j, num.Conj(entry))
	}
	d.projected.Set(d.size, d.size, num.FromReal[T](num.Real(vec.Dot(next, image))))
	d.size++
}

func (d *davidson[T]) diagonalize() (err error) {
	d.values, d.eigenvectors, err = linalg.EigenHermitian(d.projected.Slice(0, d.size, 0, d.size))
	if err != nil {
		return krylov.ErrNotFinite
	}
	return nil
}

// lowest returns so many of the lowest Ritz vectors' combinations of the basis, or of the images.
func (d *davidson[T]) lowest(count int, of linalg.Matrix[T]) linalg.Matrix[T] {
	return d.Mul(of.ColRange(0, d.size), d.eigenvectors.ColRange(0, count))
}

// shrink keeps only so many Ritz vectors.
func (d *davidson[T]) shrink(count int) {
	defer d.Rewind(d.Mark())
	for _, m := range []linalg.Matrix[T]{d.basis, d.images} {
		block.Fits(m.ColRange(0, count).CopyFrom(d.lowest(count, m)))
	}
	d.projected.Scale(0)
	for j, value := range d.values[:count] {
		d.projected.Set(j, j, num.FromReal[T](value))
	}
	d.size = count
}

// pursuit is how one Ritz vector has fared.
type ritzHistory struct {
	firstValue, firstResidual, lastValue float64
	isOver                               bool
}

// lower improves the lowest so many Ritz vectors. Each is done once its residual has fallen and a step gains less than
// enough, or less than a small share of all steps together. Where the energy scales differ widely, the gain alone
// would stop it too soon. One that is far from getting below the ceiling is given up.
func (d *davidson[T]) lower(count int, effort Effort, ceiling float64) error {
	if err := d.diagonalize(); err != nil {
		return err
	}
	histories := make([]ritzHistory, count)
	for step := range effort.Steps {
		before := d.size
		if before == d.basis.Rows() {
			return nil
		}
		mark := d.Mark()
		corrections := d.corrections(histories, step, effort.Enough, ceiling-d.origin)
		if d.size+len(corrections) > d.basis.Cols() && d.basis.Cols() < d.basis.Rows() {
			before = min(d.size, 2*count)
			d.shrink(before)
		}
		for _, correction := range corrections {
			d.add(correction)
		}
		d.Rewind(mark)
		if len(corrections) == 0 {
			return nil
		}
		if err := d.diagonalize(); err != nil {
			return err
		}
		if d.size == before {
			return nil
		}
	}
	return nil
}

// corrections returns a new direction for each Ritz vector that is still worth a step.
func (d *davidson[T]) corrections(histories []ritzHistory, step int, enough, ceiling float64) (corrections [][]T) {
	const leastShare, mostResidual, hope = 0.01, 0.3, 3
	count := len(histories)
	vectors, residuals := d.lowest(count, d.basis), d.lowest(count, d.images)
	for j := range histories {
		p, value, residual := &histories[j], d.values[j], residuals.Col(j)
		vec.Axpy(num.FromReal[T](-value), vectors.Col(j), residual)
		length := vec.Norm(residual)
		gain := p.lastValue - value
		p.lastValue = value
		if step == 0 {
			p.firstValue, p.firstResidual = value, length
		} else {
			isSettled := length <= mostResidual*p.firstResidual && gain <= max(enough, leastShare*(p.firstValue-value))
			p.isOver = isSettled || value-hope*gain > ceiling
		}
		isRounding := length <= 8*num.Epsilon*math.Abs(d.origin)
		if p.isOver || isRounding {
			continue
		}
		if d.precondition == nil {
			corrections = append(corrections, residual)
			continue
		}
		correction := vectors.Col(j)
		copy(correction, residual)
		d.precondition(correction, max(d.values[count-1]-d.values[0], length))
		expectedGain := num.Real(vec.Dot(residual, correction))
		if expectedGain > leastShare*enough {
			corrections = append(corrections, correction)
		}
	}
	return corrections
}
