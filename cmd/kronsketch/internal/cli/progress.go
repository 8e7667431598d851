package cli

import (
	"os"
	"strconv"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressVariable, if it is "lines", asks for progress that another program can read.
const progressVariable = "KRONSKETCH_PROGRESS"

// progressPause is the least time between two reports.
const progressPause = 100 * time.Millisecond

// Progress returns functions that show and remove a progress bar. The first is nil unless standard error is a
// terminal, or the environment asks for lines. A quick job never shows the bar.
func (c *Console) Progress(description string) (show func(fraction float64), remove func()) {
	const (
		steps    = 1000
		quickJob = 300 * time.Millisecond
	)
	if os.Getenv(progressVariable) == "lines" {
		return c.progressLines(), func() {}
	}
	file, isFile := c.Err.(*os.File)
	if !isFile || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	start := time.Now()
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(file),
		progressbar.OptionSetDescription(description),
		progressbar.OptionThrottle(progressPause),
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

// progressLines returns a function that writes lines such as "progress: 0.250" to standard error.
func (c *Console) progressLines() func(fraction float64) {
	var last time.Time
	return func(fraction float64) {
		if time.Since(last) < progressPause {
			return
		}
		last = time.Now()
		c.Say("progress", strconv.FormatFloat(min(fraction, 1), 'f', 3, 64))
	}
}
