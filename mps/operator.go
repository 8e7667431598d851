package mps

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Operator is a matrix product operator. It is a [kron.Oracle] and a [kron.Adjointer].
// The zero value has no sites; it stands only for the identity in a [Term] or an [OperatorTerm].
type Operator[T linalg.Scalar] struct {
	chain      chain[T]
	rows, cols []int
}

// NewOperator returns the operator with copies of the cores.
func NewOperator[T linalg.Scalar](rowDims, colDims []int, cores []Core[T]) (Operator[T], error) {
	if len(rowDims) != len(colDims) {
		return Operator[T]{}, fmt.Errorf("mps: there are rows for %d sites and columns for %d",
			len(rowDims), len(colDims))
	}
	dims := make([]int, len(rowDims))
	for j := range dims {
		dims[j] = num.Product(max(0, rowDims[j]), max(0, colDims[j]))
	}
	c, err := newChain(dims, cores)
	return Operator[T]{c, slices.Clone(rowDims), slices.Clone(colDims)}, err
}

// Product returns the Kronecker product of the factors, as an operator of bond 1.
func Product[T linalg.Scalar](factors ...linalg.Matrix[T]) (Operator[T], error) {
	var rows, cols []int
	var cores []Core[T]
	for _, factor := range factors {
		rows = append(rows, factor.Rows())
		cols = append(cols, factor.Cols())
		cores = append(cores, coreOf(1, 1, factor))
	}
	return NewOperator(rows, cols, cores)
}

// Identity returns the identity on sites of the given dimensions.
func Identity[T linalg.Scalar](siteDims []int) (Operator[T], error) {
	factors := make([]linalg.Matrix[T], len(siteDims))
	for j, d := range siteDims {
		if err := sysmem.Check("mps: the identity", sysmem.Bytes[T](3, d, d)); err != nil {
			return Operator[T]{}, err
		}
		factors[j] = linalg.Identity[T](max(0, d))
	}
	return Product(factors...)
}

func ones(n int) []int { return slices.Repeat([]int{1}, n) }

// with returns the operator on the same sites that has another chain.
func (o Operator[T]) with(c chain[T]) Operator[T] { return Operator[T]{c, o.rows, o.cols} }

// fitsBetween returns an error unless the operator has the given rows and columns on each site.
func (o Operator[T]) fitsBetween(rows, cols []int) error {
	if err := sameSites(o.rows, rows); err != nil {
		return err
	}
	return sameSites(o.cols, cols)
}

// SiteDims returns the number of rows and of columns on each site.
func (o Operator[T]) SiteDims() (rows, cols []int) { return slices.Clone(o.rows), slices.Clone(o.cols) }

// BondDims returns the dimension of each bond between two sites.
func (o Operator[T]) BondDims() []int { return o.chain.bondDims() }

// Cores returns copies of the cores. The operator is 2^exponent times their contraction.
func (o Operator[T]) Cores() (cores []Core[T], exponent int) { return o.chain.copyCores() }

// Dense returns every entry, or an error if they do not fit in memory or in float64.
func (o Operator[T]) Dense() (linalg.Matrix[T], error) {
	values, err := o.chain.dense()
	if err != nil {
		return linalg.Matrix[T]{}, err
	}
	m := linalg.New[T](o.Dims())
	for at, value := range values {
		row, col := o.place(at)
		m.Set(row, col, value)
	}
	return m, nil
}

// place returns the row and column of an entry of the dense chain, whose index has a digit for each site.
func (o Operator[T]) place(index int) (row, col int) {
	rowStep, colStep := 1, 1
	for j := len(o.rows) - 1; j >= 0; j-- {
		row += index % o.rows[j] * rowStep
		index /= o.rows[j]
		col += index % o.cols[j] * colStep
		index /= o.cols[j]
		rowStep *= o.rows[j]
		colStep *= o.cols[j]
	}
	return row, col
}

// Dot returns tr(o*·other).
func (o Operator[T]) Dot(other Operator[T]) (Scaled[T], error) {
	if err := other.fitsBetween(o.rows, o.cols); err != nil {
		return Scaled[T]{}, err
	}
	return o.chain.dot(other.chain), nil
}

// Norm returns the Frobenius norm.
func (o Operator[T]) Norm() (Scaled[float64], error) { return o.chain.norm() }

// Trace returns the trace of an operator that is square on every site.
func (o Operator[T]) Trace() (Scaled[T], error) {
	identity, err := Identity[T](o.rows)
	if err != nil {
		return Scaled[T]{}, err
	}
	return identity.Dot(o)
}

