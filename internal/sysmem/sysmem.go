// Package sysmem tells how much memory a job may take, and allocates large arrays.
package sysmem

import (
	"fmt"
	"math"
	"runtime"

	"github.com/kronsketch/kronsketch/internal/num"
)

// Sizes below smallSize are granted without asking the operating system.
const smallSize = 64 << 20

// assumedMemory stands in where the operating system gives no answer.
const assumedMemory = 64 << 30

// Available returns the bytes that the process can still take, from the
// machine and from its control group.
func Available() float64 {
	if bytes, ok := available(); ok {
		return min(bytes, math.MaxInt)
	}
	return min(assumedMemory, math.MaxInt)
}

// Usable is Available and what the process has already taken and is not using.
func Usable() float64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return Available() + float64(stats.HeapIdle-stats.HeapReleased)
}

// Check returns an error naming what, if that many bytes are not available.
func Check(what string, bytes float64) error {
	if bytes < smallSize || bytes <= Available() {
		return nil
	}
	runtime.GC() // Garbage may be what stands in the way.
	free := Usable()
	if bytes <= free {
		return nil
	}
	return fmt.Errorf("%s would take %s of memory, and %s is available", what, Format(bytes), Format(free))
}

// Bytes returns the size of an array of T with the given dimensions.
func Bytes[T num.Scalar](dims ...int) float64 {
	bytes := float64(8 * num.Width[T]())
	for _, d := range dims {
		bytes *= float64(d)
	}
	return bytes
}

// Format writes a size in binary units.
func Format(bytes float64) string {
	for _, unit := range []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"} {
		if bytes < 999.5 {
			return fmt.Sprintf("%.3g %s", bytes, unit)
		}
		bytes /= 1024
	}
	return "more than 1000 EiB"
}

// Make returns n zeros, on huge pages when they pay and the system has them.
func Make[T num.Scalar](n int) []T {
	data := make([]T, n)
	if Bytes[T](n) >= 2<<20 {
		preferHugePages(num.Floats(data))
	}
	return data
}
