package sysmem

import (
	"math"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// resource is a limit of the kind that ulimit sets.
type resource struct {
	name      string
	id        int
	statusKey string  // This line of /proc/self/status has what counts against the limit.
	step      float64 // Go's heap takes it in multiples of this.
}

var resources = []resource{
	{"the address-space limit (ulimit -v)", unix.RLIMIT_AS, "VmSize:", 64 << 20},
	{"the data limit (ulimit -d)", unix.RLIMIT_DATA, "VmData:", 4 << 20},
}

// size returns the limit in bytes, which is infinite if there is none.
func (r resource) size() float64 {
	var l unix.Rlimit
	if err := unix.Getrlimit(r.id, &l); err != nil || l.Cur == unix.RLIM_INFINITY {
		return math.Inf(1)
	}
	return float64(l.Cur)
}

// room returns how far the heap can grow, given the bytes that are not yet counted against the limit.
func (r resource) room(unused float64, threads int) float64 {
	const (
		threadBytes = 2 << 20 // In a build with cgo, each thread has a stack of its own.
		heapShare   = 0.98    // The rest is for the runtime's records of the heap.
		// A small job may fit in addresses that the heap has reserved and not yet used, so let it try.
		leastBytes = 16 << 20
	)
	steps := math.Floor(heapShare * (unused - threadBytes*float64(threads)) / r.step)
	return max(leastBytes, steps*r.step)
}

func processLimits() (limits []limit) {
	for _, r := range resources {
		size := r.size()
		if math.IsInf(size, 1) {
			continue
		}
		// The runtime reserves about a gibibyte of addresses that it never fills, and those count too.
		kibibytes, _ := readNumber(os.DirFS("/"), "proc/self/status", r.statusKey) // Unknown counts as 0.
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		// Pages given back to the system keep their addresses, which the heap can use again.
		room := r.room(size-kibibytes*1024, runtime.GOMAXPROCS(0)) + float64(stats.HeapReleased)
		limits = append(limits, limit{name: r.name, size: size, room: room, private: true})
	}
	return limits
}

func leastProcessLimit() float64 {
	least := math.Inf(1)
	for _, r := range resources {
		least = min(least, r.size())
	}
	return least
}
