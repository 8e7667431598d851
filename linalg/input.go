package linalg

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

var errOverflow = errors.New("linalg: the result overflows; scale the matrix down")

// unitScale returns the power of two that brings a's largest entry close to 1,
// so that a factorization need not guard its own squares.
func unitScale[T Scalar](a Matrix[T]) (float64, error) {
	var largest float64
	a.eachLine(func(line []T) { largest = max(largest, vec.MaxAbs(line)) })
	if !num.Finite(largest) {
		return 0, errors.New("linalg: the matrix holds NaN or an infinity")
	}
	return vec.UnitScale(largest), nil
}

// workingCopy returns a column-major copy of a, times its unitScale.
func workingCopy[T Scalar](room *scratch, a Matrix[T]) (work Matrix[T], scale float64, err error) {
	if a.rows*a.cols > mostScratch { // The message alone would slow a small factorization.
		err = sysmem.Check("linalg: factoring a "+a.shape()+" matrix", sysmem.Bytes[T](2, a.rows, a.cols))
	}
	if err != nil {
		return work, 0, err
	}
	scale, err = unitScale(a)
	if err != nil {
		return work, 0, err
	}
	work = temporary[T](room, a.rows, a.cols)
	work.assign(a)
	vec.ScaleReal(scale, work.data)
	return work, scale, nil
}

// hermitianCopy is workingCopy for a matrix that must be Hermitian to half the digits.
func hermitianCopy[T Scalar](a Matrix[T]) (work Matrix[T], scale float64, err error) {
	if a.rows != a.cols {
		return work, 0, fmt.Errorf("linalg: a %s matrix is not square", a.shape())
	}
	work, scale, err = workingCopy(nil, a)
	if err != nil {
		return work, 0, err
	}
	const band = 32 // So many columns stay in cache together.
	for left := 0; left < a.cols; left += band {
		for i := left; i < a.rows; i++ {
			for j := left; j < min(i+1, left+band); j++ {
				if num.Abs2(work.data[j*a.rows+i]-num.Conj(work.data[i*a.rows+j])) > num.Epsilon {
					return work, 0, notHermitian(a, i, j)
				}
			}
		}
	}
	return work, scale, nil
}

func notHermitian[T Scalar](a Matrix[T], i, j int) error {
	return fmt.Errorf("linalg: the matrix is not Hermitian: entry (%d, %d) is %v and entry (%d, %d) is %v",
		i, j, a.At(i, j), j, i, a.At(j, i))
}

// unscale undoes a unitScale on the part of a result that carries it.
func unscale[T Scalar](values []T, scale float64) error {
	vec.ScaleReal(1/scale, values)
	if !num.AllFinite(values) {
		return errOverflow
	}
	return nil
}
