package exact

import (
	"slices"
	"sort"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"gonum.org/v1/gonum/floats"
)

// sectorBasis is the states of some sectors, one sector after the other.
type sectorBasis struct {
	sectors []space.Sector
	first   []int // Each sector has the index of its first state here, and then comes the number of all.
}

func newSectorBasis(sectors []space.Sector) sectorBasis {
	b := sectorBasis{sectors, []int{0}}
	for _, s := range sectors {
		b.first = append(b.first, b.states()+int(s.H.Space.States()))
	}
	return b
}

func (b sectorBasis) states() int { return b.first[len(b.first)-1] }

// submatrix lies in the rows of one sector, and starts at a column.
type submatrix struct {
	rows hilbert.Matrix
	left int
}

// assemble returns the matrix that has some submatrices in the rows of each sector.
func (b sectorBasis) assemble(parts [][]submatrix) hilbert.Matrix {
	if len(parts) == 1 && len(parts[0]) == 1 {
		return parts[0][0].rows
	}
	return func() hilbert.RowReader {
		readers := make([][]hilbert.RowReader, len(parts))
		var entries []hilbert.Entry
		return func(row int) []hilbert.Entry {
			i := sort.SearchInts(b.first, row+1) - 1
			entries = entries[:0]
			for k, part := range parts[i] {
				if k == len(readers[i]) {
					readers[i] = append(readers[i], part.rows())
				}
				for _, e := range readers[i][k](row - b.first[i]) {
					entries = append(entries, hilbert.Entry{Col: part.left + e.Col, Value: e.Value})
				}
			}
			return entries
		}
	}
}

// blockDiagonal returns the matrix that has an operator's traceless part in each sector.
func (b sectorBasis) blockDiagonal(in func(space.Sector) traceless.Sum) hilbert.Matrix {
	parts := make([][]submatrix, len(b.sectors))
	for i, s := range b.sectors {
		parts[i] = []submatrix{{in(s).Rows(), b.first[i]}}
	}
	return b.assemble(parts)
}

func (b sectorBasis) hamiltonian() hilbert.Matrix {
	return b.blockDiagonal(func(s space.Sector) traceless.Sum { return s.H })
}

func (b sectorBasis) measured(at int) hilbert.Matrix {
	return b.blockDiagonal(func(s space.Sector) traceless.Sum { return s.Measured[at] })
}

// whole returns an operator with its parts between the sectors, which must be unfolded.
func (b sectorBasis) whole(operator traceless.Sum) (hilbert.Matrix, error) {
	lefts := map[string]int{}
	for i, s := range b.sectors {
		lefts[s.Name()] = b.first[i]
	}
	parts := make([][]submatrix, len(b.sectors))
	for i, s := range b.sectors {
		couplings, err := s.Couplings(operator)
		if err != nil {
			return nil, err
		}
		for _, c := range couplings {
			if left, isListed := lefts[c.From.Name()]; isListed {
				parts[i] = append(parts[i], submatrix{c.Rows, left})
			}
		}
	}
	return b.assemble(parts), nil
}

// unfold takes a number for each state. It returns one for each state of each image, times a factor plus a term.
func (b sectorBasis) unfold(values []float64, change func(space.Sector, space.Image) (factor, term float64)) []float64 {
	unfolded := make([]float64, 0, len(values))
	for i, s := range b.sectors {
		for _, image := range s.Images {
			factor, term := change(s, image)
			for _, value := range values[b.first[i]:b.first[i+1]] {
				unfolded = append(unfolded, factor*value+term)
			}
		}
	}
	return unfolded
}

// unfoldMeasured does that for the averages of a measured operator.
func (b sectorBasis) unfoldMeasured(averages []float64, at int) []float64 {
	return b.unfold(averages, func(s space.Sector, image space.Image) (factor, term float64) {
		return image.Signs[at], image.Signs[at] * s.Measured[at].Constant
	})
}

// levels is the whole spectrum. Without images its levels keep the indices that the sectors' states have.
type levels struct {
	dense.Spectrum
	copies   []float64 // Each level stands for so many.
	charges  []float64 // Each has this value of what the fields couple to. It is nil if there are no fields.
	rounding float64
}

// levels returns those of a job, given those of its sectors.
func (b sectorBasis) levels(job *backend.Job, own dense.Spectrum, largestBlock int) (l levels) {
	l.Energies = b.unfold(own.Energies, func(s space.Sector, image space.Image) (factor, term float64) {
		return 1, s.H.Constant + image.Shift
	})
	l.copies = b.unfold(own.Energies, func(_ space.Sector, image space.Image) (factor, term float64) {
		return 0, image.Copies
	})
	for at, averages := range own.Expectations {
		l.Expectations = append(l.Expectations, b.unfoldMeasured(averages, at))
	}
	l.rounding = max(own.LevelError(largestBlock), l.LevelError(largestBlock))
	if job.Fields == nil {
		return l
	}
	// That operator is conserved, and so the same for all states of a block.
	charges := make([]float64, b.states())
	read := b.measured(len(job.Operators))()
	for state := range charges {
		for _, entry := range read(state) {
			charges[state] += real(entry.Value)
		}
	}
	l.charges = b.unfoldMeasured(charges, len(job.Operators))
	floats.AddConst(job.Conjugate.Constant, l.charges)
	return l
}

func (l levels) inField(field float64, largestBlock int) levels {
	if field != 0 {
		l.Energies = slices.Clone(l.Energies)
		vec.Axpy(-field, l.charges, l.Energies)
		l.rounding = max(l.rounding, l.LevelError(largestBlock))
	}
	return l
}
