// Package descent minimises a sum of squares by the method of Levenberg and Marquardt, with derivatives from
// differences. It spends few evaluations, since each may solve a Hamiltonian.
package descent

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/linalg"
)

// ErrOutside is what a [Problem] returns for parameters that have no meaning. A step there is shortened.
var ErrOutside = errors.New("the parameters are outside the model's range")

// Problem is a sum of squares.
type Problem struct {
	Residuals func(x []float64) ([]float64, error)
	// Scales stand in for the size of a parameter that is smaller.
	Scales []float64
	// Order lists the parameters in the order in which their derivatives are cheapest.
	Order []int
	// Step is the share of its size by which a parameter moves for a derivative.
	Step float64
	// Rough says that the residuals jitter. Their derivatives then look both ways.
	Rough bool
	// Rounding is the length of the residuals' rounding errors.
	Rounding float64
	// IsBrief asks only for the neighbourhood of a minimum, and gives up on a long way there.
	IsBrief bool
}

// Point is a place with its residuals and their derivatives.
type Point struct {
	X, Residuals []float64
	Converged    bool
	linear
}

const (
	mostIterations, briefIterations = 200, 30
	// No step changes a parameter by more than this share of its size. A wild one could cost hours.
	longestStep = 0.75
	// A search ends within this share of a standard error from the minimum, or for a rough problem the second.
	closeEnough, roughlyEnough = 1e-3, 0.03
	// It gives up once so many steps have lowered χ² by less than this, as on the way to an infinite coupling.
	patience, leastProgress = 15, 0.01
	// Where it can get no closer, it has converged within this share of a standard error.
	coarselyEnough = 0.3
)

// Cost returns the sum of the squares.
func Cost(residuals []float64) float64 { return floats.Dot(residuals, residuals) }

func (p Problem) size(x []float64, i int) float64 { return max(math.Abs(x[i]), p.Scales[i]) }

// reach returns the largest share of its size by which a step changes a parameter.
func (p Problem) reach(x, step []float64) (largest float64) {
	for i := range x {
		largest = max(largest, math.Abs(step[i])/p.size(x, i))
	}
	return largest
}

// Minimize descends from a start to the nearest minimum.
func (p Problem) Minimize(start []float64) (at Point, err error) {
	at.X = slices.Clone(start)
	at.Residuals, err = p.Residuals(at.X)
	if err != nil {
		return at, err
	}
	damping, enough := 1e-4, closeEnough
	if p.Rough || p.IsBrief {
		enough = roughlyEnough
	}
	var costs []float64
	for iteration := 0; ; iteration++ {
		at.linear, err = p.linearize(at.X, at.Residuals)
		if err != nil || iteration == mostIterations || (p.IsBrief && iteration == briefIterations) {
			return at, err
		}
		distance := at.distance()
		costs = append(costs, Cost(at.Residuals))
		if iteration >= patience && costs[iteration-patience]-costs[iteration] < leastProgress*at.variance() {
			at.Converged = distance < coarselyEnough
			return at, nil
		}
		at.Converged = distance < enough || p.reach(at.X, at.step(at.Residuals, 0)) < p.Step*1e-3
		var next *Point
		if !at.Converged {
			next, damping, err = p.descend(at, damping)
			// Where no step helps, the derivatives are too coarse to get closer.
			isClose := distance < coarselyEnough || p.reach(at.X, at.step(at.Residuals, 0)) < p.Step
			at.Converged = next == nil && isClose
		}
		if next == nil && err == nil {
			next, err = p.leaveSaddle(at)
			damping = 1e-4
		}
		if next == nil || err != nil {
			return at, err
		}
		at = *next
	}
}

// variance estimates that of one residual.
func (at Point) variance() float64 {
	return Cost(at.Residuals) / float64(max(1, len(at.Residuals)-len(at.X)))
}

// distance returns how many standard errors away the minimum seems to be.
func (at Point) distance() float64 {
	if at.variance() == 0 {
		return 0
	}
	return math.Sqrt(Cost(at.components(at.Residuals)) / at.variance())
}

// descend damps a step until that lowers the cost. It returns nil if none does, and the damping for the next one.
func (p Problem) descend(at Point, damping float64) (*Point, float64, error) {
	const tries, raise, lower, leastDamping = 10, 8, 10, 1e-14
	for range tries {
		step := at.step(at.Residuals, damping)
		for p.reach(at.X, step) > longestStep {
			damping *= 2
			step = at.step(at.Residuals, damping)
		}
		next, err := p.try(at, step, 0)
		if next != nil || err != nil {
			return next, max(leastDamping, damping/lower), err
		}
		// A damping far below the weakest direction's square would give the same step again.
		damping = raise * max(damping, at.weakest()*at.weakest()/raise)
	}
	return nil, damping, nil
}

// try returns the point after a step, if that gains more than some amount.
func (p Problem) try(at Point, step []float64, leastGain float64) (*Point, error) {
	x := floats.AddTo(make([]float64, len(step)), at.X, step)
	residuals, err := p.Residuals(x)
	if errors.Is(err, ErrOutside) {
		return nil, nil
	}
	if err != nil || !(Cost(residuals) < Cost(at.Residuals)-leastGain) {
		return nil, err
	}
	return &Point{X: x, Residuals: residuals}, nil
}

// leaveSaddle looks along a direction in which the residuals have next to no slope. Two equal couplings that a
// symmetry exchanges have one, however much the data want them to differ.
func (p Problem) leaveSaddle(at Point) (*Point, error) {
	const flat, leastGain = 0.03, 0.01
	if len(at.X) < 2 || at.values[len(at.X)-1] > flat {
		return nil, nil
	}
	direction := floats.DivTo(make([]float64, len(at.X)), at.right.Col(len(at.X)-1), at.norms)
	floats.Scale(1/p.reach(at.X, direction), direction)
	for _, share := range []float64{0.15, -0.15, 0.03, -0.03} {
		step := floats.ScaleTo(make([]float64, len(direction)), share, direction)
		next, err := p.try(at, step, leastGain*at.variance()+p.Rounding*p.Rounding)
		if next != nil || err != nil {
			return next, err
		}
	}
	return nil, nil
}

// linearize finds the derivatives. One that is lost in the rounding counts as 0.
func (p Problem) linearize(x, residuals []float64) (linear, error) {
	const clearance = 30
	jacobian := linalg.New[float64](len(residuals), len(x))
	resolution := 3 * p.Step
	if p.Rough {
		resolution = p.Step / 5
	}
	for _, i := range p.Order {
		change, span, err := p.difference(x, residuals, i)
		if err != nil {
			return linear{}, err
		}
		if length := floats.Norm(change, 2); length > clearance*p.Rounding {
			floats.ScaleTo(jacobian.Col(i), 1/span, change)
			resolution = max(resolution, p.Rounding/length)
		}
	}
	return newLinear(jacobian, resolution)
}

// difference returns the change of the residuals over a short span of one parameter.
func (p Problem) difference(x, residuals []float64, i int) (change []float64, span float64, err error) {
	ends := [2][]float64{residuals, residuals}
	for side, sign := range []float64{1, -1} {
		if span > 0 && !p.Rough {
			break
		}
		moved := slices.Clone(x)
		moved[i] += sign * p.Step * p.size(x, i)
		found, err := p.Residuals(moved)
		if errors.Is(err, ErrOutside) {
			continue
		}
		if err != nil {
			return nil, 0, err
		}
		ends[side], span = found, span+math.Abs(moved[i]-x[i])
	}
	return floats.SubTo(make([]float64, len(residuals)), ends[0], ends[1]), span, nil
}