// Expectation returns tr(o*·op·o)/tr(o*·o). For o = exp(−βH/2) that is op's thermal average.
func (o Operator[T]) Expectation(op Operator[T]) (T, error) {
	if err := op.fitsBetween(o.rows, o.rows); err != nil {
		return 0, err
	}
	value, finite := o.chain.expectation(op)
	if !finite {
		return 0, errors.New("mps: the operator is zero, or the expectation overflows")
	}
	return value, nil
}

// Between returns ⟨bra|o|ket⟩.
func (o Operator[T]) Between(bra, ket State[T]) (Scaled[T], error) {
	if err := o.fitsBetween(bra.chain.siteDims(), ket.chain.siteDims()); err != nil {
		return Scaled[T]{}, err
	}
	return layers[T]{o, ket.chain}.sandwich(bra.chain), nil
}

// Adjoint is [Operator.H] as an oracle.
func (o Operator[T]) Adjoint() kron.Oracle[T] { return o.H() }

// H returns the conjugate transpose.
func (o Operator[T]) H() Operator[T] {
	adjoint := Operator[T]{rows: o.cols, cols: o.rows}
	adjoint.chain = chain[T]{cores: make([]Core[T], len(o.chain.cores)), exponent: o.chain.exponent}
	for j, core := range o.chain.cores {
		rows, cols := o.rows[j], o.cols[j]
		flipped := newCore[T](core.Left, core.site(), core.Right)
		for b := range core.Right {
			for col := range cols {
				for row := range rows {
					copy(flipped.fiber(col+cols*row, b), core.fiber(row+rows*col, b))
				}
			}
		}
		vec.Conj(flipped.Data)
		adjoint.chain.cores[j] = flipped
	}
	return adjoint
}

// Scale returns factor·o.
func (o Operator[T]) Scale(factor Scaled[T]) (Operator[T], error) {
	c, err := o.chain.scale(factor)
	return o.with(c), err
}

// Add returns the exact sum, whose bonds add. [SumOperators] compresses as it goes.
func (o Operator[T]) Add(other Operator[T]) (Operator[T], error) {
	if err := other.fitsBetween(o.rows, o.cols); err != nil {
		return o, err
	}
	c, err := o.chain.add(other.chain)
	return o.with(c), err
}

// Round truncates the bonds by singular value decompositions.
func (o Operator[T]) Round(t Truncation) (Operator[T], Report, error) {
	c, report, err := o.chain.round(t)
	return o.with(c), report, err
}

// Apply compresses o·s by sketching, without forming cores of the product's full bond.
func (o Operator[T]) Apply(ctx context.Context, s State[T], t Truncation) (State[T], Report, error) {
	if len(o.chain.cores) == 0 {
		return s, Report{}, errNoSites
	}
	return Sum(ctx, []Term[T]{{1, o, s}}, t)
}

// Mul is [Operator.Apply] for the product o·other.
func (o Operator[T]) Mul(ctx context.Context, other Operator[T], t Truncation) (Operator[T], Report, error) {
	if len(o.chain.cores) == 0 {
		return o, Report{}, errNoSites
	}
	return SumOperators(ctx, []OperatorTerm[T]{{1, o, other}}, t)
}

// ApplyExact returns o·s in full, so that the bonds multiply.
func (o Operator[T]) ApplyExact(s State[T]) (State[T], error) {
	product, err := o.MulExact(s.asColumn())
	return State[T]{product.chain}, err
}

// MulExact returns o·other in full, so that the bonds multiply.
func (o Operator[T]) MulExact(other Operator[T]) (Operator[T], error) {
	if err := sameSites(o.cols, other.rows); err != nil {
		return o, err
	}
	product := layers[T]{o, other.chain}
	if err := sysmem.Check("mps: the exact product", product.exactBytes()); err != nil {
		return o, err
	}
	return Operator[T]{product.exact(), o.rows, other.cols}, nil
}

// ApplyProduct returns o·v exactly, as a state with the bonds of o. So o can have more rows
// than memory could hold.
func (o Operator[T]) ApplyProduct(ctx context.Context, v kron.Vector[T]) (State[T], error) {
	s, err := FromKron(v)
	if err != nil {
		return s, err
	}
	if err := ctx.Err(); err != nil {
		return s, err
	}
	return o.ApplyExact(s)
}

// Dims returns the size as a matrix. A side is math.MaxInt if an int cannot count it.
func (o Operator[T]) Dims() (rows, cols int) { return num.Product(o.rows...), num.Product(o.cols...) }

// ApplyKron is [Operator.ApplyProduct] written out in full.
func (o Operator[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	if rows, _ := o.Dims(); len(dst) != rows {
		return fmt.Errorf("mps: the operator has %d rows, not %d", rows, len(dst))
	}
	s, err := o.ApplyProduct(ctx, v)
	if err != nil {
		return err
	}
	amplitudes, err := s.Amplitudes()
	if err != nil {
		return err
	}
	copy(dst, amplitudes)
	return nil
}
