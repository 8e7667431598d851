package blocks

import (
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Dense returns a state with every entry stored. A real one may be made complex.
func Dense[To, T num.Scalar](s State[T]) (mps.State[To], error) {
	var entries float64
	for _, t := range s.Tensors {
		entries += float64(t.In.Dim()) * float64(t.Levels) * float64(t.Bond().Dim())
	}
	if err := sysmem.Check("the state with all its entries", sysmem.Bytes[To](3)*entries); err != nil {
		return mps.State[To]{}, err
	}
	tensors := s.Tensors
	if s.Reversed {
		tensors = s.Mirror()
	}
	cores := make([]mps.Core[To], len(tensors))
	for site, t := range tensors {
		core := t.dense()
		cores[site] = mps.Core[To]{Left: core.Left, Right: core.Right, Data: num.Convert[To](core.Data)}
	}
	changeBasis(s.Symmetry, cores)
	state, err := mps.NewState(s.SiteDims(), cores)
	if err != nil {
		return state, err
	}
	exponent := math.Round(s.LogNorm / math.Ln2)
	fraction := math.Exp(math.FMA(-exponent, math.Ln2, s.LogNorm))
	return state.Scale(mps.Scaled[To]{Fraction: num.FromReal[To](fraction), Exponent: int(exponent)})
}

// starts returns the first value of each sector, if they lie one after another.
func (b Bond) starts() []int {
	starts := make([]int, len(b)+1)
	for i, sector := range b {
		starts[i+1] = starts[i] + sector.Dim
	}
	return starts
}

func (t Tensor[T]) dense() mps.Core[T] {
	tops, lefts := t.In.starts(), t.Bond().starts()
	core := mps.Core[T]{Left: t.In.Dim(), Right: lefts[len(lefts)-1]}
	core.Data = make([]T, core.Left*t.Levels*core.Right)
	tall := block.View(core.Left*t.Levels, core.Right, core.Data)
	for i, sector := range t.In {
		for level := range t.Levels {
			if p := t.Place(i, level); p.Sector != Absent {
				top := tops[i] + core.Left*level
				block.Fits(tall.Slice(top, top+sector.Dim, lefts[p.Sector], lefts[p.Sector+1]).CopyFrom(t.Rows(p)))
			}
		}
	}
	return core
}

// ErrZero reports a state without a direction.
var ErrZero = errors.New("the state is zero")

// FromDense returns the part of a state that has its likeliest total, and the share of the squared norm that it
// leaves out. It leaves out more if a bond needs more values than the truncation allows.
func FromDense[T num.Scalar](
	dense mps.State[T], y Symmetry, truncation Truncation,
) (s State[T], lost float64, err error) {
	dense, err = dense.Canonical(0)
	if err != nil {
		return s, 0, err
	}
	cores, exponent := dense.Cores()
	changeBasis(y, cores)
	if vec.Norm(cores[0].Data) == 0 {
		return s, 0, ErrZero
	}
	s, lost, err = peel(y, truncation, func(site int, f *Fusion, rest []linalg.Matrix[T]) Tensor[T] {
		return graded(f, rest, cores[site])
	}, linalg.Identity[T](1))
	s.LogNorm += float64(exponent) * math.Ln2
	return s, lost, err
}

// peel splits one isometry after another off a state. The function centre multiplies what the last has left over
// into a site, and starts from a given matrix.
func peel[T num.Scalar](
	y Symmetry, truncation Truncation,
	centre func(site int, f *Fusion, rest []linalg.Matrix[T]) Tensor[T], first linalg.Matrix[T],
) (s State[T], lost float64, err error) {
	s.Symmetry = y
	bond, rest := Edge(), []linalg.Matrix[T]{first}
	for site, levels := range y.Levels {
		t := centre(site, Fuse(y.Group, bond, levels), rest)
		s.LogNorm += Normalize(t.Data)
		if site == len(y.Levels)-1 {
			truncation.MaxBond = 1
		}
		split, err := new(Workspace[T]).Split(t, truncation)
		if err != nil {
			return s, 0, err
		}
		lost += split.Discarded.Weight
		rest, bond = split.Rest, split.Isometry.Bond()
		s.Tensors = append(s.Tensors, split.Isometry)
	}
	last := slices.IndexFunc(bond, func(sector BondSector) bool { return sector.Dim > 0 })
	s.Total = bond[last].Charge
	factor := rest[last].At(0, 0)
	s.LogNorm += math.Log(num.Abs(factor))
	data := s.Tensors[len(s.Tensors)-1].Data
	vec.Scale(factor/num.FromReal[T](num.Abs(factor)), data, data)
	return s, lost, nil
}

// FromVector returns the state with the given amplitudes of the basis states that have a total. Those are in the
// order of the whole space, where site 0 is the most significant.
func FromVector[T num.Scalar](amplitudes []T, y Symmetry, total Charge, truncation Truncation) (State[T], error) {
	// These count the ways in which the sites from each on can have each charge.
	ways := make([]map[Charge]int, len(y.Levels)+1)
	ways[len(y.Levels)] = map[Charge]int{{}: 1}
	for site, levels := range slices.Backward(y.Levels) {
		ways[site] = map[Charge]int{}
		for after, count := range ways[site+1] {
			for _, own := range levels {
				ways[site][y.Group.Add(own, after)] += count
			}
		}
	}
	// The columns of a rest are those ways, and so they come level by level.
	s, _, err := peel(y, truncation, func(site int, f *Fusion, rest []linalg.Matrix[T]) Tensor[T] {
		cols := make([]int, len(f.Out))
		for i, sector := range f.Out {
			cols[i] = ways[site+1][y.Group.Sub(total, sector.Charge)]
		}
		t := NewTensor[T](f, cols)
		for i := range f.In {
			left := 0
			for level := range f.Levels {
				if p := f.Place(i, level); p.Sector != Absent {
					block.Fits(t.Rows(p).CopyFrom(rest[i].ColRange(left, left+cols[p.Sector])))
					left += cols[p.Sector]
				}
			}
		}
		return t
	}, linalg.FromVector(amplitudes).T())
	return s, err
}

// graded multiplies a matrix for each sector of a bond into a core, and sorts the rows by their charge.
func graded[T num.Scalar](f *Fusion, matrices []linalg.Matrix[T], core mps.Core[T]) Tensor[T] {
	t := NewTensor[T](f, slices.Repeat([]int{core.Right}, len(f.Out)))
	tall := block.View(core.Left*f.Levels, core.Right, core.Data)
	for i := range f.In {
		for level := range f.Levels {
			if p := f.Place(i, level); p.Sector != Absent {
				block.Gemm(t.Rows(p), 1, matrices[i], tall.RowRange(level*core.Left, (level+1)*core.Left), 0)
			}
		}
	}
	return t
}

// AsState reads an operator as a state, whose level is row + rows·column.
func AsState[T num.Scalar](o mps.Operator[T]) (mps.State[T], error) {
	cores, exponent := o.Cores()
	dims, cols := o.SiteDims()
	for site := range dims {
		dims[site] *= cols[site]
	}
	state, err := mps.NewState(dims, cores)
	if err != nil {
		return state, err
	}
	return state.Scale(mps.Scaled[T]{Fraction: 1, Exponent: exponent})
}

// AsOperator undoes [AsState] for an operator that is square on sites of some dimensions.
func AsOperator[T num.Scalar](s mps.State[T], dims []int) (mps.Operator[T], error) {
	cores, exponent := s.Cores()
	o, err := mps.NewOperator(dims, dims, cores)
	if err != nil {
		return o, err
	}
	return o.Scale(mps.Scaled[T]{Fraction: 1, Exponent: exponent})
}
