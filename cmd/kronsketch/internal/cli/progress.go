package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress returns functions that show and remove a progress bar. The first is nil unless standard error is a
// terminal. A quick job never shows the bar.
func (c *Console) Progress(description string) (show func(fraction float64), remove func()) {
	const (
		steps    = 1000
		quickJob = 300 * time.Millisecond
	)
	file, isFile := c.Err.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	start := time.Now()
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(file),
		progressbar.OptionSetDescription(description),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetWidth(30),
	)
	// A bar that cannot be drawn is no reason to stop, so its errors are dropped.
	show = func(fraction float64) {
		if time.Since(start) > quickJob {
			_ = bar.Set(min(steps-1, int(fraction*steps)))
		}
	}
	remove = func() { _ = bar.Clear() }
	return show, remove
}
