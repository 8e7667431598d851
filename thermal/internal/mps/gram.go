package mps

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// Gram matrices square the conditioning, so the core gets a ridge of about √ε.
	ridge = 1e-7
	// A Ritz vector may use the directions of Y*·Y down to this share of its largest eigenvalue.
	ritzCutoff = 1e-6
)

// column is a probe ω with exp(−βH/2)·ω and its image exp(−βH)·ω.
type column[T num.Scalar] struct{ probe, half, image mps.State[T] }

// observable is a Hermitian operator O whose tr(O·A) is wanted.
type observable[T num.Scalar] struct {
	operator mps.Operator[T]
	commutes bool // It commutes with H, so that ω*·O·y can be taken between the halves.
}

// grams is an [estimator.Backend] for A = exp(−βH)/e^logScale.
//
// On a long chain the weights ω*·A·ω span hundreds of decades. So each probe builds
// the approximation at weight 1, and only its test of the remainder has its own weight.
type grams[T num.Scalar] struct {
	logScale   float64
	logWeights []float64
	// remainders has, for each probe that tested the last estimate, the share of its
	// weight that the approximation missed.
	remainders []float64

	paired, probed []linalg.Matrix[T] // They are Y*·O·Y and Ω*·O·Y for the identity and for each observable.
}

// overlapper takes the overlaps of states that are each divided by the root of their probe's weight.
type overlapper[T num.Scalar] struct {
	probes, halves, images []mps.State[T]
	roots                  []mps.Scaled[float64]
	exponent               int // No probe's Rayleigh quotient of exp(−βH) is far above 2 to this power.
}

func newOverlapper[T num.Scalar](columns []column[T]) (overlapper[T], error) {
	o := overlapper[T]{exponent: math.MinInt}
	for _, c := range columns {
		half, err := c.half.Norm()
		if err != nil {
			return o, err
		}
		image, err := c.image.Norm()
		if err != nil {
			return o, err
		}
		if half.Fraction == 0 || image.Fraction == 0 {
			return o, errors.New("a probe vanished; use a spherical base")
		}
		o.probes = append(o.probes, c.probe)
		o.halves = append(o.halves, c.half)
		o.images = append(o.images, c.image)
		o.roots = append(o.roots, half)
		o.exponent = max(o.exponent, 2*(image.Exponent-half.Exponent))
	}
	return o, nil
}

// form is a sesquilinear form, such as an inner product.
type form[T num.Scalar] func(bra, ket mps.State[T]) (mps.Scaled[T], error)

// between returns the form of each bra with each ket, over 2^exponent.
func (o overlapper[T]) between(
	ctx context.Context, overlap form[T], bras, kets []mps.State[T], isHermitian bool, exponent int,
) (linalg.Matrix[T], error) {
	count := len(kets)
	m := linalg.New[T](count, count)
	err := parallel.Try(ctx, parallel.Threads(), count*count, func(_, at int) error {
		i, j := at%count, at/count
		if isHermitian && i > j {
			return nil
		}
		value, err := overlap(bras[i], kets[j])
		if err != nil {
			return err
		}
		entry := value.Over(mps.Scaled[T]{
			Fraction: num.FromReal[T](o.roots[i].Fraction * o.roots[j].Fraction),
			Exponent: o.roots[i].Exponent + o.roots[j].Exponent + exponent,
		})
		m.Set(i, j, entry)
		if isHermitian && i < j {
			m.Set(j, i, num.Conj(entry))
		}
		return nil
	})
	return m, err
}

