//go:build !linux && !darwin && !windows

package sysmem

func sharedLimits() []limit { return []limit{{room: assumedMemory}} }

func preferHugePages([]float64) {}
