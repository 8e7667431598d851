package sysmem

import (
	"io/fs"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func sharedLimits() []limit { return sharedLimitsIn(os.DirFS("/")) }

func sharedLimitsIn(root fs.FS) []limit {
	machine := limit{room: assumedMemory}
	if kibibytes, ok := readNumber(root, "proc/meminfo", "MemAvailable:"); ok {
		machine.room = kibibytes * 1024
	}
	return append(cgroupLimits(root), machine)
}

// readNumber returns the number that follows key at the start of a line.
func readNumber(root fs.FS, name, key string) (float64, bool) {
	text, err := fs.ReadFile(root, name)
	if err != nil {
		return 0, false
	}
	return findNumber(string(text), key)
}

func findNumber(text, key string) (float64, bool) {
	for line := range strings.Lines(text) {
		rest, found := strings.CutPrefix(line, key)
		if fields := strings.Fields(rest); found && len(fields) > 0 {
			value, err := strconv.ParseFloat(fields[0], 64)
			return value, err == nil
		}
	}
	return 0, false
}

func preferHugePages(data []float64) {
	_ = unix.Madvise(num.Bytes(data), unix.MADV_HUGEPAGE) // It is only a hint.
}
