package dmrg

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// StageResult is the lowest state after a stage. A job with a looser tolerance would have ended with it.
type StageResult struct{ Energy, Error float64 }

// Stages runs a search. The function that it returns finds the errors of the lowest state's stages anew at each call.
// It leaves out the stages that would be marked as unreliable.
func Stages[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) (func() []StageResult, error) {
	p := newProblem(h, y, opts)
	if err := p.solve(ctx, false); err != nil {
		return nil, err
	}
	stages := p.levelList().all[0].group.stages
	return func() (results []StageResult) {
		for i, now := range slices.All(stages[1:]) {
			g := &group[T]{stages: stages[:i+1]}
			e := p.withErrors(g, 0, now)
			if old := now.states[0]; !old.isStuck && !isUnsettled(old) && now.weight < 1e-4*p.sites() {
				results = append(results, StageResult{e.energy + num.Real(p.h.Constant), e.error() + p.admixture(g, 0)})
			}
		}
		return results
	}, nil
}
