// Package sysmem tells how much memory a job may take, and allocates large arrays.
package sysmem

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Sizes below smallSize are granted without asking the operating system.
const smallSize = 64 << 20

// assumedMemory stands in where the operating system gives no answer.
const assumedMemory = 64 << 30

// ErrNoRoom matches the errors of [Check].
var ErrNoRoom = errors.New("too little memory")

type noRoom struct{ error }

func (noRoom) Is(target error) bool { return target == ErrNoRoom }

// limit is one bound on the memory.
type limit struct {
	name       string  // It is empty for the machine's own memory.
	size, room float64 // The room is what may still be taken.
	private    bool    // It binds this process alone, and not its neighbours.
}

func (l limit) String() string { return fmt.Sprintf("%s of %s", l.name, Format(l.size)) }

// tightest returns the limit that leaves the least to each of several processes, with that share as its room.
func tightest(limits []limit, processes int) limit {
	least := limit{room: math.MaxInt}
	for _, l := range limits {
		if !l.private {
			l.room /= float64(processes)
		}
		if l.room < least.room {
			least = l
		}
	}
	return least
}

func allLimits() []limit { return append(sharedLimits(), processLimits()...) }

// Available returns the bytes that the process can still take, from the
// machine, from its control group and under its own resource limits.
func Available() float64 { return tightest(allLimits(), 1).room }

// Private is [Available] under the limits on this process alone. It is about math.MaxInt if there is none.
func Private() float64 { return tightest(processLimits(), 1).room }

// Usable is [Available] and what the process has already taken and is not using.
func Usable() float64 { return Share(1) }

// Share is [Usable] for one of several processes on a machine.
func Share(processes int) float64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return tightest(allLimits(), processes).room + float64(stats.HeapIdle-stats.HeapReleased)
}

// Offer says that so many bytes are available, and names the limit behind that unless it is the machine's.
func Offer(bytes float64, processes int) string {
	text := Format(bytes) + " is available"
	if l := tightest(allLimits(), processes); l.name != "" {
		text += " under " + l.String()
	}
	return text
}

// ProcessLimits names the limits on this process alone, or returns "" if there is none.
// Go's runtime crashes when it meets one.
func ProcessLimits() string {
	var text string
	for _, l := range processLimits() {
		if text != "" {
			text += " and "
		}
		text += l.String()
	}
	return text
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
	return noRoom{fmt.Errorf("%s would take %s of memory, and %s", what, Format(bytes), Offer(free, 1))}
}

// LimitGarbage has garbage collected before it fills the process's share of the memory, or the
// given bytes. It would otherwise grow as large as the live data. The result undoes that.
func LimitGarbage(processes int, most float64) (restore func()) {
	// Under a limit that is fatal, leave room for what is allocated during a collection, and for gaps in the heap.
	const privateShare = 2.0 / 3
	const leastBytes = 32 << 20 // With less, the collector would never rest.
	limits := allLimits()
	for i, l := range limits {
		if l.private {
			limits[i].room *= privateShare
		}
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	taken := float64(stats.Sys - stats.HeapReleased)
	bytes := max(leastBytes, min(most, taken+tightest(limits, processes).room))
	before := debug.SetMemoryLimit(-1) // A negative value only reads it.
	if bytes < float64(before) {
		debug.SetMemoryLimit(int64(bytes))
	}
	return func() { debug.SetMemoryLimit(before) }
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
		if bytes < 999.5 { // Any more would round to four digits.
			return fmt.Sprintf("%.3g %s", bytes, unit)
		}
		bytes /= 1024
	}
	return "more than 1000 EiB"
}

// Make returns n zeros, on huge pages when they pay and the system has them.
func Make[T num.Scalar](n int) []T {
	const hugePageBytes = 2 << 20
	bytes := Bytes[T](n)
	if bytes < hugePageBytes {
		return make([]T, n)
	}
	// Go allocates first and collects later, and never gives addresses back. Under a limit
	// on them, a large array has to take the place of any that is garbage.
	const largeShare = 1.0 / 128
	if bytes >= largeShare*leastProcessLimit() {
		runtime.GC()
	}
	data := make([]T, n)
	preferHugePages(num.Floats(data))
	return data
}
