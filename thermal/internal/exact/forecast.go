package exact

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/timing"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// seconds scales a timed dense product and a timed pass over memory. The multiplications are measured.
func (s *solver[T]) seconds(context.Context) (float64, error) {
	// These are for each cube of a block's size.
	const forLevels, forVectors, forResponse = 1, 6, 3
	multiplications := forLevels + forResponse*float64(s.job.Responses())
	if s.mayNeedVectors() {
		multiplications += forVectors
	}
	perCube := timing.SecondsPerCube[T](s.blocks.Largest(), multiplications)
	return s.blocks.Work()*perCube + s.entries()/choice.RowsPerSecond, nil
}

// mayNeedVectors supposes that an observable which commutes with H is a number in each block.
func (s *solver[T]) mayNeedVectors() bool {
	job := s.job
	varies := func(o thermo.Observable) bool { return !job.H.Commutes(job.Operators[o.At]) }
	return needsVectors(job) || slices.ContainsFunc(job.Observables, varies)
}
