package linalg

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/cblas128"
	"gonum.org/v1/gonum/mat"
)

// FromGonum views a gonum matrix. It shares the storage of a *mat.Dense, a
// *mat.VecDense and their transposes, and copies any other kind.
func FromGonum(a mat.Matrix) Matrix[float64] {
	switch a := a.(type) {
	case mat.Untransposer:
		return FromGonum(a.Untranspose()).T()
	case mat.RawMatrixer:
		raw := a.RawMatrix()
		return rowMajorView(raw.Rows, raw.Cols, raw.Stride, raw.Data)
	case *mat.VecDense:
		if raw := a.RawVector(); raw.N > 0 {
			return rowMajorView(raw.N, 1, raw.Inc, raw.Data)
		}
	}
	rows, cols := a.Dims()
	return fromEntries(rows, cols, a.At)
}

// FromGonumComplex views a complex gonum matrix. It shares the storage of a
// *mat.CDense and its transposes, and copies any other kind.
func FromGonumComplex(a mat.CMatrix) Matrix[complex128] {
	switch a := a.(type) {
	case mat.CTranspose:
		return FromGonumComplex(a.CMatrix).T()
	case mat.ConjTranspose:
		return FromGonumComplex(a.CMatrix).H()
	case mat.RawCMatrixer:
		raw := a.RawCMatrix()
		return rowMajorView(raw.Rows, raw.Cols, raw.Stride, raw.Data)
	}
	rows, cols := a.Dims()
	return fromEntries(rows, cols, a.At)
}

// ToGonum returns a gonum view of m: a *mat.Dense, or the transpose of one.
// gonum has no matrices with one side of length 0, so those become 0×0.
func ToGonum(m Matrix[float64]) mat.Matrix {
	dense := &mat.Dense{}
	if m.empty() {
		return dense
	}
	if !m.T().contiguousColumns() {
		return ToGonum(m.T()).T()
	}
	dense.SetRawMatrix(blas64.General{Rows: m.rows, Cols: m.cols, Stride: max(m.cols, m.rowStride), Data: m.data})
	return dense
}

// ToGonumComplex is [ToGonum] for complex matrices.
func ToGonumComplex(m Matrix[complex128]) mat.CMatrix {
	dense := &mat.CDense{}
	switch {
	case m.empty():
		return dense
	case m.conj:
		return mat.ConjTranspose{CMatrix: ToGonumComplex(m.H())}
	case !m.T().contiguousColumns():
		return mat.CTranspose{CMatrix: ToGonumComplex(m.T())}
	}
	dense.SetRawCMatrix(cblas128.General{Rows: m.rows, Cols: m.cols, Stride: max(m.cols, m.rowStride), Data: m.data})
	return dense
}

func rowMajorView[T Scalar](rows, cols, stride int, data []T) Matrix[T] {
	m := Matrix[T]{rows: rows, cols: cols, rowStride: stride, colStride: 1, data: data}
	return m.Slice(0, rows, 0, cols) // This trims the storage to the last entry.
}

func fromEntries[T Scalar](rows, cols int, at func(i, j int) T) Matrix[T] {
	m := New[T](rows, cols)
	for j := range cols {
		for i := range rows {
			m.Set(i, j, at(i, j))
		}
	}
	return m
}

// SparseFromGonum copies the non-zero entries of a gonum matrix. It visits only those
// if a is a mat.NonZeroDoer, as banded and most third-party sparse matrices are.
func SparseFromGonum(a mat.Matrix) (Sparse[float64], error) {
	var entries []Entry[float64]
	keep := func(i, j int, value float64) {
		if value != 0 {
			entries = append(entries, Entry[float64]{i, j, value})
		}
	}
	rows, cols := a.Dims()
	if doer, ok := a.(mat.NonZeroDoer); ok {
		doer.DoNonZero(keep)
	} else {
		for i := range rows {
			for j := range cols {
				keep(i, j, a.At(i, j))
			}
		}
	}
	return NewSparse(rows, cols, entries)
}
