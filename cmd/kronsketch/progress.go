package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// newProgress returns functions that show and remove a progress bar. The first is
// nil unless w is a terminal. A quick job never shows the bar.
func newProgress(w io.Writer, description string) (show func(fraction float64), remove func()) {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) {
		return nil, func() {}
	}
	const steps = 1000
	start := time.Now()
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(description),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30))
	// A bar that cannot be drawn is no reason to stop, so its errors are dropped.
	show = func(fraction float64) {
		if time.Since(start) > 300*time.Millisecond {
			_ = bar.Set(min(steps-1, int(fraction*steps)))
		}
	}
	return show, func() { _ = bar.Clear() }
}