// newGrams takes every overlap that the estimators need.
func newGrams[T num.Scalar](ctx context.Context, columns []column[T], observables []observable[T]) (*grams[T], error) {
	o, err := newOverlapper(columns)
	if err != nil {
		return nil, err
	}
	g := &grams[T]{logScale: float64(o.exponent) * math.Ln2}
	for _, root := range o.roots {
		weight := mps.Scaled[float64]{Fraction: root.Fraction * root.Fraction, Exponent: 2*root.Exponent - o.exponent}
		g.logWeights = append(g.logWeights, weight.Log())
	}
	if err := g.add(ctx, o, mps.State[T].Dot, true); err != nil {
		return nil, err
	}
	for _, observable := range observables {
		if err := g.add(ctx, o, observable.operator.Between, observable.commutes); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// add takes the two matrices of one operator.
func (g *grams[T]) add(ctx context.Context, o overlapper[T], overlap form[T], commutes bool) error {
	paired, err := o.between(ctx, overlap, o.images, o.images, true, o.exponent)
	if err != nil {
		return err
	}
	bras, kets := o.probes, o.images
	if commutes {
		bras, kets = o.halves, o.halves
	}
	probed, err := o.between(ctx, overlap, bras, kets, commutes, 0)
	if err != nil {
		return err
	}
	g.paired = append(g.paired, paired)
	g.probed = append(g.probed, probed)
	return nil
}

// weight is capped, so that a freak probe gives a huge error and not an overflow.
func (g *grams[T]) weight(j int) T { return num.FromReal[T](math.Exp(min(100, g.logWeights[j]))) }

// noise returns the error of tr A, relative to it. The ridge takes its size from each of the probes. The overlaps
// err by ε·√sites, the inverse of the ridge magnifies that, and the probes' errors add in squares.
func (g *grams[T]) noise(sites int) float64 {
	count := len(g.logWeights)
	fromRidge := ridge / float64(count)
	fromRounding := 2 * num.Epsilon / ridge * math.Sqrt(float64(sites*count))
	return fromRidge + fromRounding
}

// Cross returns Ω*·Y with its ridge.
func (g *grams[T]) Cross(context.Context) (linalg.Matrix[T], error) {
	cross := g.probed[0].Clone()
	err := cross.AddScaled(ridge, linalg.Identity[T](cross.Rows()))
	return cross, err
}

// Measure answers from the Gram matrices.
func (g *grams[T]) Measure(_ context.Context, request estimator.Request[T]) ([]estimator.Forms[T], error) {
	g.remainders = nil
	forms := make([]estimator.Forms[T], request.Kets.Cols())
	if len(forms) == 0 {
		return forms, nil
	}
	bras := request.Bras
	if bras.Cols() == 0 {
		bras = request.Kets
	}
	for o := range g.paired {
		probed, paired := block.Mul(g.probed[o], request.Kets), sandwich(bras, g.paired[o], request.Kets)
		for c, probe := range request.Probes {
			forms[c].Paired = append(forms[c].Paired, paired.At(c, c))
			if probe == estimator.NoProbe {
				continue
			}
			forms[c].Probed = append(forms[c].Probed, g.weight(probe)*probed.At(probe, c))
			if o == 0 {
				g.remainders = append(g.remainders, num.Abs(probed.At(probe, c)))
			}
		}
	}
	return forms, nil
}

// sandwich returns left*·m·right.
func sandwich[T num.Scalar](left, m, right linalg.Matrix[T]) linalg.Matrix[T] {
	return block.Mul(left.H(), block.Mul(m, right))
}

// Overlaps answers from the Gram matrices.
func (g *grams[T]) Overlaps(_ context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error) {
	count := kets.Cols()
	overlaps := make([]linalg.Matrix[T], len(g.paired))
	for o := range overlaps {
		withImages := linalg.New[T](kets.Rows(), 2*count)
		block.Gemm(withImages.ColRange(0, count), 1, g.paired[o], kets, 0)
		for i := range count {
			probe := firstProbe + i
			withProbe := g.probed[o].RowRange(probe, probe+1).H()
			block.Fits(withImages.ColRange(count+i, count+i+1).AddScaled(g.weight(probe), withProbe))
		}
		overlaps[o] = block.Mul(kets.H(), withImages)
	}
	return overlaps, nil
}

// ritzValues returns the eigenvalues of the first observable within the span of the images.
func (g *grams[T]) ritzValues() ([]float64, error) {
	sizes, directions, err := linalg.EigenHermitian(g.paired[0])
	if err != nil {
		return nil, err
	}
	first := len(sizes)
	for ; first > 0 && sizes[first-1] > ritzCutoff*sizes[len(sizes)-1]; first-- {
		directions.ColRange(first-1, first).Scale(num.FromReal[T](1 / math.Sqrt(sizes[first-1])))
	}
	basis := directions.ColRange(first, len(sizes))
	return linalg.EigenvaluesHermitian(blocks.HermitianPart(sandwich(basis, g.paired[1], basis)))
}
