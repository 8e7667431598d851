package dmrg

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Forecast returns about how long [Search] takes, and its memory. It does the job within two small bonds.
// If those bind, it extrapolates the error and the time as powers of the bond.
func Forecast[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) (seconds, bytes float64, err error) {
	const (
		smallBond = 64
		// These are measured: the time of a stage grows as this power of the bond, and all stages take so many times
		// as long as the last. The error falls at least as fast as the last power.
		timePower, allStages, leastErrorPower = 2.3, 1.5, 1
	)
	opts.Folder, opts.Progress = nil, nil
	whole, p := newProblem(h, y, opts), newProblem(h, y, opts)
	watch := timing.StartWatch()
	s, isSolved, err := whole.byStrings(ctx)
	if err != nil {
		return 0, 0, err
	}
	if isSolved {
		return watch.Lap(), p.h.Bytes(s.Levels[0].State.Bundle, len(s.Levels)), nil
	}
	var errors [2]float64
	var lap float64
	for i := range errors {
		p.MaxBond = smallBond << i
		if opts.MaxBond > 0 {
			p.MaxBond = min(p.MaxBond, opts.MaxBond)
		}
		if err := p.solve(ctx, i > 0); err != nil {
			return 0, 0, err
		}
		lap = watch.Lap()
		seconds += lap
		for _, e := range p.levelList().counting {
			errors[i] = max(errors[i], e.error())
		}
	}
	growth := 1.0
	for _, e := range p.levelList().counting {
		g := e.group
		states := len(g.last().states)
		if g.last().isCapped && e.error() > p.Tolerance {
			power := max(leastErrorPower, math.Log2(errors[0]/errors[1]))
			most := float64(whole.bondLimit(g.bundle, states)) / float64(g.bundle.LargestBond())
			growth = max(growth, min(most, math.Pow(e.error()/(aim*p.Tolerance), 1/power)))
		}
		bytes = max(bytes, p.h.Bytes(g.bundle, states+p.Levels))
	}
	if growth > 1 {
		seconds += allStages * lap * math.Pow(growth, timePower)
	}
	return seconds, max(bytes*growth*growth, p.h.Bytes(p.found, p.Levels+spareStates)), nil
}
