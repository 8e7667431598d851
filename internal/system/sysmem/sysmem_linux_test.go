package sysmem

import (
	"strings"
	"testing"
	"testing/fstest"
)

func TestControlGroupsLimitMemory(t *testing.T) {
	const v1, v2 = "3:cpu:/other\n4:hugetlb,memory:/job\n", "0::/job/step\n"
	for name, c := range map[string]struct {
		groups string
		files  map[string]string // Below sys/fs/cgroup.
		room   float64
		limit  string
	}{
		"no limit": {v2, map[string]string{"job/memory.max": "max\n", "job/memory.high": "max\n"}, 8192, ""},
		"a parent's, with cache": {v2, map[string]string{
			"job/step/memory.max": "7000\n", "job/memory.max": "4000\n", "job/memory.stat": "anon 1000\nfile 2900\n",
		}, 3000, "memory.max"},
		"high": {v2, map[string]string{
			"job/step/memory.max": "7000\n", "job/step/memory.high": "2000\n", "job/step/memory.stat": "anon 500\n",
		}, 1500, "memory.high"},
		"already above high": {v2, map[string]string{
			"job/memory.high": "2000\n", "job/memory.stat": "anon 2500\n",
		}, 0, "memory.high"},
		"tmpfs in a container": {"0::/\n", map[string]string{
			"memory.max":  "6000\n",
			"memory.stat": "anon_thp 900\nanon 1000\nfile 4000\nshmem_thp 7\nshmem 3000\nslab_unreclaimable 100\n",
		}, 1900, "memory.max"},
		"version 1": {v1, map[string]string{"memory/job/memory.limit_in_bytes": "5000\n"}, 5000, "limit_in_bytes"},
		"tmpfs in version 1": {v1, map[string]string{
			"memory/job/memory.limit_in_bytes": "5000\n",
			"memory/job/memory.stat":           "shmem 1\ntotal_cache 3500\ntotal_rss 1000\ntotal_shmem 2500\n",
		}, 1500, "limit_in_bytes"},
		"tmpfs on an old kernel": {v1, map[string]string{
			"memory/memory.limit_in_bytes": "5000\n",
			"memory/memory.stat":           "total_rss 1000\ntotal_inactive_anon 2000\ntotal_active_anon 1500\n",
		}, 1500, "limit_in_bytes"},
	} {
		root := fstest.MapFS{
			"proc/meminfo":     {Data: []byte("MemTotal: 16 kB\nMemAvailable:   8 kB\n")},
			"proc/self/cgroup": {Data: []byte(c.groups)},
		}
		for file, text := range c.files {
			root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text)}
		}
		got := tightest(sharedLimitsIn(root), 1)
		if got.room != c.room || !strings.HasSuffix(got.name, c.limit) {
			t.Errorf("%s: %v leaves %v, want %v under %q", name, got, got.room, c.room, c.limit)
		}
	}
}

func TestNeighboursDoNotShareAProcessLimit(t *testing.T) {
	limits := []limit{{room: 1000}, {room: 300, private: true}}
	for processes, want := range map[int]float64{1: 300, 2: 300, 4: 250} {
		if got := tightest(limits, processes).room; got != want {
			t.Errorf("each of %d processes gets %v, want %v", processes, got, want)
		}
	}
}

func TestHeapGrowsByWholeArenas(t *testing.T) {
	const mebibyte = 1 << 20
	addresses := resources[0]
	for unused, want := range map[float64]float64{-5: 16, 60: 16, 130: 64, 200: 128, 210: 192} {
		if got := addresses.room(unused*mebibyte, 4) / mebibyte; got != want {
			t.Errorf("%v MiB of addresses give %v MiB of heap, want %v", unused, got, want)
		}
	}
}
