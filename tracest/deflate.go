package tracest

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// deflation holds an orthonormal basis Q of some images, whose part of the trace is summed
// exactly, and what is needed to test the rest. Y holds the images of the tested probes Ω.
type deflation[T linalg.Scalar] struct {
	// The images that Q spans have the SVD Q·diag(singularValues)·rightVectors*.
	singularValues []float64
	rightVectors   linalg.Matrix[T]

	compressed     linalg.Matrix[T] // This is Q*·A·Q.
	probes         linalg.Matrix[T] // This is Q*·Ω.
	images         linalg.Matrix[T] // This is Q*·Y.
	adjointImages  linalg.Matrix[T] // This is Q*·A*·Ω.
	quadraticForms []T              // These are ω*·A·ω.
}

// deflate goes over the operator a second time, for Hutch++ and XTrace. The images are those of scale·A.
func (j *job[T]) deflate(ctx context.Context, images linalg.Matrix[T], scale float64) (*deflation[T], error) {
	spanning := j.layout.Products() - j.layout.Probes
	q, values, right, err := linalg.SVD(images.ColRange(0, spanning))
	if err != nil {
		return nil, err
	}
	// Directions that the images do not span would depend on the very probe that tests them.
	const rankCutoff = 16 * num.Epsilon
	rank := num.Rank(values, rankCutoff)
	q = q.ColRange(0, rank)
	d := &deflation[T]{singularValues: values[:rank], rightVectors: right.ColRange(0, rank)}
	aq, err := j.secondPass(ctx, q, scale)
	if err != nil {
		return nil, err
	}

	first := j.layout.FirstTested()
	y := images.ColRange(first, j.layout.Probes)
	omega := linalg.New[T](y.Dims())
	for i := range omega.Cols() {
		if err := j.set.Probe(omega.Col(i), first+i); err != nil {
			return nil, err
		}
		d.quadraticForms = append(d.quadraticForms, vec.Dot(omega.Col(i), y.Col(i)))
	}
	d.compressed = block.Mul(q.H(), aq)
	d.probes = block.Mul(q.H(), omega)
	d.images = block.Mul(q.H(), y)
	d.adjointImages = block.Mul(aq.H(), omega)
	return d, nil
}

// secondPass returns scale·A·Q.
func (j *job[T]) secondPass(ctx context.Context, q linalg.Matrix[T], scale float64) (linalg.Matrix[T], error) {
	j.secondProducts += q.Cols()
	aq := linalg.New[T](q.Dims())
	if err := j.oracle.(kron.Operator[T]).Apply(ctx, aq, q); err != nil {
		return aq, err
	}
	aq.Scale(num.FromReal[T](scale))
	if !num.Finite(aq.Norm()) {
		return aq, errNotFinite
	}
	return aq, nil
}

// direction is a vector in the basis Q, and its image under Q*·A·Q.
type direction[T linalg.Scalar] struct{ vector, image []T }

func (v direction[T]) clone() direction[T] {
	return direction[T]{slices.Clone(v.vector), slices.Clone(v.image)}
}

// quadraticForm returns v*·A·v.
func (v direction[T]) quadraticForm() T { return vec.Dot(v.vector, v.image) }

// orthogonalize takes off the part along a unit direction.
func (v direction[T]) orthogonalize(unit direction[T]) {
	weight := -vec.Dot(unit.vector, v.vector)
	vec.Axpy(weight, unit.vector, v.vector)
	vec.Axpy(weight, unit.image, v.image)
}

// directions pairs each column of vectors with its image.
func (d *deflation[T]) directions(vectors linalg.Matrix[T]) []direction[T] {
	images := block.Mul(d.compressed, vectors)
	list := make([]direction[T], vectors.Cols())
	for i := range list {
		list[i] = direction[T]{vectors.Col(i), images.Col(i)}
	}
	return list
}

// sample returns tr(P·A) + ω*·(I − P)·A·(I − P)·ω for tested probe i, given as its part in Q.
// P projects onto Q less some orthonormal directions. The sample is unbiased if P does not depend on ω.
func (d *deflation[T]) sample(i int, probe direction[T], omitted ...direction[T]) T {
	x := probe.clone()
	trace := d.compressed.Trace()
	for _, unit := range omitted {
		x.orthogonalize(unit)
		trace -= unit.quadraticForm()
	}
	// Now x is P·ω, and (ω − x)*·A·(ω − x) has four terms.
	probeWithX := vec.Dot(d.adjointImages.Col(i), x.vector)
	xWithProbe := vec.Dot(x.vector, d.images.Col(i))
	remainder := d.quadraticForms[i] - probeWithX - xWithProbe + x.quadraticForm()
	return trace + remainder
}

// noise returns the rounding error of tr(Q*·A·Q). The sizes of the r diagonal entries sum to at most
// √r times the Frobenius norm. The number of roundings in each is a heuristic.
func (d *deflation[T]) noise() float64 {
	const roundings = 8
	return roundings * num.Epsilon * d.compressed.Norm() * math.Sqrt(float64(d.compressed.Rows()))
}

// hutchPP tests one projection with the probes that did not build it (Meyer, Musco, Musco and Woodruff, 2021).
func (d *deflation[T]) hutchPP() estimator.Samples[T] {
	samples := estimator.Samples[T]{Noise: d.noise()}
	for i, probe := range d.directions(d.probes) {
		samples.Values = append(samples.Values, []T{d.sample(i, probe)})
	}
	return samples
}
