package sweep

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// These are measured on the trial of package ground.
const (
	// The noise has the length 1, and a best response the first figure. The reserve leaves out the second.
	responseAmplitude, leastAmplitude = 0.3, 1e-2
	// Far terms get this share of the members' bond.
	mixingShare = 0.25
	// Members that lose no more weight than this are whole.
	negligibleWeight = 1e-7
)

// reserve adds states to each bond that no member uses. A newcomer can then differ from the members on many sites,
// although H does not lead there, or only over a barrier. Best responses let a domain grow, noise lets a few sites
// change at once, and mixing serves the far terms.
type reserve[T num.Scalar] struct {
	mostNoise, maxBond int
	mixing             float64
	isFixed            bool // The total is. So the energies of different sectors cannot be compared.

	// These are of the site at hand.
	halves    halves[T]
	responses blocks.Tensor[T]

	// noise is the root of a density matrix on the last bond, sector by sector. It is that of the lowest member with
	// the last few sites in any state, the fewer the likelier.
	noise []linalg.Matrix[T]
}

// widen adds the reserve to the isometry that serves the members.
func (r *reserve[T]) widen(v *visit[T], split blocks.Split[T]) (blocks.Split[T], error) {
	sources, count := []blocks.Tensor[T]{r.responses}, r.responses.Bond().Dim()
	if r.mixing > 0 {
		sources = append(sources, v.mixing(v.stack(), r.mixing, mixingShare))
		count += probesFor(split.Isometry.Bond().Dim(), mixingShare)
	}
	// Where the members have a tail to discard, H connects them to the other states nearby, and noise would only cost.
	var noise []blocks.Tensor[T]
	if split.Discarded.Weight <= negligibleWeight && r.mostNoise > 0 {
		noise = append(noise, r.spread(v))
		r.cool(v, noise[0])
		count += r.mostNoise
	}
	outside := v.Beside(slices.Concat(sources, noise)...)
	for i, b := range outside.Blocks {
		used := split.Isometry.Blocks[i]
		adjoint := v.Adjoint(used)
		for range 2 {
			block.Gemm(b, -1, used, v.Mul(adjoint, b), 1)
		}
	}
	count = min(count, r.maxBond-split.Isometry.Bond().Dim())
	if norm := vec.Norm(outside.Data); norm > leastAmplitude && count > 0 {
		added, err := v.Split(outside, blocks.Truncation{Tolerance: leastAmplitude / norm, MaxBond: count})
		if err != nil {
			return split, err
		}
		split = v.joined(split, added.Isometry)
	}
	r.carry(v, v.Beside(append(noise, v.members[0].centre)...), split.Isometry)
	return split, nil
}

// joined returns a split whose isometry has some further columns, which are nearly orthogonal to its own.
func (v *visit[T]) joined(split blocks.Split[T], added blocks.Tensor[T]) blocks.Split[T] {
	more := added.Cols()
	for i, b := range added.Blocks {
		used := split.Isometry.Blocks[i]
		block.Gemm(b, -1, used, v.Mul(v.Adjoint(used), b), 1)
		added.Blocks[i] = v.Basis(b)
		more[i] = min(added.Blocks[i].Cols(), b.Rows()-used.Cols())
	}
	split.Isometry = split.Isometry.Widened(more, nil)
	for i, wide := range split.Isometry.Blocks {
		used := wide.Cols() - more[i]
		block.Fits(wide.ColRange(used, wide.Cols()).CopyFrom(added.Blocks[i].ColRange(0, more[i])))
		rest := linalg.New[T](wide.Cols(), split.Rest[i].Cols())
		block.Fits(rest.RowRange(0, used).CopyFrom(split.Rest[i]))
		split.Rest[i] = rest
	}
	return split
}

