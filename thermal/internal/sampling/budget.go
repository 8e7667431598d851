package sampling

import (
	"cmp"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Budget decides how many probes a backend uses.
type Budget struct {
	Start     estimator.Layout
	Tolerance float64
	States    int    // From so many probes on, a basis takes their place.
	Most      int    // A tolerance may ask for no more probes than this.
	Obstacle  string // It says what sets Most.
}

// NewBudget returns a job's budget. The most probes are the given default unless the user chose otherwise.
func NewBudget(job *backend.Job, states, defaultMost int) Budget {
	most := cmp.Or(job.MaxProbes, max(defaultMost, job.Layout.Probes))
	return Budget{
		Start:     job.Layout,
		Tolerance: job.Tolerance,
		States:    states,
		Most:      most,
		Obstacle:  fmt.Sprintf("the limit of %d probes came first; raise it, or the tolerance", most),
	}
}

// First returns the layout of the first attempt.
func (b Budget) First() estimator.Layout { return b.resized(b.Start.Probes) }

// resized returns the starting layout with another number of probes in the same shares,
// or a basis if that is as many as there are states.
func (b Budget) resized(count int) estimator.Layout {
	if count >= b.States {
		return estimator.Layout{Method: estimator.Complete, Probes: b.States}
	}
	return estimator.Layout{Method: b.Start.Method, Probes: count, Audit: b.Start.Audit * count / b.Start.Probes}
}

// grown returns the layout to try after an estimate. If that is the same layout
// though the tolerance is not met, it also says what is in the way.
func (b Budget) grown(l estimator.Layout, e Estimate) (next estimator.Layout, obstacle string) {
	logZError := e.Point.LogZ.Error
	switch {
	case b.Tolerance == 0 || logZError <= b.Tolerance:
		return l, ""
	case l.Method == estimator.Complete || (e.Floor > b.Tolerance && logZError < 4*e.Floor):
		return l, backend.RoundingObstacle
	case l.Probes >= b.Most:
		return l, b.Obstacle
	}
	// The error falls at least as 1/√probes, and when it is cold much faster.
	excess := logZError / b.Tolerance
	growth := min(2, max(1.25, 1.1*excess*excess))
	return b.resized(min(b.Most, int(math.Ceil(float64(l.Probes)*growth)))), ""
}

// relaxed returns the layout to start the next temperature with: fewer probes, if
// the last one met the tolerance with room to spare.
func (b Budget) relaxed(l estimator.Layout, logZError float64) estimator.Layout {
	if l.Method == estimator.Complete || logZError > b.Tolerance/2 {
		return l
	}
	return b.resized(max(b.Start.Probes, l.Probes/2))
}
