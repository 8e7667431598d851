package tracest

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// deflation holds an orthonormal basis Q of some images, whose part of the trace is summed
// exactly, and what is needed to test the rest. Y holds the images of the tested probes Ω.
type deflation[T linalg.Scalar] struct {
	values     []float64 // The images are Q·diag(values)·right*.
	right      linalg.Matrix[T]
	compressed linalg.Matrix[T] // Q*·A·Q
	along      linalg.Matrix[T] // Q*·Ω
	images     linalg.Matrix[T] // Q*·Y
	back       linalg.Matrix[T] // Q*·A*·Ω
	forms      []T              // ω*·A·ω
}

// deflate goes over the operator a second time, for Hutch++ and XTrace. The images carry a scale.
func (j *job[T]) deflate(ctx context.Context, images linalg.Matrix[T], scale float64) (d deflation[T], err error) {
	first := j.layout.FirstTested()
	q, values, right, err := linalg.SVD(images.ColRange(0, j.layout.Products()-j.layout.Probes))
	if err != nil {
		return d, err
	}
	// Directions that the images do not span would depend on the very probe that tests them.
	rank := num.Rank(values, 16*num.Epsilon)
	q, d.values, d.right = q.ColRange(0, rank), values[:rank], right.ColRange(0, rank)
	j.products += rank
	second, tested := linalg.New[T](q.Dims()), linalg.New[T](q.Rows(), j.layout.Probes-first)
	if err := j.oracle.(kron.Operator[T]).Apply(ctx, second, q); err != nil {
		return d, err
	}
	if second.Scale(num.FromReal[T](scale)); !num.Finite(second.Norm()) {
		return d, errNotFinite
	}
	for i := range tested.Cols() {
		if err := j.set.Probe(tested.Col(i), first+i); err != nil {
			return d, err
		}
		d.forms = append(d.forms, vec.Dot(tested.Col(i), images.Col(first+i)))
	}
	overlap := func(a, b linalg.Matrix[T]) linalg.Matrix[T] {
		product, failure := linalg.Mul(a.H(), b)
		err = errors.Join(err, failure)
		return product
	}
	d.compressed, d.along = overlap(q, second), overlap(q, tested)
	d.images, d.back = overlap(q, images.ColRange(first, j.layout.Probes)), overlap(second, tested)
	return d, err
}

// direction is a vector s in the basis Q, and its image under Q*·A·Q.
type direction[T linalg.Scalar] struct{ s, image []T }

func (v direction[T]) clone() direction[T] {
	return direction[T]{append([]T(nil), v.s...), append([]T(nil), v.image...)}
}

// reject takes off the part along a unit direction.
func (v direction[T]) reject(unit direction[T]) {
	weight := -vec.Dot(unit.s, v.s)
	vec.Axpy(weight, unit.s, v.s)
	vec.Axpy(weight, unit.image, v.image)
}

func (d deflation[T]) directions(vectors linalg.Matrix[T]) ([]direction[T], error) {
	images, err := linalg.Mul(d.compressed, vectors)
	if err != nil {
		return nil, err
	}
	list := make([]direction[T], vectors.Cols())
	for i := range list {
		list[i] = direction[T]{vectors.Col(i), images.Col(i)}
	}
	return list, nil
}

// sample returns tr(P·A) + ω*·(I − P)·A·(I − P)·ω for tested probe i, given as its part in Q.
// P projects onto Q less some orthonormal directions.
func (d deflation[T]) sample(i int, probe direction[T], omitted ...direction[T]) T {
	x, trace := probe.clone(), d.compressed.Trace()
	for _, unit := range omitted {
		x.reject(unit)
		trace -= vec.Dot(unit.s, unit.image)
	}
	return trace + (d.forms[i] - vec.Dot(d.back.Col(i), x.s) - vec.Dot(x.s, d.images.Col(i)) + vec.Dot(x.s, x.image))
}

// ownDirections returns, for each image from first on, the unit direction of Q that only it spans,
// or zero if the others span all of Q.
func (d deflation[T]) ownDirections(first int) ([]direction[T], error) {
	own := d.right.RowRange(first, d.right.Rows()).H().Clone()
	for i := range own.Cols() {
		column := own.Col(i)
		if vec.Norm(column) < 1-1e-9 {
			clear(column)
			continue
		}
		for k, value := range d.values { // This makes it a column of the inverse adjoint.
			column[k] *= num.FromReal[T](d.values[0] / value)
		}
		vec.ScaleReal(1/vec.Norm(column), column)
	}
	return d.directions(own)
}

// deflatedSamples returns the samples of Hutch++ or XTrace.
func (j *job[T]) deflatedSamples(ctx context.Context, images linalg.Matrix[T], scale float64) (samples estimator.Samples[T], err error) {
	d, err := j.deflate(ctx, images, scale)
	if err != nil {
		return samples, err
	}
	probes, err := d.directions(d.along)
	if err != nil {
		return samples, err
	}
	samples.Noise = 8 * num.Epsilon * d.compressed.Norm() * math.Sqrt(float64(d.compressed.Rows()))
	if j.layout.Method == estimator.HutchPP {
		for i, probe := range probes {
			samples.Values = append(samples.Values, []T{d.sample(i, probe)})
		}
		return samples, nil
	}
	own, err := d.ownDirections(j.layout.FirstTested())
	if err != nil {
		return samples, err
	}
	for i, probe := range probes {
		samples.Values = append(samples.Values, []T{d.sample(i, probe, own[i])})
	}
	samples.Dependence = d.dependence(probes, own, samples.Values)
	return samples, nil
}

// dependence leaves out two probes at a time, as XNysTrace does and for the same reason.
func (d deflation[T]) dependence(probes, own []direction[T], values [][]T) (dependence estimator.Dependence) {
	change := func(i, j int) T {
		other := own[j].clone()
		other.reject(own[i])
		length := vec.Norm(other.s)
		if length < 1e-7 {
			return 0 // The two span one direction, so nothing more is left out.
		}
		vec.ScaleReal(1/length, other.s)
		vec.ScaleReal(1/length, other.image)
		return d.sample(i, probes[i], own[i], other) - values[i][0]
	}
	count := min(estimator.PairedProbes, len(own))
	var correlation float64
	for i := range count {
		for j := range i {
			// The size goes in one member and the alignment in the other, so that a complex pair counts in full.
			first, second := change(i, j), change(j, i)
			size := max(num.Abs(first), 1e-300)
			dependence.Pairs = append(dependence.Pairs, estimator.Pair{{size}, {num.Real(num.Conj(first)*second) / size}})
			correlation += num.Abs2(vec.Dot(own[i].s, own[j].s)) / float64(count*(count-1)/2)
		}
	}
	for _, unit := range own[:count] {
		dependence.Omitted = append(dependence.Omitted, []float64{estimator.OmittedDeviation(correlation, len(own)) * num.Abs(vec.Dot(unit.s, unit.image))})
	}
	return dependence
}
