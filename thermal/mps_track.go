package thermal

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/mps"
)

// walker is one probe on its way from hot to cold.
type walker[T num.Scalar] struct {
	probe, state mps.State[T]
	leg          int                      // The next one to take.
	halves       map[float64]mps.State[T] // By the β that they are halfway to.
	worst        squaring.Loss
	number       int // On the shelf: even for the main probes, and odd for the audit.
}

// walkerRecord is what the work folder keeps of a walker.
type walkerRecord[T num.Scalar] struct {
	State  mps.State[T]
	Leg    int
	Betas  []float64
	Halves []mps.State[T]
	Worst  squaring.Loss
}

// leg leads to a time at which some temperature needs the probes.
type leg[T num.Scalar] struct {
	end   float64
	step  mps.Operator[T]
	steps int
}

// track evolves probes at one accuracy.
type track[T num.Scalar] struct {
	opts        squaring.Options
	betas       []float64
	legs        []leg[T]
	main, audit []*walker[T]
	worst       squaring.Loss   // Of the steps' operators.
	shelf       *workdir.Series // Nil without a work folder.
}

// newTrack cuts the way to every β and β/2 into steps of at most longestStep.
func (n *network[T]) newTrack(ctx context.Context, opts squaring.Options, longestStep float64) (*track[T], error) {
	t := &track[T]{opts: opts, betas: n.betas}
	ends := slices.Clone(n.betas)
	for _, beta := range n.betas {
		ends = append(ends, beta/2)
	}
	slices.Sort(ends)
	powers, err := n.newLadder(min(longestStep, ends[len(ends)-1]), opts)
	if err != nil {
		return nil, err
	}
	var reached, length float64
	var step mps.Operator[T]
	for _, end := range slices.Compact(ends) {
		steps := max(1, math.Ceil((end-reached)/longestStep))
		if next := (end - reached) / steps; math.Abs(next-length)*steps > 4*num.Epsilon*end || length == 0 {
			if step, err = powers.Exp(ctx, next); err != nil {
				return nil, err
			}
			length = next
		}
		t.legs, reached = append(t.legs, leg[T]{end, step, int(steps)}), end
	}
	if t.worst = powers.Worst; n.folder != nil {
		t.shelf = n.folder.Series("walker-" + workdir.Digest(powers.Name+n.probeKey()))
	}
	return t, nil
}

// enlist adds a walker for each probe that has none yet, and returns those of the probes.
func enlist[T num.Scalar](walkers *[]*walker[T], probes []mps.State[T], parity int) []*walker[T] {
	for _, probe := range probes[min(len(*walkers), len(probes)):] {
		*walkers = append(*walkers, &walker[T]{probe: probe, state: probe, halves: map[float64]mps.State[T]{}, number: 2*len(*walkers) + parity})
	}
	return (*walkers)[:len(probes)]
}

// advance brings the probes to beta, and tells progress the fraction of them that is done.
func (t *track[T]) advance(ctx context.Context, main, audit []mps.State[T], beta float64, progress func(float64),
) (columns []evolved.Column[T], worst squaring.Loss, err error) {
	walkers := slices.Concat(enlist(&t.main, main, 0), enlist(&t.audit, audit, 1))
	err = parallel.Try(ctx, parallel.Threads(), len(walkers), func(_, j int) error {
		progress(float64(j) / float64(len(walkers)))
		return t.bring(ctx, walkers[j], beta)
	})
	worst = t.worst
	for _, w := range walkers {
		columns, worst = append(columns, evolved.Column[T]{Probe: w.probe, Half: w.halves[beta], Image: w.state}), squaring.Worse(worst, w.worst)
	}
	return columns, worst, err
}

// bring is walk, from the coldest state that the work folder has.
func (t *track[T]) bring(ctx context.Context, w *walker[T], beta float64) error {
	if t.shelf == nil {
		return t.walk(ctx, w, beta)
	}
	if at := t.shelf.Latest(w.number, beta); at > 0 && (w.leg == 0 || at > t.legs[w.leg-1].end) {
		if r, found := workdir.Load[walkerRecord[T]](t.shelf.Folder, t.shelf.Name(w.number, at), nil); found {
			w.state, w.leg, w.worst = r.State, r.Leg, r.Worst
			for i, half := range r.Halves {
				w.halves[r.Betas[i]] = half
			}
		}
	}
	before := w.leg
	if err := t.walk(ctx, w, beta); err != nil || w.leg == before {
		return err
	}
	r := walkerRecord[T]{State: w.state, Leg: w.leg, Worst: w.worst}
	for at, half := range w.halves {
		r.Betas, r.Halves = append(r.Betas, at), append(r.Halves, half)
	}
	if err := workdir.Save(t.shelf.Folder, t.shelf.Name(w.number, beta), r, nil); err != nil {
		return err
	}
	t.shelf.Add(w.number, beta)
	t.shelf.Drop(w.number, beta)
	return nil
}

func (t *track[T]) walk(ctx context.Context, w *walker[T], beta float64) error {
	bonds := math.Sqrt(float64(max(1, len(w.state.BondDims()))))
	for ; w.leg < len(t.legs) && t.legs[w.leg].end <= beta; w.leg++ {
		l := t.legs[w.leg]
		for step := range l.steps {
			truncation := mps.Truncation{
				Tolerance: statePerBond * t.opts.PerBond * bonds, MaxBond: t.opts.MaxBond, Seed: t.opts.Seed + uint64(w.leg)<<20 + uint64(step),
				SkipBranchCheck: true, // A probe that loses a branch is still a probe, and the bounds check the result.
			}
			state, report, err := l.step.Apply(ctx, w.state, truncation)
			if err != nil {
				return err
			}
			w.state, w.worst = state, squaring.Worse(w.worst, squaring.Loss{Error: report.RelativeError / bonds, Capped: report.Capped})
		}
		if _, wanted := slices.BinarySearch(t.betas, 2*l.end); wanted {
			w.halves[2*l.end] = w.state
		}
	}
	for past := range w.halves {
		if past < beta {
			delete(w.halves, past)
		}
	}
	return nil
}
