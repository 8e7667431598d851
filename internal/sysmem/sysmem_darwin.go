package sysmem

import "golang.org/x/sys/unix"

func available() (float64, bool) {
	bytes, err := unix.SysctlUint64("hw.memsize")
	return float64(bytes), err == nil
}

func preferHugePages([]float64) {}
