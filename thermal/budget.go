package thermal

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

const roundingObstacle = "rounding or truncation allows no less"

func probeObstacle(most int) string {
	return fmt.Sprintf("the limit of %d probes came first; raise it, or the tolerance", most)
}

func missedTolerance(tolerance float64, obstacle string) string {
	return fmt.Sprintf("the error of ln Z is above the tolerance of %g: %s", tolerance, obstacle)
}

// budget decides how many probes a sampling backend uses.
type budget struct {
	start     estimator.Layout
	tolerance float64
	states    int
	most      int
	obstacle  string // What sets most.
}

// completed swaps random probes for a basis once there are as many as states.
func (b budget) completed(l estimator.Layout) estimator.Layout {
	if l.Probes >= b.states {
		return estimator.Layout{Method: estimator.Complete, Probes: b.states}
	}
	return l
}

// resized returns the starting layout with another number of probes in the same shares.
func (b budget) resized(count int) estimator.Layout {
	return b.completed(estimator.Layout{Method: b.start.Method, Probes: count, Audit: b.start.Audit * count / b.start.Probes})
}

// grown returns the layout to try next, given the error of ln Z and the part of
// it that is rounding. If that is the same layout though the tolerance is not
// met, it also says what is in the way.
func (b budget) grown(l estimator.Layout, logZError, floor float64) (next estimator.Layout, obstacle string) {
	switch {
	case b.tolerance == 0 || logZError <= b.tolerance:
		return l, ""
	case l.Method == estimator.Complete || (floor > b.tolerance && logZError < 4*floor):
		return l, roundingObstacle
	case l.Probes >= b.most:
		return l, b.obstacle
	}
	// The error falls at least as 1/√probes, and when it is cold much faster.
	excess := logZError / b.tolerance
	return b.resized(min(b.most, int(math.Ceil(float64(l.Probes)*min(2, max(1.25, 1.1*excess*excess)))))), ""
}

// relaxed returns the layout to start the next temperature with: fewer probes, if
// the last one met the tolerance with room to spare.
func (b budget) relaxed(l estimator.Layout, logZError float64) estimator.Layout {
	if l.Method == estimator.Complete || logZError > b.tolerance/2 {
		return l
	}
	return b.resized(max(b.start.Probes, l.Probes/2))
}
