package fit

import (
	"cmp"
	"context"
	"math"
	"runtime/debug"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/descent"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// A descent ends in the nearest minimum. The search looks for the others on a rough model: it scans the couplings,
// descends from the best places, and then from neighbours of the best minima. Those that are left are fitted in full.

const (
	// So many of the best minima have their neighbours tried, in up to so many rounds.
	hopping, mostHops = 2, 3
	// Up to so many minima are fitted in full, or the second figure where that is dear.
	mostFinalists, mostDearFinalists = 8, 2
	// One with more than this times the least cost is no contender. So many of those are fitted too, if that is cheap.
	contenderCost, mostOutsiders = 4, 2
)

// candidate is some parameters, and the sum of their squared residuals on the rough model.
type candidate struct {
	x           []float64
	cost        float64
	isConverged bool
}

func byCost(a, b candidate) int { return cmp.Compare(a.cost, b.cost) }

// search returns the minima that it finds, best first.
func (j *job) search(ctx context.Context, progress func(float64)) ([]result, error) {
	stage := func(from, to float64) func(float64) {
		return func(fraction float64) {
			if progress != nil {
				progress(from + fraction*(to-from))
			}
		}
	}
	first, err := j.fitFrom(ctx, starts(j.parameters), stage(0, 0.3))
	if err != nil || !j.flags.search || len(j.couplings()) == 0 {
		return []result{first}, err
	}
	s, err := j.newScout(first.best.X)
	if err != nil {
		return nil, err
	}
	minima, err := s.explore(ctx, stage(0.3, 0.7))
	if err != nil {
		return nil, err
	}
	found := []result{first}
	finalists := s.finalists(minima)
	for i, c := range finalists {
		isKnown := slices.ContainsFunc(found, func(r result) bool {
			return r.best.Converged && s.areNear(r.best.X, c.x, s.blur())
		})
		if isKnown {
			continue
		}
		share := 0.3 / float64(len(finalists))
		r, err := j.fitFrom(ctx, c.x, stage(0.7+share*float64(i), 0.7+share*float64(i+1)))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil { // A backend may refuse couplings that are so far from the user's.
			found = append(found, r)
		}
	}
	return j.rank(found), nil
}

// explore returns the rough model's minima, best first.
func (s *scout) explore(ctx context.Context, progress func(float64)) (minima []candidate, err error) {
	if s.threads > 1 { // Its many small jobs would keep the collector busy.
		const garbagePercent = 800
		before := debug.SetGCPercent(garbagePercent)
		defer debug.SetGCPercent(before)
	}
	places, err := s.scan(ctx)
	if err != nil {
		return nil, err
	}
	next := append(s.promising(places), s.known)
	var hopped [][]float64
	for round := 0; next != nil && round <= mostHops; round++ {
		progress(float64(1+round) / (2 + mostHops))
		ends, err := s.each(ctx, next, descendBriefly)
		if err != nil {
			return nil, err
		}
		minima, next = s.distinct(append(minima, ends...)), nil
		for _, c := range minima[:min(hopping, len(minima))] {
			if !slices.ContainsFunc(hopped, func(x []float64) bool { return s.areNear(x, c.x, sameMinimum) }) {
				hopped, next = append(hopped, c.x), append(next, s.neighbours(c.x)...)
			}
		}
		next = next[:min(len(next), s.descents)]
	}
	return minima, nil
}

// each takes some starts to where a method leads, side by side. It leaves out those that have no meaning.
func (s *scout) each(
	ctx context.Context, starts [][]float64, method func(context.Context, *job, []float64) (candidate, error),
) ([]candidate, error) {
	ends := make([]candidate, len(starts))
	err := parallel.Try(ctx, s.threads, len(starts), func(_, i int) (err error) {
		own := s.rough.startingAt(starts[i])
		for _, at := range s.energies { // A small coupling must be free to grow, and to change its sign.
			own.parameters[at].leastScale = s.largestEnergy(starts[i]) / 10
		}
		own.solver, err = own.newSolver()
		if err != nil {
			return err
		}
		end, err := method(ctx, own, starts[i])
		if err == nil && end.cost < math.Inf(1) {
			ends[i] = end
		}
		return ctx.Err()
	})
	return slices.DeleteFunc(ends, func(c candidate) bool { return c.x == nil }), err
}

func descendBriefly(ctx context.Context, j *job, x []float64) (candidate, error) {
	if _, err := j.predictData(ctx, x); err != nil { // This chooses the backend, on which the steps depend.
		return candidate{}, err
	}
	end, err := j.problem(ctx).Minimize(x)
	isRaised := func(p point) bool { return p.set.hasErrors && p.Error < p.sigma() }
	if err == nil && slices.ContainsFunc(j.points, isRaised) {
		for _, s := range j.sets {
			s.leastError = 0
		}
		end, err = j.problem(ctx).Minimize(end.X)
	}
	return candidate{end.X, descent.Cost(end.Residuals), end.Converged}, err
}

// promising returns the best place with each pattern of signs, then the second best, and so on.
// Those that are far worse than the others wait.
func (s *scout) promising(places []candidate) (starts [][]float64) {
	slices.SortStableFunc(places, byCost)
	betterOnes := map[uint64]int{}
	for rank, c := range places {
		var signs uint64
		for _, i := range s.couplings() {
			signs = signs<<1 | math.Float64bits(c.x[i])>>63
		}
		places[rank].cost = float64(rank + s.descents/2*betterOnes[signs])
		betterOnes[signs]++
	}
	slices.SortStableFunc(places, byCost)
	for _, c := range places[:min(len(places), s.descents)] {
		starts = append(starts, c.x)
	}
	return starts
}

// neighbours returns a minimum with each coupling of the other sign, each two exchanged, and each rescaled.
func (s *scout) neighbours(x []float64) (all [][]float64) {
	const rescaling = 4
	with := func(changes map[int]float64) {
		other := slices.Clone(x)
		for i, value := range changes {
			other[i] = value
		}
		all = append(all, other)
	}
	for _, i := range s.couplings() {
		with(map[int]float64{i: -x[i]})
	}
	for at, i := range s.energies {
		for _, k := range s.energies[:at] {
			with(map[int]float64{i: x[k], k: x[i]})
		}
	}
	for _, i := range s.couplings() {
		with(map[int]float64{i: x[i] * rescaling})
		with(map[int]float64{i: x[i] / rescaling})
	}
	return all
}

// Two brief descents have found the same minimum if they end within this share of each other.
const sameMinimum = 0.03

// distinct sorts some minima, and leaves out those near a better one. Where the residuals are flat in some coupling,
// descents end anywhere along it with the same cost, so only the signs and the order of the couplings tell those apart.
func (s *scout) distinct(minima []candidate) (kept []candidate) {
	const sameCost = 1e-3
	slices.SortStableFunc(minima, byCost)
	for _, c := range minima {
		isKnown := slices.ContainsFunc(kept, func(better candidate) bool {
			isAsGood := c.cost <= better.cost*(1+sameCost)
			return s.areNear(better.x, c.x, sameMinimum) || (isAsGood && s.areAlike(better.x, c.x))
		})
		if !isKnown {
			kept = append(kept, c)
		}
	}
	return kept
}

// areNear reports whether all couplings differ by at most a share of themselves, or of a tenth of the largest.
func (s *scout) areNear(x, y []float64, share float64) bool {
	least := s.largestEnergy(x) / 10
	return !slices.ContainsFunc(s.couplings(), func(i int) bool {
		size := max(math.Abs(x[i]), math.Abs(y[i]))
		if slices.Contains(s.energies, i) {
			size = max(size, least)
		}
		return math.Abs(x[i]-y[i]) > share*size
	})
}

// areAlike reports whether the couplings have the same signs and the same order.
func (s *scout) areAlike(x, y []float64) bool {
	for _, i := range s.couplings() {
		isReordered := slices.ContainsFunc(s.energies, func(k int) bool { return x[i] < x[k] != (y[i] < y[k]) })
		if isReordered || x[i]*y[i] < 0 {
			return false
		}
	}
	return true
}

func (s *scout) largestEnergy(x []float64) float64 {
	energies := []float64{0}
	for _, i := range s.energies {
		energies = append(energies, x[i])
	}
	return floats.Norm(energies, math.Inf(1))
}

// blur returns the share by which a minimum of the rough model may lie off that of the full one.
func (s *scout) blur() float64 {
	const ofFragments = 0.4
	if s.rough.fragment > 0 {
		return ofFragments
	}
	return sameMinimum
}

func (s *scout) finalists(minima []candidate) []candidate {
	isOutsider := func(c candidate) bool { return c.cost > contenderCost*minima[0].cost }
	contenders := slices.DeleteFunc(slices.Clone(minima), isOutsider)
	if s.isDear {
		return contenders[:min(len(contenders), mostDearFinalists)]
	}
	outsiders := slices.DeleteFunc(minima[len(contenders):], func(c candidate) bool { return !c.isConverged })
	all := slices.Concat(contenders, outsiders[:min(len(outsiders), mostOutsiders)])
	return all[:min(len(all), mostFinalists)]
}
