// Package dmrg finds the lowest levels of a matrix product operator, with their errors.
//
// A search at a small bond holds a block of the lowest states of all sectors, and a few spare ones above them.
// Those that count, or may yet, are then refined in stages of falling truncation, as one block for each total.
// Each energy is extrapolated in its state's variance to find its error.
package dmrg

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

// Options describe a search.
type Options struct {
	Levels    int
	Tolerance float64 // It is the error wanted of each energy.
	// Resolution is the distance within which two energies are one level. Where that costs little, states that
	// cannot be told apart are refined until they can be, or are known to lie so close.
	Resolution float64
	// HasOutsiders says that states which are found elsewhere may share a level with any of these.
	HasOutsiders bool
	MaxBond      int // Zero means no limit but the memory.
	Memory       float64
	Seed         uint64

	// The first Fixed quantities have their values in Total. The others are searched.
	Fixed int
	Total blocks.Charge
	// HasIslands says that those are shared out among parts of the chain that interact, but exchange none.
	HasIslands bool

	Folder   *workdir.Folder // If set, it keeps the states after the search and after each stage.
	Progress func(fraction float64)
}

// request is what a search has been asked for.
type request struct {
	levels, maxBond int
	tolerance       float64
}

type problem[T num.Scalar] struct {
	Options
	symmetry blocks.Symmetry
	h        *sweep.Operator[T]

	scale    float64 // This is the energy at one site.
	rounding float64

	searched request
	found    blocks.Bundle[T] // This is the block that the search has ended with.
	floor    float64          // It has passed over no state below this.
	// isUnconverged says that the block was still changing when the search ended.
	isUnconverged bool
	// isIncomplete says that it has had no room for all the ways to share out a fixed total.
	isIncomplete bool
	// isUncounted says that a level may have states that it has not found.
	isUncounted bool
	groups      []*group[T]
}

func newProblem[T num.Scalar](h *blocks.Regular[T], y blocks.Symmetry, opts Options) *problem[T] {
	p := &problem[T]{Options: opts, symmetry: y, h: sweep.NewOperator(h.Within(y))}
	p.scale = cmp.Or(p.h.Local, 1)
	p.rounding = p.h.Rounding + 4*num.Epsilon*p.scale*p.sites()
	p.Tolerance = max(p.Tolerance, 4*p.rounding)
	p.Resolution = max(p.Resolution, 4*p.rounding)
	return p
}

func (p *problem[T]) sites() float64 { return float64(len(p.symmetry.Levels)) }

// ErrEmpty reports a sector without states.
var ErrEmpty = errors.New("no state has the totals")

// Search returns the lowest levels of a Hermitian operator that conserves a symmetry's charges.
func Search[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) (Spectrum[T], error) {
	p := newProblem(h, y, opts)
	s, isSolved, err := p.byStrings(ctx)
	if isSolved || err != nil {
		return s, err
	}
	isSearched := p.resume()
	if err := p.solve(ctx, isSearched); err != nil {
		return Spectrum[T]{}, err
	}
	return p.spectrum(), nil
}

func (p *problem[T]) solve(ctx context.Context, isSearched bool) error {
	if !isSearched {
		if err := p.search(ctx); err != nil {
			return err
		}
		if err := p.keep(); err != nil {
			return err
		}
	}
	for tasks := p.nextStages(); tasks != nil; tasks = p.nextStages() {
		if err := p.refine(ctx, tasks); err != nil {
			return err
		}
		if err := p.keep(); err != nil {
			return err
		}
		p.report(searchShare + refinementShare*p.refined())
	}
	return nil
}

// LowStates returns the lowest state of a brief search, and then any that it finds of a competing phase.
// They need not have converged.
func LowStates[T num.Scalar](
	ctx context.Context, h *blocks.Regular[T], y blocks.Symmetry, opts Options,
) (states []mps.State[T], err error) {
	const spare, bond, sweeps = 1, 16, 3
	opts.Levels, opts.MaxBond = 1, bond
	s, err := newProblem(h, y, opts).newSearch(spare)
	if err != nil {
		return nil, err
	}
	for range sweeps {
		if err := s.sweep(ctx); err != nil {
			return nil, err
		}
	}
	competitors, err := s.competitors(ctx)
	if err != nil {
		return nil, err
	}
	found := []blocks.State[T]{s.sweeper.Bundle().State(s.ranked[0].number)}
	for _, competitor := range competitors {
		found = append(found, competitor.State())
	}
	for _, state := range found {
		dense, err := blocks.Dense[T](state)
		if err != nil {
			return nil, err
		}
		states = append(states, dense)
	}
	return states, nil
}

// These are the shares of the progress.
const searchShare, refinementShare = 0.2, 0.75

func (p *problem[T]) report(fraction float64) {
	if p.Progress != nil {
		p.Progress(fraction)
	}
}

// refined supposes that the work grows as the inverse fourth root of the error.
func (p *problem[T]) refined() (fraction float64) {
	counting := p.levelList().counting
	for _, e := range counting {
		fraction += math.Pow(min(1, p.Tolerance/e.error()), 0.25) / float64(len(counting))
	}
	return fraction
}
