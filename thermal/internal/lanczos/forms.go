package lanczos

import (
	"context"
	"math"
	"sort"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	matrices "github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
)

// images are exp(−β·(Θ − lowest))·W on the Ritz values that are not locked, in the factors Q·R.
// Working in the basis Q loses no digits, however few states matter.
type images[T num.Scalar] struct {
	energies       []float64
	overlaps, q, r linalg.Matrix[T]
	dropped        []float64 // If set, the trace lacks about this at each energy, along with what rounding has made.
}

// images needs a Ritz value that is not locked.
func (b *block[T]) images(beta float64) (m images[T], err error) {
	rest := b.ritz.Energies[b.locked.Rest:]
	count := sort.Search(len(rest), func(i int) bool { return beta*(rest[i]-rest[0]) > mostDecay })
	m.energies = rest[:count]
	m.overlaps = b.ritz.Overlaps.RowRange(b.locked.Rest, b.locked.Rest+count)
	decays := make([]float64, count)
	for i, energy := range m.energies {
		decays[i] = math.Exp(-beta * (energy - rest[0]))
	}
	m.q, m.r, err = linalg.QR(scaleRows(m.overlaps, decays))
	if err != nil {
		return m, err
	}
	lengths, err := linalg.SingularValues(m.r)
	if err != nil {
		return m, err
	}
	// A ghost of a level holds a little of the states that are 1/β higher: about the rounding of a level over that.
	// The margin is measured.
	const leastGhost, mostGhost, margin = 1e-13, 1e-3, 100
	amplitude := margin * beta * b.rounding()
	ghost := min(mostGhost, max(leastGhost, amplitude*amplitude))
	if shortest := lengths[len(lengths)-1]; shortest*shortest < ghost {
		err = m.dropGhosts(decays, ghost)
	}
	return m, err
}

// dropGhosts removes the combinations of probes whose quadratic form is below a limit. A low-rank approximation
// would find a whole state in each, however small its overlap, and so would count the ghost eigenvalues.
func (m *images[T]) dropGhosts(decays []float64, limit float64) error {
	roots := make([]float64, len(decays))
	for i, decay := range decays {
		roots[i] = math.Sqrt(decay)
	}
	states, lengths, directions, err := linalg.SVD(scaleRows(m.overlaps, roots))
	if err != nil {
		return err
	}
	kept := 1
	for kept < len(lengths) && lengths[kept]*lengths[kept] >= limit {
		kept++
	}
	m.dropped = make([]float64, len(decays))
	for j := kept; j < len(lengths); j++ {
		for i, entry := range states.Col(j) {
			m.dropped[i] += lengths[j] * lengths[j] * num.Abs2(entry)
		}
	}
	directions = directions.ColRange(0, kept)
	m.overlaps = matrices.Mul(matrices.Mul(m.overlaps, directions), directions.H())
	m.q, m.r, err = linalg.QR(scaleRows(m.overlaps, decays))
	return err
}

// scaleRows returns a copy of a matrix with a factor on each row.
func scaleRows[T num.Scalar](m linalg.Matrix[T], factors []float64) linalg.Matrix[T] {
	scaled := linalg.New[T](m.Dims())
	for j := range m.Cols() {
		column, source := scaled.Col(j), m.Col(j)
		for i, factor := range factors {
			column[i] = source[i] * num.FromReal[T](factor)
		}
	}
	return scaled
}

// forms is an [estimator.Backend]. For each operator O it holds Q*·O·Q and Ω*·O·Q.
type forms[T num.Scalar] struct {
	r              linalg.Matrix[T]
	paired, probed []linalg.Matrix[T]
}

// forms has the operators 1, X and X², where X is H less an origin.
func (m images[T]) forms(origin float64) forms[T] {
	excitations := make([]float64, len(m.energies))
	for i, energy := range m.energies {
		excitations[i] = energy - origin
	}
	once := scaleRows(m.q, excitations)
	twice := scaleRows(once, excitations)
	probes, one := m.overlaps.H(), linalg.Identity[T](m.q.Cols())
	return forms[T]{
		r:      m.r,
		paired: []linalg.Matrix[T]{one, matrices.Mul(m.q.H(), once), matrices.Mul(once.H(), once)},
		probed: []linalg.Matrix[T]{matrices.Mul(probes, m.q), matrices.Mul(probes, once), matrices.Mul(probes, twice)},
	}
}

func (f forms[T]) Cross(context.Context) (linalg.Matrix[T], error) {
	return matrices.Mul(f.probed[0], f.r), nil
}

func (f forms[T]) Measure(_ context.Context, request estimator.Request[T]) ([]estimator.Forms[T], error) {
	answers := make([]estimator.Forms[T], request.Kets.Cols())
	if len(answers) == 0 {
		return nil, nil
	}
	kets := matrices.Mul(f.r, request.Kets)
	bras := kets
	if request.Bras.Cols() > 0 {
		bras = matrices.Mul(f.r, request.Bras)
	}
	for o := range f.paired {
		images, probed := matrices.Mul(f.paired[o], kets), matrices.Mul(f.probed[o], kets)
		for j, probe := range request.Probes {
			answers[j].Paired = append(answers[j].Paired, vec.Dot(bras.Col(j), images.Col(j)))
			if probe != estimator.NoProbe {
				answers[j].Probed = append(answers[j].Probed, probed.At(probe, j))
			}
		}
	}
	return answers, nil
}

func (f forms[T]) Overlaps(
	_ context.Context, kets linalg.Matrix[T], firstProbe int,
) (all []linalg.Matrix[T], err error) {
	x, count := matrices.Mul(f.r, kets), kets.Cols()
	for o := range f.paired {
		overlaps := linalg.New[T](count, 2*count)
		probed := f.probed[o].RowRange(firstProbe, firstProbe+count)
		matrices.Gemm(overlaps.ColRange(0, count), 1, x.H(), matrices.Mul(f.paired[o], x), 0)
		matrices.Gemm(overlaps.ColRange(count, 2*count), 1, x.H(), probed.H(), 0)
		all = append(all, overlaps)
	}
	return all, nil
}
