package sweep

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// Effort says how far the states are lowered at each site.
type Effort struct {
	// The solver takes up to so many Steps, and fewer once one lowers the energy by less than Enough.
	Steps  int
	Enough float64
	// Preconditioned steps cost far more at large bonds. They are needed where the energy scales differ widely.
	Preconditioned bool
}

// Lower makes one sweep of DMRG, in which each total keeps its number of states.
func (s *Sweeper[T]) Lower(ctx context.Context, bonds Bonds, effort Effort) (Outcome, error) {
	site := func(v *visit[T]) error {
		var h *halves[T]
		if effort.Preconditioned {
			found, err := v.halves()
			if err != nil {
				return err
			}
			h = &found
		}
		return v.solve(effort, h, func(blocks.Charge) float64 { return math.Inf(1) }, nil)
	}
	return s.lower(ctx, bonds, update[T]{site: site})
}

func (s *Sweeper[T]) lower(ctx context.Context, bonds Bonds, u update[T]) (Outcome, error) {
	outcome, err := s.sweep(ctx, bonds, u)
	s.logNorm = 0
	return outcome, err
}

// eigenproblem is the members with one total, and some newcomers.
type eigenproblem[T num.Scalar] struct {
	total   blocks.Charge
	members []*member[T]
	carried int // So many of them come from the site before.
	ceiling float64
	raised  float64 // The last truncation has cost those so much.
}

// solve replaces the members and some newcomers by the lowest states of each total that they lead to.
// The halves, if set, precondition. A state that stays far above its total's ceiling is given up.
func (v *visit[T]) solve(
	effort Effort, h *halves[T], ceiling func(blocks.Charge) float64, newcomers []*member[T],
) error {
	var problems []*eigenproblem[T]
	for k, m := range slices.Concat(v.members, newcomers) {
		at := slices.IndexFunc(problems, func(p *eigenproblem[T]) bool { return p.total == m.total })
		if at < 0 {
			at = len(problems)
			problems = append(problems, &eigenproblem[T]{total: m.total, ceiling: ceiling(m.total)})
		}
		problems[at].members = append(problems[at].members, m)
		if k < len(v.members) {
			problems[at].carried++
		}
	}
	slices.SortStableFunc(problems, func(a, b *eigenproblem[T]) int { return len(b.members) - len(a.members) })

	const threadedWork = 1 << 12 // Each member takes several products.
	workers := 1
	if v.left.work*len(v.members) > threadedWork {
		workers = parallel.Threads()
	}
	workspaces := v.forWorkers(workers)
	failures := make([]error, len(problems))
	parallel.Workers(workers, len(problems), func(worker, i int) {
		failures[i] = v.solveOne(problems[i], effort, h, workspaces[worker])
	})
	v.members = nil
	for _, p := range problems {
		v.members = append(v.members, p.members...)
		v.outcome.EnergyLoss += p.raised
	}
	return errors.Join(failures...)
}

func (v *visit[T]) solveOne(p *eigenproblem[T], effort Effort, h *halves[T], w *workspace[T]) error {
	defer w.release()
	shape := p.members[0].centre
	d := newDavidson(v.productOn(v.left, p.total, shape, w), len(p.members), effort.Steps)
	if h != nil {
		d.precondition = h.preconditioner(shape, v.facing(p.total, v.left.Out), &w.Arena)
	}
	for _, m := range p.members[:p.carried] {
		d.add(m.centre.Data)
	}
	if v.place < len(v.ahead.Tensors)-1 { // No truncation comes before the first site.
		for j, m := range p.members[:d.size] {
			if !m.isAnchor {
				p.raised += d.origin - m.energy + num.Real(d.projected.At(j, j))
			}
		}
	}
	for _, m := range p.members[p.carried:] {
		d.add(m.centre.Data)
	}
	p.members = p.members[:d.size]
	if err := d.lower(len(p.members), effort, p.ceiling); err != nil {
		return err
	}
	vectors := d.lowest(len(p.members), d.basis)
	for j, m := range p.members {
		copy(m.centre.Data, vectors.Col(j))
		m.energy = d.origin + d.values[j]
	}
	return nil
}
