package probes_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

const (
	rows       = 16
	factored   = 4 // So many probes are Kronecker vectors, and the rest are dense.
	count      = 7
	kets       = 3
	firstProbe = 2 // The kets' probes then come from both test matrices.
)

// problem is some probes, images and observables, written out in full.
type problem[T num.Scalar] struct {
	testMatrices   []kron.TestMatrix[T]
	omega, y       linalg.Matrix[T]
	squared, plain linalg.Matrix[T] // These act within each eighth of the rows, so a rank needs no other's.
	kets, bras     linalg.Matrix[T]
}

func newProblem[T num.Scalar]() problem[T] {
	rng := check.Rand(1)
	observable := func() linalg.Matrix[T] {
		return check.Kron(linalg.Identity[T](8), check.WithSpectrum[T](rng, 2, 2, []float64{2, -0.5}, true))
	}
	p := problem[T]{
		testMatrices: []kron.TestMatrix[T]{
			check.Must(krsketch.New[T]([]int{4, 2, 2}, factored, krsketch.Options{Seed: 1})),
			check.Must(sketch.Gaussian[T](rows, count-factored, sketch.Options{Seed: 2})),
		},
		y:       check.Matrix[T](rng, rows, count),
		squared: observable(),
		plain:   observable(),
		kets:    check.Matrix[T](rng, count, kets),
		bras:    check.Matrix[T](rng, count, kets),
	}
	p.omega = beside(check.Probes(p.testMatrices[0]), check.Probes(p.testMatrices[1]))
	// Rows and columns of zeros are passed over.
	p.kets.RowRange(0, 1).Scale(0)
	p.kets.RowRange(count-1, count).Scale(0)
	p.bras.ColRange(1, 2).Scale(0)
	return p
}

func beside[T num.Scalar](left, right linalg.Matrix[T]) linalg.Matrix[T] {
	return check.Build(left.Rows(), left.Cols()+right.Cols(), func(i, j int) T {
		if j < left.Cols() {
			return left.At(i, j)
		}
		return right.At(i, j-left.Cols())
	})
}

// set returns one rank's part of the problem.
func (p problem[T]) set(w ranks.World, batch int, isOnDisk bool) probes.Set[T] {
	height := rows / w.Size()
	first := height * w.Rank()
	y := p.y.RowRange(first, first+height).Clone()
	shape := probes.Shape{Workers: 2, Batch: batch, PanelBytes: sysmem.Bytes[T](3, count)}
	s := probes.Set[T]{World: w, Scratch: probes.ScratchOf[T](height, shape)}
	for _, omega := range p.testMatrices {
		s.TestMatrices = append(s.TestMatrices, check.Must(probes.OwnRows(omega, w)))
	}
	for i, o := range []linalg.Matrix[T]{p.squared, p.plain} {
		own := o.Slice(first, first+height, first, first+height)
		apply := func(dst, src []T, _ bool) { copy(dst, check.Mul(own, linalg.FromVector(src)).Col(0)) }
		s.Observables = append(s.Observables, probes.Observable[T]{Apply: apply, Squared: i == 0})
	}
	if !isOnDisk {
		s.Blocks = []linalg.Matrix[T]{y.ColRange(0, 2), y.ColRange(2, 3), y.ColRange(3, count)}
		return s
	}
	for j := range count {
		s.Stored = append(s.Stored, func(dst []T, top int) error {
			copy(dst, y.Col(j)[top:])
			return nil
		})
	}
	return s
}

// answers is all that a set is asked.
type answers[T num.Scalar] struct {
	cross             linalg.Matrix[T]
	overlaps          []linalg.Matrix[T]
	withBras, without []estimator.Forms[T]
}

var probeOfKet = []int{1, estimator.NoProbe, 6}

func (p problem[T]) ask(t *testing.T, s probes.Set[T]) answers[T] {
	return answers[T]{
		cross:    check.Must(s.Cross(t.Context())),
		overlaps: check.Must(s.Overlaps(t.Context(), p.kets, firstProbe)),
		withBras: check.Must(s.Measure(t.Context(), estimator.Request[T]{Kets: p.kets, Bras: p.bras, Probes: probeOfKet})),
		without:  check.Must(s.Measure(t.Context(), estimator.Request[T]{Kets: p.kets, Probes: probeOfKet})),
	}
}

