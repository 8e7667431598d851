//go:build !linux && !darwin && !windows

package sysmem

func available() (float64, bool) { return 0, false }

func preferHugePages([]float64) {}
