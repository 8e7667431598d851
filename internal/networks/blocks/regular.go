package blocks

import (
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Regular is any matrix product operator, with its terms sorted by the first and the last site on which they are
// not the identity. That is the regular form of Parker, Cao and Zaletel (2020).
//
// A core's left bond holds the crossing channels and then the unbegun one, and its right bond the crossing channels
// and then the finished one. What the crossing channels do after a bond is orthonormal, in the mean over the states.
type Regular[T num.Scalar] struct {
	dims     []int
	cores    []mps.Core[T]
	constant T
	local    float64
}

// NewRegular sorts the terms of an operator that is square on each site.
func NewRegular[T num.Scalar](o mps.Operator[T]) (*Regular[T], error) {
	rows, cols := o.SiteDims()
	if len(rows) == 0 || !slices.Equal(rows, cols) {
		return nil, errors.New("the operator needs at least one site, and must be square on each")
	}
	given, exponent := o.Cores()
	exponent += balance(given, rows)
	r := &Regular[T]{dims: rows, cores: make([]mps.Core[T], len(given))}

	// These are the channels' weights if all sites before a bond hold the identity.
	before := []linalg.Matrix[T]{linalg.FromVector([]T{num.Ldexp(T(1), exponent)})}
	for site, core := range given {
		before = append(before, block.Mul(meanOfDiagonal(core, rows[site]).T(), before[site]))
	}
	r.constant = before[len(given)].At(0, 0)

	after := linalg.Identity[T](1)
	mixture := linalg.New[T](1, 0) // It gives the given channels in terms of the orthonormal ones.
	for site, core := range slices.Backward(given) {
		var err error
		r.cores[site], mixture, err = regularCore(core, rows[site], before[site], mixture, after, site == 0)
		if err != nil {
			return nil, errors.New("the operator's norm is out of range")
		}
		after = block.Mul(meanOfDiagonal(core, rows[site]), after)
		begun := block.View(r.cores[site].Left, len(r.cores[site].Data)/r.cores[site].Left, r.cores[site].Data)
		r.local = max(r.local, begun.RowRange(begun.Rows()-1, begun.Rows()).Norm()/math.Sqrt(float64(rows[site])))
	}
	if !num.Finite(r.local) || !num.Finite(r.constant) {
		return nil, errors.New("the operator's norm is out of range")
	}
	return r, nil
}

// SiteDims returns the dimension of each site.
func (r *Regular[T]) SiteDims() []int { return r.dims }

// Local returns the largest root mean square of the terms that begin at one site.
func (r *Regular[T]) Local() float64 { return r.local }

// slab returns the matrix between a core's bonds at one of so many values of its site.
func slab[T num.Scalar](core mps.Core[T], values, value int) linalg.Matrix[T] {
	return block.View(core.Left*values, core.Right, core.Data).RowRange(value*core.Left, (value+1)*core.Left)
}

// balance scales each core so that the chain up to it has a mean square of about 1.
// It returns the power of two that it took out.
func balance[T num.Scalar](cores []mps.Core[T], dims []int) (exponent int) {
	gram := linalg.Identity[T](1)
	for site, core := range cores {
		values := dims[site] * dims[site]
		weighted := make([]T, len(core.Data))
		wide := block.View(core.Left, values*core.Right, core.Data)
		block.Gemm(block.View(wide.Rows(), wide.Cols(), weighted), 1, gram, wide, 0)
		tall := block.View(core.Left*values, core.Right, core.Data)
		gram = block.Mul(tall.H(), block.View(tall.Rows(), tall.Cols(), weighted))
		scale := vec.UnitScale(math.Sqrt(num.Real(gram.Trace()) / float64(dims[site])))
		gram.Scale(num.FromReal[T](scale * scale / float64(dims[site])))
		vec.ScaleReal(scale, core.Data)
		exponent -= math.Ilogb(scale)
	}
	return exponent
}

// meanOfDiagonal returns the multiple of the identity that a core holds between each two channels.
func meanOfDiagonal[T num.Scalar](core mps.Core[T], dim int) linalg.Matrix[T] {
	mean := linalg.New[T](core.Left, core.Right)
	for level := range dim {
		block.Fits(mean.AddScaled(1, slab(core, dim*dim, level*(dim+1))))
	}
	for j := range core.Right {
		for i, sum := range mean.Col(j) {
			mean.Set(i, j, sum/num.FromReal[T](float64(dim))) // A division keeps a true identity exact.
		}
	}
	return mean
}

// regularCore returns a site's core, and the given channels before it in terms of the orthonormal ones.
// The vectors before and after are the given channels' weights if the rest of the chain holds the identity.
func regularCore[T num.Scalar](
	given mps.Core[T], dim int, before, mixture, after linalg.Matrix[T], isFirst bool,
) (core mps.Core[T], next linalg.Matrix[T], err error) {
	values, crossing := dim*dim, mixture.Cols()
	whole := mps.Core[T]{Left: given.Left, Right: crossing + 1}
	whole.Data = make([]T, whole.Left*values*whole.Right)
	tall := block.View(given.Left*values, given.Right, given.Data)
	to := block.View(tall.Rows(), whole.Right, whole.Data)
	block.Gemm(to.ColRange(0, crossing), 1, tall, mixture, 0)
	block.Gemm(to.ColRange(crossing, crossing+1), 1, tall, after, 0)

	// A term begins and ends with what is left of a site's matrix beside the identity.
	traceless := mps.Core[T]{Left: whole.Left, Right: whole.Right, Data: slices.Clone(whole.Data)}
	mean := meanOfDiagonal(whole, dim)
	for level := range dim {
		block.Fits(slab(traceless, values, level*(dim+1)).AddScaled(-1, mean))
	}
	ending := whole.Left * values * crossing
	copy(whole.Data[ending:], traceless.Data[ending:])

	cols := values * whole.Right
	orthonormal := linalg.New[T](cols, 0)
	if !isFirst {
		orthonormal, next, err = linalg.QR(block.View(whole.Left, cols, whole.Data).T())
		if err != nil {
			return core, next, err
		}
		orthonormal.Scale(num.FromReal[T](math.Sqrt(float64(dim))))
		next.Scale(num.FromReal[T](1 / math.Sqrt(float64(dim))))
	}
	core = mps.Core[T]{Left: orthonormal.Cols() + 1, Right: whole.Right}
	core.Data = make([]T, core.Left*cols)
	wide := block.View(core.Left, cols, core.Data)
	block.Fits(wide.RowRange(0, core.Left-1).CopyFrom(orthonormal.T()))
	block.Gemm(wide.RowRange(core.Left-1, core.Left), 1, before.T(), block.View(whole.Left, cols, traceless.Data), 0)
	return core, next.T(), nil
}
