package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// The couplings of one direction differ by up to this factor, and so may a plain number from 1.
const widestRatio = 30

// scan returns the best place along each of some directions of the couplings. Their overall scale needs no new levels.
func (s *scout) scan(ctx context.Context) ([]candidate, error) {
	var directions [][]float64
	for number := range s.directions {
		directions = append(directions, s.direction(number, stream.New(s.opts.Seed, stream.Starts, number, 0)))
	}
	return s.each(ctx, directions, s.scanScales)
}

// direction draws parameters whose largest energy is ±1. The signs go through all patterns in turn.
func (s *scout) direction(number int, rng *rand.Rand) []float64 {
	x := slices.Clone(s.start)
	for i, p := range s.Parameters {
		switch p.Role {
		case GFactor:
			const usual = 2
			x[i] = []float64{usual, usual, p.Start, s.known[i]}[rng.IntN(4)]
		case Theta, TIP:
			x[i] = 0
		}
	}
	for at, i := range s.couplings {
		sign := float64(1 - 2*rng.IntN(2))
		if s.directions>>at > 1 {
			sign = float64(1 - 2*(number>>at&1))
		}
		x[i] = sign * math.Pow(widestRatio, -rng.Float64()*rng.Float64())
		if !slices.Contains(s.energies, i) {
			x[i] = sign * math.Pow(widestRatio, rng.Float64()-0.5)
		}
	}
	return s.rescaled(x, 1/s.largestEnergy(x))
}

func (s *scout) rescaled(x []float64, factor float64) []float64 {
	x = slices.Clone(x)
	for _, i := range s.energies {
		x[i] *= factor
	}
	return x
}

// energyScales returns those that the data could show, from the largest down, since the coldest levels serve the rest.
func (t *task) energyScales() (scales []float64) {
	const margin, ratio, most = 5, 2, 20
	start := t.at(t.start)
	least, largest := 1/t.Sample.Beta(t.coldest), 1/t.Sample.Beta(t.hottest)
	for _, p := range t.points {
		largest = max(largest, math.Abs(t.Sample.Zeeman(start.fieldOf(p))))
	}
	step := max(ratio, math.Pow(margin*margin*largest/least, 1.0/most))
	for scale := margin * largest; scale >= least/margin; scale /= step {
		scales = append(scales, scale)
	}
	return scales
}

// scanScales returns the best multiple of a direction, with the g that suits it.
func (s *scout) scanScales(ctx context.Context, j *job, direction []float64) (best candidate, err error) {
	best.cost = math.Inf(1)
	for _, scale := range s.scales {
		x := s.rescaled(direction, scale)
		predictions, err := j.predict(ctx, x, j.points)
		if err != nil {
			continue
		}
		if c := j.withBestG(x, predictions); c.cost < best.cost {
			best = c
		}
	}
	return best, nil
}

// withBestG supposes that χ goes as g² and M as g, and takes the g that fits best on average.
func (j *job) withBestG(x []float64, predictions []prediction) candidate {
	const mostFactor = 2 // Beyond this, a g would make up for couplings that quench the moments.
	powers := map[Kind]float64{Susceptibility: 2, SusceptibilityT: 2, Magnetization: 1}
	factor := 1.0
	if at := j.placeOf(GFactor); at >= 0 {
		var overlap, length, power float64
		for i, p := range j.points {
			weight := powers[p.kind] * predictions[i].Value / (j.sigma(i) * j.sigma(i))
			overlap += weight * p.Value
			length += weight * predictions[i].Value
			power += weight * predictions[i].Value * powers[p.kind]
		}
		if overlap > 0 {
			factor = max(1.0/mostFactor, min(mostFactor, math.Pow(overlap/length, length/power)))
		}
		x[at] *= factor
	}
	c := candidate{x: x}
	for i, p := range j.points {
		residual := (predictions[i].Value*math.Pow(factor, powers[p.kind]) - p.Value) / j.sigma(i)
		c.cost += residual * residual
	}
	return c
}
