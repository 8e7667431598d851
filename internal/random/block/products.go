package block

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Fits panics at a mismatch of shapes that the caller has made itself, which no input can cause.
func Fits(err error) {
	if err != nil {
		panic(err)
	}
}

// Gemm is [linalg.Gemm] for shapes that are known to agree.
func Gemm[T num.Scalar](dst linalg.Matrix[T], alpha T, a, b linalg.Matrix[T], beta T) {
	Fits(linalg.Gemm(dst, alpha, a, b, beta))
}

// Mul is [linalg.Mul] for shapes that are known to agree, in a job whose memory has been checked.
func Mul[T num.Scalar](a, b linalg.Matrix[T]) linalg.Matrix[T] {
	product := linalg.New[T](a.Rows(), b.Cols())
	Gemm(product, 1, a, b, 0)
	return product
}
