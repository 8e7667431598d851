package ground_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
)

func folderBytes(path string) (bytes float64) {
	_ = filepath.WalkDir(path, func(_ string, entry fs.DirEntry, _ error) error {
		if entry != nil && !entry.IsDir() {
			bytes += float64(check.Must(entry.Info()).Size())
		}
		return nil
	})
	return bytes
}

func TestAForecastMatchesTheRun(t *testing.T) {
	ring := func(sites int) chain { return chain{site: "1/2", sites: sites, isRing: true}.plus("SdotS", 1, 1) }
	for name, c := range map[string]struct {
		h    chain
		opts ground.Options
	}{
		"exact":        {ring(check.Size(8, 14)), ground.Options{Backend: ground.Exact}},
		"lanczos":      {ring(check.Size(16, 22)), ground.Options{Backend: ground.Lanczos, Levels: 4}},
		"fields":       {ring(check.Size(16, 24)), ground.Options{Backend: ground.Lanczos, Fields: []float64{0, 1, 2}}},
		"other fields": {ring(check.Size(12, 20)).plus("Sx", 0, 0.5), ground.Options{Fields: []float64{0.1, 0.2, 0.3, 0.4, 0.5}}},
	} {
		c.opts.WorkDir = filepath.Join(t.TempDir(), "work")
		forecast := check.Must(ground.PredictModel(t.Context(), c.h.model(), c.opts))
		if _, err := os.Stat(c.opts.WorkDir); err == nil {
			t.Errorf("%s: the forecast has made the work folder", name)
		}
		start := time.Now()
		if result := solve(t, c.h.model(), c.opts); result.Backend != forecast.Backend {
			t.Errorf("%s: %s ran, not %s", name, result.Backend, forecast.Backend)
		}
		if seconds := time.Since(start).Seconds(); check.Long { // The quick suite shares the processors.
			check.Between(t, name+": the seconds", forecast.Seconds, seconds/2, 2*seconds)
		}
		disk := folderBytes(c.opts.WorkDir)
		check.Between(t, name+": the disk", forecast.Disk, disk/2, 2*disk)
	}
}

// The largest sector of 22 spins has 22!/11!² states, and Lanczos holds 9 vectors of it.
// The peak memory of the process is measured as 17 of those.
func TestAForecastHasTheMemoryAndTheRefusalsOfTheRun(t *testing.T) {
	t.Parallel()
	const vector = 8 * 705432
	h := check.Must(spins(22).plus("SdotS", 1, 1).model().Sum())
	_, err := ground.Predict(t.Context(), h, ground.Options{Backend: ground.Lanczos, MemoryLimit: 8 * vector})
	check.Fails(t, err, "memory")
	forecast := check.Must(ground.Predict(t.Context(), h, ground.Options{Backend: ground.Lanczos}))
	check.Between(t, "the memory in vectors", forecast.Memory/vector, 9, 2*17)
	if forecast.Sectors != 12 || forecast.Disk != 0 {
		t.Errorf("%+v", forecast)
	}
}
