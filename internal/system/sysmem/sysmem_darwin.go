package sysmem

import "golang.org/x/sys/unix"

func sharedLimits() []limit {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return []limit{{room: assumedMemory}}
	}
	return []limit{{room: float64(bytes)}}
}

func preferHugePages([]float64) {}
