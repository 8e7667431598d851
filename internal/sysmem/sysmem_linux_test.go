package sysmem

import (
	"testing"
	"testing/fstest"
)

func TestControlGroupsLimitMemory(t *testing.T) {
	for want, files := range map[float64]map[string]string{
		8192: {"proc/self/cgroup": "0::/job\n", "sys/fs/cgroup/job/memory.max": "max\n"},
		3000: {
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "7000\n",
			"sys/fs/cgroup/job/memory.max": "4000\n", "sys/fs/cgroup/job/memory.stat": "anon 1000\nfile 2900\n",
		},
		5000: {"proc/self/cgroup": "3:cpu:/other\n4:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "5000\n"},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 16 kB\nMemAvailable:   8 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, ok := availableIn(root); !ok || got != want {
			t.Errorf("%v gave %v, want %v", files, got, want)
		}
	}
}
