package sysmem

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

func available() (float64, bool) { return availableIn(os.DirFS("/")) }

func availableIn(root fs.FS) (float64, bool) {
	kibibytes, ok := readNumber(root, "proc/meminfo", "MemAvailable:")
	if !ok {
		return 0, false
	}
	return min(kibibytes*1024, cgroupRoom(root)), true
}

// cgroupRoom returns the least room under any limit of the process's control
// groups and their ancestors. File cache counts as room: it is given up on demand.
func cgroupRoom(root fs.FS) float64 {
	room := math.Inf(1)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // No file means no limit.
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 || (fields[1] != "" && !strings.Contains(fields[1], "memory")) {
			continue
		}
		mount, limitFile, usedKey := "sys/fs/cgroup", "memory.max", "anon "
		if fields[1] != "" {
			mount, limitFile, usedKey = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			if limit, ok := readNumber(root, path.Join(mount, group, limitFile), ""); ok {
				used, _ := readNumber(root, path.Join(mount, group, "memory.stat"), usedKey)
				room = min(room, max(0, limit-used))
			}
			if group == "/" {
				break
			}
		}
	}
	return room
}

// readNumber returns the number that follows key at the start of a line.
func readNumber(root fs.FS, name, key string) (float64, bool) {
	text, err := fs.ReadFile(root, name)
	if err != nil {
		return 0, false
	}
	for line := range strings.Lines(string(text)) {
		rest, found := strings.CutPrefix(line, key)
		if fields := strings.Fields(rest); found && len(fields) > 0 {
			value, err := strconv.ParseFloat(fields[0], 64)
			return value, err == nil
		}
	}
	return 0, false
}

func preferHugePages(data []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*len(data))
	_ = unix.Madvise(bytes, unix.MADV_HUGEPAGE) // Only a hint.
}
