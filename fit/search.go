package fit

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/descent"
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
func (t *task) search(ctx context.Context) ([]minimum, error) {
	stage := func(from, to float64) func(float64) {
		return func(fraction float64) { t.opts.Progress(from + fraction*(to-from)) }
	}
	first, err := t.fitFrom(ctx, t.start, stage(0, 0.3))
	if err != nil || t.opts.NoSearch || len(t.couplings) == 0 {
		return []minimum{first}, err
	}
	s, err := t.newScout(first.X)
	if err != nil {
		return nil, err
	}
	minima, err := s.explore(ctx, stage(0.3, 0.7))
	if err != nil {
		return nil, err
	}
	found := []minimum{first}
	finalists, blur := s.finalists(minima), sameMinimum
	if s.rough.fragment > 0 {
		blur = sameOnFragments
	}
	for i, c := range finalists {
		isKnown := func(m minimum) bool { return m.Converged && s.areNear(m.X, c.x, blur) }
		if slices.ContainsFunc(found, isKnown) {
			continue
		}
		share := 0.3 / float64(len(finalists))
		m, err := t.fitFrom(ctx, c.x, stage(0.7+share*float64(i), 0.7+share*float64(i+1)))
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err == nil { // A backend may refuse couplings that are so far from the user's.
			found = append(found, m)
		}
	}
	return t.rank(found), nil
}

// explore returns the rough model's minima, best first.
func (s *scout) explore(ctx context.Context, progress func(float64)) (minima []candidate, err error) {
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
	err := parallel.Try(ctx, s.threads, len(starts), func(_, i int) error {
		j := s.rough.newJob(starts[i])
		for _, at := range s.energies { // A small coupling must be free to grow, and to change its sign.
			j.scales[at] = max(j.scales[at], s.largestEnergy(starts[i])/10)
		}
		end, err := method(ctx, j, starts[i])
		if err == nil && end.cost < math.Inf(1) {
			ends[i] = end
		}
		return ctx.Err()
	})
	return slices.DeleteFunc(ends, func(c candidate) bool { return c.x == nil }), err
}

func descendBriefly(ctx context.Context, j *job, x []float64) (candidate, error) {
	end, err := j.minimize(ctx, x)
	isRaised := func(p point) bool { return p.Error > 0 && p.Error < j.sigmas[p.curve] }
	if err == nil && slices.ContainsFunc(j.points, isRaised) {
		for c, curve := range j.Curves {
			if curve.hasErrors() {
				j.sigmas[c] = 0
			}
		}
		end, err = j.minimize(ctx, end.X)
	}
	return candidate{end.X, descent.Cost(end.Residuals), end.Converged}, err
}

// promising returns the best place with each pattern of signs, then the second best, and so on.
// Those that are far worse than the others wait.
func (s *scout) promising(places []candidate) (starts [][]float64) {
	slices.SortStableFunc(places, byCost)
	betterOnes := map[uint64]int{}
	turns := map[int][][]float64{}
	for rank, c := range places {
		var signs uint64
		for _, i := range s.couplings {
			signs = signs<<1 | math.Float64bits(c.x[i])>>63
		}
		turn := rank + s.descents/2*betterOnes[signs]
		turns[turn] = append(turns[turn], c.x)
		betterOnes[signs]++
	}
	for _, turn := range slices.Sorted(maps.Keys(turns)) {
		starts = append(starts, turns[turn]...)
	}
	return starts[:min(len(starts), s.descents)]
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
	for _, i := range s.couplings {
		with(map[int]float64{i: -x[i]})
	}
	for at, i := range s.energies {
		for _, k := range s.energies[:at] {
			with(map[int]float64{i: x[k], k: x[i]})
		}
	}
	for _, i := range s.couplings {
		with(map[int]float64{i: x[i] * rescaling})
		with(map[int]float64{i: x[i] / rescaling})
	}
	return all
}

// Two brief descents have found the same minimum if they end within this share of each other.
// A minimum of the fragments may lie off that of the whole by the second.
const sameMinimum, sameOnFragments = 0.03, 0.4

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
	return !slices.ContainsFunc(s.couplings, func(i int) bool {
		size := max(math.Abs(x[i]), math.Abs(y[i]))
		if slices.Contains(s.energies, i) {
			size = max(size, least)
		}
		return math.Abs(x[i]-y[i]) > share*size
	})
}

// areAlike reports whether the couplings have the same signs and the same order.
func (s *scout) areAlike(x, y []float64) bool {
	for _, i := range s.couplings {
		isReordered := slices.ContainsFunc(s.energies, func(k int) bool { return x[i] < x[k] != (y[i] < y[k]) })
		if isReordered || x[i]*y[i] < 0 {
			return false
		}
	}
	return true
}

func (s *scout) largestEnergy(x []float64) (largest float64) {
	for _, i := range s.energies {
		largest = max(largest, math.Abs(x[i]))
	}
	return largest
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