// spread returns the noise with the centre's site in any state.
func (r *reserve[T]) spread(v *visit[T]) blocks.Tensor[T] {
	if r.noise == nil {
		r.noise = []linalg.Matrix[T]{linalg.Identity[T](1)}
	}
	cols := make([]int, len(v.left.Out))
	for i, sector := range v.left.Out {
		cols[i] = sector.Dim
	}
	spread := v.Tensor(v.left.Fusion, cols)
	for i, root := range r.noise {
		for level := range v.left.Levels {
			if p := v.left.Place(i, level); p.Sector != blocks.Absent {
				block.Fits(spread.Rows(p).ColRange(p.Top, p.Top+root.Cols()).CopyFrom(root))
			}
		}
	}
	return spread
}

// cool weighs the noise at the temperature of the terms across the bond, and gives it the length 1. Those terms could
// not repay a far higher energy on the left.
func (r *reserve[T]) cool(v *visit[T], noise blocks.Tensor[T]) {
	const coldest = 20 // No weight falls by more than this exponent, so that some noise is always left.
	temperature := v.h.Couplings[min(v.ahead.Site(v.place), v.ahead.Site(v.place-1))]
	lowest := math.Inf(1)
	for _, half := range r.halves.left {
		lowest = min(lowest, half.energy(0))
	}
	for i, b := range noise.Blocks {
		half := r.halves.left[i]
		if r.isFixed {
			lowest = half.energy(0)
		}
		rotated := v.Mul(half.adjoint, b)
		for row := range rotated.Rows() {
			exponent := min(coldest, (half.energy(row)-lowest)/(temperature+math.SmallestNonzeroFloat64))
			rotated.RowRange(row, row+1).Scale(num.FromReal[T](math.Exp(-exponent / 2)))
		}
		scale := 1.0
		if norm := rotated.Norm(); r.isFixed && norm > 0 { // The sector keeps its weight.
			scale = b.Norm() / norm
		}
		block.Gemm(b, num.FromReal[T](scale), half.vectors, rotated, 0)
	}
	blocks.Normalize(noise.Data)
}

// carry takes the noise and the lowest member together to the next bond.
func (r *reserve[T]) carry(v *visit[T], both, isometry blocks.Tensor[T]) {
	r.noise = make([]linalg.Matrix[T], len(both.Blocks))
	for i, b := range both.Blocks {
		inBond := v.Mul(v.Adjoint(isometry.Blocks[i]), b)
		_, root := v.Whiten(v.Mul(inBond, inBond.H()))
		r.noise[i] = root.Clone()
	}
}

// bestResponses returns so many left eigenstates for the reserve. Each right eigenstate in turn, from the lowest on,
// names its best partner; then each names its second best, and so on. For a classical model that is the dynamic
// programming of Viterbi (1967), which finds a domain however high its walls lie on the way.
func (v *visit[T]) bestResponses(h halves[T], pairs []sectorPair[T], count int) blocks.Tensor[T] {
	const depth = 8
	var rankings [][]productState
	for j, sector := range v.right().bond {
		for right := range sector.Dim {
			var column []sectorPair[T]
			for _, p := range pairs {
				if p.right == j && p.isAdmitted {
					rows := v.left.Out[p.left].Dim
					p.energies = p.energies[right*rows:][:rows]
					column = append(column, p)
				}
			}
			if column != nil {
				rankings = append(rankings, v.lowestProducts(column, depth))
			}
		}
	}
	slices.SortStableFunc(rankings, func(a, b []productState) int { return byEnergy(a[0], b[0]) })
	chosen := make([][]int, len(v.left.Out))
	cols := make([]int, len(chosen))
	for rank := range depth {
		for _, ranking := range rankings {
			if rank >= len(ranking) || count == 0 {
				continue
			}
			s := ranking[rank]
			if !slices.Contains(chosen[s.leftSector], s.left) {
				chosen[s.leftSector] = append(chosen[s.leftSector], s.left)
				cols[s.leftSector]++
				count--
			}
		}
	}
	reserve := v.Tensor(v.left.Fusion, cols)
	for i, states := range chosen {
		for j, state := range states {
			vec.Scale(responseAmplitude, h.left[i].vectors.Col(state), reserve.Blocks[i].Col(j))
		}
	}
	return reserve
}
