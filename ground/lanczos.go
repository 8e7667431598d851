package ground

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	// Without a tolerance, a residual is to be this share of the norm. That leaves only rounding in the energy.
	residualShare = 1e-9
	// A run goes on for at least so many steps, and ends once it has so many vectors.
	leastSteps, mostVectors = 24, 4000
)

// firstProbes returns the width of the block that a sector starts with. It is widened for a level of more states.
func (j *job[T]) firstProbes() int {
	if j.levels() <= 2 {
		return 2 * j.levels()
	}
	return 8
}

func (j *job[T]) planLanczos() (solver[T], error) {
	sectors, err := j.findSectors(1<<40, space.ForProducts)
	if err != nil {
		return nil, err
	}
	if err := j.checkBlock(sectors[0], j.firstProbes()); err != nil {
		return nil, err
	}
	v := newSpeeds[T](choice.SmallBlock(j.levels()))
	costOf := func(sector space.Sector, r role) Forecast { return j.lanczosCost(v, sector, r) }
	return j.newSearch(sectors, j.iterate, costOf)
}

// blockVectors returns how many vectors a block takes, with those of the levels and a state to be made of one.
func (j *job[T]) blockVectors(probes int) int {
	const forState = 8
	return max(3*probes, forState) + j.levels()
}

func (j *job[T]) blockBytes(sector space.Sector, probes int) float64 {
	return sysmem.Bytes[T](j.blockVectors(probes))*sector.H.Space.States() + sector.H.BlockOperatorBytes()
}

// checkBlock refuses a block that does not fit.
func (j *job[T]) checkBlock(sector space.Sector, probes int) error {
	what := fmt.Sprintf("%d vectors of %.0f states", j.blockVectors(probes), sector.H.Space.States())
	return j.CheckMemory(what, j.blockBytes(sector, probes), "use dmrg, or name a smaller sector")
}

// run is block Lanczos in one sector.
type run[T num.Scalar] struct {
	*job[T]
	sector space.Sector
	probes int

	history   krylov.History[T]
	estimates []krylov.Estimate[T]
	weights   []float64 // Each Ritz value stands for about so many states.
	scale     float64

	kept      int     // So many of the estimates may count.
	floor     float64 // The others lie above this energy.
	isSettled bool    // Those kept have converged, and the next is clearly apart.
}

// iterate widens the block until it holds all states that will be listed.
func (j *job[T]) iterate(ctx context.Context, sector space.Sector, findCeiling func() float64) (spectrum[T], error) {
	states := int(sector.H.Space.States())
	if states <= choice.SmallBlock(j.levels()) {
		b, _ := dense.FindBlocks(sector.H.Rows(), states, states)
		return j.diagonalize(ctx, b)
	}
	ceiling := findCeiling()
	for probes := j.firstProbes(); ; probes *= 2 {
		if err := j.checkBlock(sector, probes); err != nil {
			return spectrum[T]{}, input.Invalid(err)
		}
		r := &run[T]{job: j, sector: sector, probes: probes}
		if err := r.converge(ctx, ceiling); err != nil {
			return spectrum[T]{}, err
		}
		if !r.mayMissStates(ceiling) {
			return r.spectrum(ceiling), nil
		}
	}
}

// counting returns the estimates that are among the levels so far.
func (r *run[T]) counting(ceiling float64) []krylov.Estimate[T] {
	count := 0
	for count < min(r.levels(), len(r.estimates)) && r.estimates[count].Energy <= ceiling {
		count++
	}
	return r.estimates[:count]
}

// mayMissStates reports whether a level fills the block, and further states of it would count.
func (r *run[T]) mayMissStates(ceiling float64) bool {
	if r.history.IsExhausted() && len(r.estimates) < r.levels() {
		return true
	}
	last := r.estimates[min(r.levels(), len(r.estimates))-1]
	return slices.ContainsFunc(r.counting(ceiling), func(e krylov.Estimate[T]) bool {
		return e.FillsBlock && e.First != last.First
	})
}

