package sysmem

import (
	"io/fs"
	"path"
	"slices"
	"strings"
)

// hierarchy says where one version of control groups keeps its figures.
type hierarchy struct {
	mount      string
	limitFiles []string
	// Each list of lines in memory.stat adds up to memory that cannot be given up on demand, as the
	// cache of files on disk can. Shared memory and tmpfs cannot, though they are listed as cache too.
	heldKeys [][]string
}

var (
	cgroupV1 = hierarchy{
		mount:      "sys/fs/cgroup/memory",
		limitFiles: []string{"memory.limit_in_bytes"},
		heldKeys: [][]string{
			{"total_rss", "total_shmem"},
			{"total_active_anon", "total_inactive_anon", "total_unevictable"}, // Old kernels have no total_shmem.
		},
	}
	cgroupV2 = hierarchy{
		mount:      "sys/fs/cgroup",
		limitFiles: []string{"memory.max", "memory.high"}, // Above memory.high, a job all but stops.
		heldKeys:   [][]string{{"anon", "shmem", "slab_unreclaimable", "kernel_stack", "pagetables", "sock"}},
	}
)

// cgroupLimits returns the limits of the process's control groups and of their ancestors.
func cgroupLimits(root fs.FS) (limits []limit) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // No file means no limit.
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		controllers := fields[1]
		group := path.Clean("/" + fields[2])
		switch {
		case controllers == "":
			limits = append(limits, cgroupV2.limitsFrom(root, group)...)
		case slices.Contains(strings.Split(controllers, ","), "memory"):
			limits = append(limits, cgroupV1.limitsFrom(root, group)...)
		}
	}
	return limits
}

// limitsFrom returns the limits of a group and of those above it.
func (h hierarchy) limitsFrom(root fs.FS, group string) (limits []limit) {
	folder := path.Join(h.mount, group)
	for _, file := range h.limitFiles {
		if size, ok := readNumber(root, path.Join(folder, file), ""); ok {
			room := max(0, size-h.held(root, folder))
			limits = append(limits, limit{name: "the control group's " + file, size: size, room: room})
		}
	}
	if group == "/" {
		return limits
	}
	return append(limits, h.limitsFrom(root, path.Dir(group))...)
}

func (h hierarchy) held(root fs.FS, folder string) (most float64) {
	stat, _ := fs.ReadFile(root, path.Join(folder, "memory.stat")) // No file means that nothing is known.
	for _, keys := range h.heldKeys {
		sum := 0.0
		for _, key := range keys {
			bytes, _ := findNumber(string(stat), key+" ") // A missing line counts as 0.
			sum += bytes
		}
		most = max(most, sum)
	}
	return most
}