func (p problem[T]) verify(t *testing.T, what string, got answers[T]) {
	const tolerance = 1e-11
	check.Close(t, what+": Ω*·Y", got.cross, check.Mul(p.omega.H(), p.y), tolerance)
	x := check.Mul(p.y, p.kets)
	operators := []linalg.Matrix[T]{linalg.Identity[T](rows), p.squared, check.Mul(p.squared, p.squared), p.plain}
	for i, o := range operators {
		between := func(left, right linalg.Matrix[T]) linalg.Matrix[T] { return check.Mul(left.H(), check.Mul(o, right)) }
		want := between(x, beside(x, p.omega.ColRange(firstProbe, firstProbe+kets)))
		check.Close(t, what+": X*·O·[X, ω…]", got.overlaps[i], want, tolerance)
		paired := between(check.Mul(p.y, p.bras), x)
		probed := between(p.omega, x)
		for j, probe := range probeOfKet {
			check.Near(t, what+": y*·O·x", got.withBras[j].Paired[i], paired.At(j, j), tolerance)
			check.Near(t, what+": x*·O·x", got.without[j].Paired[i], want.At(j, j), tolerance)
			if probe != estimator.NoProbe {
				check.Near(t, what+": ω*·O·x", got.withBras[j].Probed[i], probed.At(probe, j), tolerance)
				check.Near(t, what+": the same without bras", got.without[j].Probed[i], probed.At(probe, j), tolerance)
			}
		}
	}
}

func TestEveryStorageGivesTheProductsOfTheWholeMatrices(t *testing.T) {
	check.Fields(t, testStorages[float64], testStorages[complex128])
}

func testStorages[T num.Scalar](t *testing.T) {
	p := newProblem[T]()
	for _, size := range []int{1, 2, 8} {
		for _, batch := range []int{2, 3, 5, 2 * count} { // From 5 on, X takes the place of the images.
			for _, isOnDisk := range []bool{false, true} {
				ask := func(w ranks.World) answers[T] { return p.ask(t, p.set(w, batch, isOnDisk)) }
				for _, got := range check.OnRanks(size, ask) {
					p.verify(t, fmt.Sprintf("%d ranks, a batch of %d, on disk %v", size, batch, isOnDisk), got)
				}
			}
		}
	}
}

func TestAnUnreadableImageIsAnError(t *testing.T) {
	p := newProblem[float64]()
	s := p.set(ranks.Alone, 4, true)
	s.Stored[3] = func([]float64, int) error { return errors.New("the disk has failed") }
	_, err := s.Cross(t.Context())
	check.Fails(t, err, "the disk")
	_, err = s.Overlaps(t.Context(), p.kets, 0)
	check.Fails(t, err, "the disk")
	_, err = s.Measure(t.Context(), estimator.Request[float64]{Kets: p.kets, Probes: probeOfKet})
	check.Fails(t, err, "the disk")
}

func TestTheBasisAndAStoredMatrixAreTestMatrices(t *testing.T) {
	basis := probes.Basis[complex128]{SiteDims: []int{4, 1, 9}}
	written := check.Probes(basis)
	check.Close(t, "the probes", written, check.Diagonal[complex128](slices.Repeat([]float64{6}, 36)), 0)
	for j := range written.Cols() {
		expanded := check.Must(check.Must(basis.Factors(j)).Dense())
		check.Close(t, "a probe's factors", linalg.FromVector(expanded), written.ColRange(j, j+1), 0)
	}
	check.Products(t, probes.Explicit[complex128]{Omega: check.Matrix[complex128](check.Rand(1), 5, 3)}, 0, 1, 4)
}

func TestScratchStaysWithinItsShare(t *testing.T) {
	const vector = 8 << 26
	for _, threads := range []int{1, 2, 64} {
		check.AtMost(t, "beside images in memory", probes.ShapeBeside(vector, 64, threads).Bytes(vector), 64*vector/3)
		for _, room := range []float64{7 * vector, 20 * vector, 500 * vector} {
			check.AtMost(t, "for images on disk", probes.ShapeWithin[float64](room, vector, 64, threads).Bytes(vector), room)
		}
	}
}
