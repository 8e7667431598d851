package sector

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// The probes are written out for so many states at a time.
const tileRows = 4096

// restricted is the rows of a Khatri–Rao test matrix that belong to a basis. Its probes are still isotropic.
type restricted[T num.Scalar] struct {
	basis  *Basis
	probes []kron.Vector[T]
}

// Restrict returns the rows of a test matrix on the sites that belong to a basis.
func Restrict[T num.Scalar](b *Basis, whole kron.FactoredTestMatrix[T]) (kron.TestMatrix[T], error) {
	_, count := whole.Dims()
	r := restricted[T]{basis: b}
	for j := range count {
		probe, err := whole.Factors(j)
		if err != nil {
			return nil, err
		}
		r.probes = append(r.probes, probe)
	}
	return r, nil
}

func (r restricted[T]) Dims() (rows, cols int) { return int(r.basis.States()), len(r.probes) }

func (r restricted[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(r, dst, j); err != nil {
		return err
	}
	r.expand(dst, r.probes[j], 0, 0, 0, 1)
	return nil
}

// expand writes the tails of a node at a bond, times a weight. The first of them is at an index of dst,
// and those outside dst are left out.
func (r restricted[T]) expand(dst []T, probe kron.Vector[T], at int, node int32, index int, weight T) {
	bond := &r.basis.bonds[at]
	if index >= len(dst) || index+int(bond.tails[node]) <= 0 {
		return
	}
	if at == len(probe) {
		dst[index] = weight
		return
	}
	for level, factor := range probe[at] {
		edge := int(node)*len(probe[at]) + level
		if next := bond.next[edge]; next != noNode {
			r.expand(dst, probe, at+1, next, index+bond.statesLess[edge], weight*factor)
		}
	}
}

// eachTile visits Ω a panel of rows at a time.
func (r restricted[T]) eachTile(visit func(top int, tile linalg.Matrix[T]) error) error {
	rows, cols := r.Dims()
	scale := num.FromReal[T](1 / math.Sqrt(float64(cols)))
	panel := linalg.New[T](min(rows, tileRows), cols)
	for top := 0; top < rows; top += tileRows {
		tile := panel.RowRange(0, min(tileRows, rows-top))
		parallel.For(cols, func(j int) { r.expand(tile.Col(j), r.probes[j], 0, 0, -top, scale) })
		if err := visit(top, tile); err != nil {
			return err
		}
	}
	return nil
}

func (r restricted[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	rows, cols := r.Dims()
	product, err := block.NewProduct(rows, cols, x)
	if err != nil {
		return product, err
	}
	return product, r.eachTile(func(top int, tile linalg.Matrix[T]) error {
		return linalg.Gemm(product.RowRange(top, top+tile.Rows()), 1, tile, x, 0)
	})
}

func (r restricted[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	rows, cols := r.Dims()
	product, err := block.NewProduct(cols, rows, x)
	if err != nil {
		return product, err
	}
	return product, r.eachTile(func(top int, tile linalg.Matrix[T]) error {
		return linalg.Gemm(product, 1, tile.H(), x.RowRange(top, top+tile.Rows()), 1)
	})
}