func (r *run[T]) start(ctx context.Context) (*krylov.Recurrence[T], error) {
	shape := krylov.ShapeOf(int(r.sector.H.Space.States()), r.probes)
	h, err := r.sector.H.BlockOperator(shape.Width)
	if err != nil {
		return nil, err
	}
	var pair [2]krylov.Block[T]
	for i := range pair {
		pair[i], _ = krylov.NewBlock(shape, sysmem.Make[T](shape.Len()))
	}
	parallel.For(r.probes, func(probe int) {
		base := factor.DefaultBase(num.IsComplex[T]())
		factor.Draw(pair[1].Column(probe), base, stream.New(r.Seed, stream.Starts, probe, 0))
	})
	return krylov.Start(ctx, krylov.Passes[T]{Workers: parallel.Threads()}, h, pair, r.probes)
}

// converge takes the history from the work folder if that is long enough, and else makes it.
func (r *run[T]) converge(ctx context.Context, ceiling float64) error {
	key := fmt.Sprint(r.sector.Name(), r.probes, num.IsComplex[T]())
	if !r.source.UnfoldedLevels { // The same totals then have no uniform field in their Hamiltonian.
		key += " folded"
	}
	name := "levels-" + workdir.Digest(key)
	isDone, err := r.resume(ctx, name, ceiling)
	if isDone || err != nil {
		return err
	}
	recurrence, err := r.start(ctx)
	if err != nil {
		return err
	}
	for nextCheck := leastSteps; !isDone; nextCheck += max(4, nextCheck/6) {
		for recurrence.Steps() < nextCheck && !recurrence.IsExhausted() {
			if err := recurrence.Step(ctx); err != nil {
				return err
			}
		}
		isDone, err = r.examine(recurrence.History, ceiling)
		if err != nil {
			return err
		}
	}
	return workdir.Save(r.Folder, name, r.history.Record(), nil)
}

// resume reports whether a stored history is long enough, and would be repeated. The vectors need that, and other
// kernels round in another way.
func (r *run[T]) resume(ctx context.Context, name string, ceiling float64) (isDone bool, err error) {
	const checkedSteps = 3
	record, found := workdir.Load[krylov.HistoryRecord[T]](r.Folder, name, nil)
	if !found {
		return false, nil
	}
	stored := record.Restore()
	recurrence, err := r.start(ctx)
	if err != nil {
		return false, err
	}
	for recurrence.Steps() < min(checkedSteps, stored.Steps()) && !recurrence.IsExhausted() {
		if err := recurrence.Step(ctx); err != nil {
			return false, err
		}
	}
	if !recurrence.Retraces(stored) {
		return false, nil
	}
	return r.examine(stored, ceiling)
}

// examine finds the lowest states of a history, and reports whether more steps would be of no use.
func (r *run[T]) examine(history krylov.History[T], ceiling float64) (isDone bool, err error) {
	ritz, err := history.Ritz()
	if err != nil {
		return false, err
	}
	r.history, r.weights, r.scale = history, ritz.Weights(), ritz.Scale()
	r.estimates, err = ritz.Lowest(r.levels() + r.probes)
	if err != nil {
		return false, err
	}
	r.sortOut(ceiling)
	return r.isSettled || history.IsExhausted() || history.Size() >= mostVectors, nil
}

// sortOut keeps the estimates up to the ceiling, or to the end of the last level asked for.
func (r *run[T]) sortOut(ceiling float64) {
	r.isSettled = true
	reach := ceiling
	for rank, e := range r.estimates {
		r.kept, r.floor = rank, r.lowerBound(e)
		if r.floor > reach {
			return
		}
		if !r.hasConverged(e) {
			r.isSettled = false
			if rank >= r.levels() {
				return
			}
		}
		if rank+1 >= r.levels() {
			reach = min(ceiling, r.reach(e))
		}
	}
	r.kept = len(r.estimates)
	if r.history.IsExhausted() {
		r.floor = math.Inf(1)
	}
	r.isSettled = r.isSettled && r.kept >= r.levels()
}

