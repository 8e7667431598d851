// Package timing measures this machine, for the forecasts of jobs.
package timing

import (
	"math"
	"time"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Fastest returns the least seconds that a few runs of some work take.
func Fastest(work func()) float64 {
	least := math.Inf(1)
	watch := StartWatch()
	for range 3 {
		work()
		least = min(least, watch.Lap())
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

// SecondsPerByte times all threads as they read an array of a size. Beyond the caches the size makes no difference.
func SecondsPerByte(bytes float64) float64 {
	const mostBytes, chunk = 128 << 20, 1 << 15
	values := sysmem.Make[float64](max(1, int(min(bytes, mostBytes)/8)))
	for i := range values {
		values[i] = 1 // Pages that were never written would all be one page.
	}
	seconds := Fastest(func() {
		parallel.Chunks(len(values), chunk, func(from, to int) { vec.Dot(values[from:to], values[from:to]) })
	})
	return seconds / sysmem.Bytes[float64](len(values))
}

// Watch measures the times between its laps.
type Watch struct{ last time.Time }

// StartWatch begins the first lap.
func StartWatch() *Watch { return &Watch{time.Now()} }

// Lap returns the seconds since the last lap. They are positive, however coarse the clock.
func (w *Watch) Lap() float64 {
	now := time.Now()
	elapsed := max(now.Sub(w.last), time.Nanosecond)
	w.last = now
	return elapsed.Seconds()
}
