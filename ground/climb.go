package ground

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// The searches at the two ends of a list count as this share of the progress.
const endsShare = 0.2

// knowsSz also demands few enough states to count, which naming a sector takes.
func (n network[T]) knowsSz() bool {
	_, isKnown := n.grading.Value(n.grading.Total(), sites.TwiceSz)
	return isKnown && !math.IsInf(n.h.Space.States(), 1)
}

// climb searches all sectors in the lowest and in the highest field, and then solves each Sᶻ between those found.
// A state of a higher Sᶻ loses against all of those as the field falls, so it counts nowhere; likewise a lower one.
func (n network[T]) climb(ctx context.Context) (l ladder[T], err error) {
	if n.isSzFixed() {
		s, err := n.solveStep(ctx, 0, n.step(n.fieldFolder(0), 0, 1))
		if err != nil {
			return l, err
		}
		l.add(s, n.szOf(s.states[0]))
		return l, nil
	}
	ends, err := n.searchEnds(ctx)
	if err != nil {
		return l, err
	}
	low, high := ends[0], ends[len(ends)-1]
	bottom, top := min(slices.Min(low.sz), slices.Min(high.sz)), max(slices.Max(low.sz), slices.Max(high.sz))
	l.floors = []floor{low.floorAt(bottom), high.floorAt(top)}
	share := (1 - endsShare) / (2*(top-bottom) + 1)
	for sz := bottom; sz <= top; sz += 0.5 {
		s, isKnown := low.known(sz, sz == bottom, n.levels())
		if !isKnown {
			s, isKnown = high.known(sz, sz == top, n.levels())
		}
		if !isKnown {
			s, err = n.solveSz(ctx, sz, endsShare+2*(sz-bottom)*share, share)
		}
		if err != nil {
			return l, err
		}
		l.add(s, sz)
		n.dropVectors(l)
	}
	return l, nil
}

// end is what a search of all sectors in one field has found.
type end[T num.Scalar] struct {
	ladder[T]            // It has no floors.
	field, floor float64 // The floor is that in the field.
}

func (n network[T]) searchEnds(ctx context.Context) (ends []end[T], err error) {
	fields := slices.Compact([]float64{slices.Min(n.Fields), slices.Max(n.Fields)})
	for i, field := range fields {
		s, err := n.solveStep(ctx, field, n.step(n.fieldFolder(field), float64(i)*endsShare/2, endsShare/2))
		if err != nil {
			return nil, err
		}
		e := end[T]{ladder: ladder[T]{states: s.states}, field: field, floor: s.floor}
		for _, f := range s.states {
			e.sz = append(e.sz, n.szOf(f))
		}
		e.states = e.in(-field).states
		ends = append(ends, e)
	}
	return ends, nil
}

func (e end[T]) floorAt(sz float64) floor { return floor{e.floor + e.field*sz, sz} }

// known returns an end's states of one Sᶻ, and reports whether no other of that Sᶻ can count in any field.
// That is so if they are as many as the levels, or if the Sᶻ is the outermost on the end's own side.
func (e end[T]) known(sz float64, isOutermost bool, levels int) (s solution[T], isKnown bool) {
	s.floor = e.floorAt(sz).energy
	for i, f := range e.states {
		if e.sz[i] == sz {
			s.states = append(s.states, f)
		}
	}
	return s, len(s.states) >= levels || (isOutermost && len(s.states) > 0)
}

// solveSz solves one Sᶻ without a field, with a share of the progress. The sites may have no state of that Sᶻ.
func (n network[T]) solveSz(ctx context.Context, sz, done, share float64) (solution[T], error) {
	opts := n.step(fmt.Sprintf("sz-%v", sz), done, share)
	opts.Sz = &sz
	s, err := n.solveStep(ctx, 0, opts)
	if errors.Is(err, sector.ErrEmpty) {
		return solution[T]{floor: math.Inf(1)}, nil
	}
	return s, err
}

// solveStep runs DMRG on the job's Hamiltonian in another field or sector.
func (n network[T]) solveStep(ctx context.Context, field float64, opts Options) (solution[T], error) {
	opts.Backend = DMRG
	p, err := newProblem(n.source, field, opts)
	if err != nil {
		return solution[T]{}, input.Invalid(err)
	}
	t, err := plan[T](p, opts)
	if err != nil {
		return solution[T]{}, input.Invalid(err)
	}
	t.isStep = true
	s, err := t.solveIn(ctx, t.solver, t.h.Spelling)
	n.Warn(t.Warnings()...)
	for i := range s.states { // A sector has another form, which rounds in its own way.
		s.states[i].energy.Error += t.h.Rounding
	}
	return s, err
}