// lowerBound returns an energy that an estimate will not fall below.
func (r *run[T]) lowerBound(e krylov.Estimate[T]) float64 {
	if r.hasConverged(e) {
		return lowEnd(r.energy(e))
	}
	const margin = 10 // Some level lies within one residual, but that need not be the lowest.
	return e.Energy - margin*(e.Residual+e.Error)
}

// reach returns the highest energy that an estimate cannot be told from.
func (r *run[T]) reach(e krylov.Estimate[T]) float64 { return highEnd(r.energy(e)) + r.width }

func (r *run[T]) rounding() float64 {
	return num.Epsilon * r.scale * math.Sqrt(float64(r.history.Size()))
}

func (r *run[T]) energy(e krylov.Estimate[T]) thermal.Quantity {
	return thermal.Quantity{Value: e.Energy, Error: e.Error + r.rounding()}
}

func (r *run[T]) hasConverged(e krylov.Estimate[T]) bool {
	isTiny := e.Residual <= residualShare*r.scale && e.Error <= krylov.Resolution*r.scale
	return isTiny || e.Error <= r.Tolerance/2
}

func (r *run[T]) spectrum(ceiling float64) spectrum[T] {
	s := spectrum[T]{floor: r.floor, vectors: r.vectors}
	for _, e := range r.estimates {
		s.seen = append(s.seen, e.Energy)
	}
	for _, e := range r.estimates[:r.kept] {
		c := candidate{energy: r.energy(e), residual: e.Residual + r.rounding()}
		if e.Energy <= ceiling && !r.hasConverged(e) && !e.IsSound {
			c.isDoubtful = true
			r.warn("Lanczos has not converged within %d vectors, so the errors cannot be trusted", mostVectors)
		}
		s.candidates = append(s.candidates, c)
	}
	if rank, fillsBlock := r.firstFull(); fillsBlock {
		s.floor, s.degeneracy = min(s.floor, lowEnd(s.candidates[rank].energy)), r.degeneracy(rank)
		narrow := s
		s.widen = func(ctx context.Context, ceiling float64) (spectrum[T], error) {
			return r.widen(ctx, narrow, ceiling)
		}
	}
	return s
}

// vectors repeats the recurrence, and this time sums up its vectors.
func (r *run[T]) vectors(ctx context.Context, count int) (vectors [][]T, err error) {
	for some := range slices.Chunk(r.estimates[:count], r.probes) {
		sum, err := r.sumUp(ctx, some)
		if err != nil {
			return nil, err
		}
		for k := range some {
			vectors = append(vectors, orthonormalized(sum.Vector(k), vectors))
		}
	}
	return vectors, nil
}

// orthonormalized takes the earlier vectors out of one, in place. Once a level has ghosts its Ritz vectors span it, but
// are no longer orthogonal, and their mean would weigh its states unevenly.
func orthonormalized[T num.Scalar](v []T, earlier [][]T) []T {
	for _, other := range earlier {
		vec.Axpy(-vec.Dot(other, v), other, v)
	}
	blocks.Normalize(v)
	return v
}

func (r *run[T]) sumUp(ctx context.Context, states []krylov.Estimate[T]) (sum krylov.Block[T], err error) {
	combinations := linalg.New[T](r.history.Size(), len(states))
	for k, e := range states {
		copy(combinations.Col(k)[e.First:], e.Combination)
	}
	coefficients, err := r.history.Combine(combinations)
	if err != nil {
		return sum, err
	}
	recurrence, err := r.start(ctx)
	if err != nil {
		return sum, err
	}
	first, _ := recurrence.Current()
	sum, _ = krylov.NewBlock(first.Shape, sysmem.Make[T](first.Len()))
	return sum, recurrence.Repeat(ctx, r.history, []krylov.Block[T]{sum}, []linalg.Matrix[T]{coefficients}, func() {})
}
