package check

import (
	"runtime/debug"
	"testing"
)

// Suite is a package's tests, for its TestMain. It does not suit tests that measure the heap.
type Suite struct{ *testing.M }

// Run collects garbage less often in the quick suite. Its many small jobs keep next to nothing alive, so the
// collector would otherwise start every few megabytes, and take a quarter of the time.
func (s Suite) Run() int {
	if !Long {
		debug.SetGCPercent(400)
	}
	return s.M.Run()
}
