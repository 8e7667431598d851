package backend

import (
	"math"
	"time"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Fastest returns the least seconds that a few runs of some work take.
func Fastest(work func()) float64 {
	least := math.Inf(1)
	for range 3 {
		start := time.Now()
		work()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

// SecondsPerMultiplication times a dense product.
func SecondsPerMultiplication[T num.Scalar]() float64 {
	const n = 384
	a := linalg.Identity[T](n)
	product := linalg.New[T](n, n)
	seconds := Fastest(func() {
		_ = linalg.Gemm(product, 1, a, a, 0) // The shapes agree.
	})
	return seconds / (n * n * n)
}
