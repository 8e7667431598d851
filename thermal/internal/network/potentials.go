package network

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// A network holds all sectors at once, and is projected onto the wanted one when it is measured. So that its
// truncation does not drop that sector, each temperature has a run of its own, with a field and a chemical
// potential that make the sector a typical one. They are added as multiples of operators that vanish in the sector,
// and so change no result. Rough ones serve, and come from Newton's method on small networks.

const (
	searchPerBond, searchBond = 1e-3, 24
	mostNewtonSteps           = 12
	// A Newton step changes β times a potential by at most this.
	longestNewtonStep = 2.0
	// This is added to each variance, which vanishes on a plateau.
	varianceRidge = 0.02
	// Where a sector has less than this share of the weight, truncation may have dropped all of it.
	leastSectorWeight = 1e-6
)

// NeedsPotentials reports whether the job is to be solved by [Network.SolveWithPotentials].
func (n *Network[T]) NeedsPotentials() bool { return n.Projector != nil && n.Variant == "" }

// SolveWithPotentials solves each temperature of a job in a sector by a backend of its own.
func (n *Network[T]) SolveWithPotentials(
	ctx context.Context, open func(*backend.Job) backend.Backend,
) (backend.Solution, error) {
	search, err := newPotentialSearch(ctx, n)
	if err != nil {
		return backend.Solution{}, err
	}
	var solution backend.Solution
	for i, beta := range n.Betas {
		potentials, err := search.coolTo(ctx, beta)
		if err != nil {
			return solution, err
		}
		tilted, err := n.H.Tilted(search.excesses, potentials)
		if err != nil {
			return solution, err
		}
		one := open(n.Part(i, tilted, fmt.Sprintf(" potentials %x", potentials)))
		if _, err := one.Plan(); err != nil {
			return solution, err
		}
		part, err := one.Solve(ctx)
		if err != nil {
			return solution, err
		}
		solution.Points = append(solution.Points, part.Points...)
		solution.MaxBond = max(solution.MaxBond, part.MaxBond)
	}
	return solution, nil
}

// potentialSearch follows the logarithms of the fugacities, which are β times the potentials, from hot to cold.
type potentialSearch[T num.Scalar] struct {
	network  *Network[T]
	excesses []traceless.Sum
	moments  []mps.Operator[T] // These are the excesses, and then the product of each two.

	beta         float64
	hot, current []float64 // These are the logarithms at infinite temperature and at beta.
}

func newPotentialSearch[T num.Scalar](ctx context.Context, n *Network[T]) (*potentialSearch[T], error) {
	excesses, err := n.H.Excesses()
	if err != nil {
		return nil, err
	}
	s := &potentialSearch[T]{network: n, excesses: excesses, current: make([]float64, len(excesses))}
	for _, excess := range excesses {
		operator, err := traceless.MPO[T](excess, excess.Constant)
		if err != nil {
			return nil, err
		}
		s.moments = append(s.moments, operator)
	}
	for at := range len(excesses) * len(excesses) {
		product, err := s.moments[at/len(excesses)].MulExact(s.moments[at%len(excesses)])
		if err != nil {
			return nil, err
		}
		s.moments = append(s.moments, product)
	}
	const nearlyInfinite = 1e-3
	s.beta = min(n.Betas[0], nearlyInfinite/n.LocalNorm())
	if err := s.settle(ctx); err != nil {
		return nil, err
	}
	s.hot = slices.Clone(s.current)
	return s, nil
}

// coolTo returns the potentials at a β, which it nears by doubling. Each step starts from the same energetic
// part of the potentials as the one before found.
func (s *potentialSearch[T]) coolTo(ctx context.Context, beta float64) ([]float64, error) {
	for s.beta < beta {
		next := min(beta, max(2*s.beta, 0.5/s.network.LocalNorm()))
		for i, hot := range s.hot {
			s.current[i] = hot + (s.current[i]-hot)*next/s.beta
		}
		s.beta = next
		if err := s.settle(ctx); err != nil {
			return nil, err
		}
	}
	return s.potentials(), nil
}

// potentials rounds them, so that a resumed run finds the same.
func (s *potentialSearch[T]) potentials() []float64 {
	const grid = 1.0 / 16
	potentials := make([]float64, len(s.current))
	for i, logarithm := range s.current {
		potentials[i] = math.Round(logarithm/grid) * grid / s.beta
	}
	return potentials
}

// settle moves the fugacities until each total's mean is near its wanted value. The derivative of the means
// by the logarithms is the covariance.
func (s *potentialSearch[T]) settle(ctx context.Context) error {
	reach := longestNewtonStep
	previous := make([]float64, len(s.current))
	for range mostNewtonSteps {
		means, covariance, err := s.measure(ctx)
		if err != nil {
			return err
		}
		isSettled := true
		for i, mean := range means {
			deviation := math.Sqrt(covariance.At(i, i))
			isSettled = isSettled && math.Abs(mean) <= 0.1+deviation/4
		}
		if isSettled {
			return nil
		}
		fit, err := linalg.LeastSquares(covariance, linalg.FromVector(means))
		if err != nil {
			return err
		}
		step := fit.X.Col(0)
		if floats.Dot(step, previous) < 0 {
			reach /= 2 // The last step went too far.
		}
		floats.AddScaled(s.current, -min(1, reach/floats.Norm(step, 2)), step)
		previous = step
	}
	return nil
}

// measure returns the means of the excesses over all sectors, and their covariance with its ridge.
func (s *potentialSearch[T]) measure(
	ctx context.Context,
) (means []float64, covariance linalg.Matrix[float64], err error) {
	rho, err := s.roughExponential(ctx)
	if err != nil {
		return nil, covariance, err
	}
	moments := make([]float64, len(s.moments))
	for i, operator := range s.moments {
		moment, err := rho.Expectation(operator)
		if err != nil {
			return nil, covariance, err
		}
		moments[i] = num.Real(moment)
	}
	count := len(s.excesses)
	means = moments[:count]
	covariance = linalg.New[float64](count, count)
	for at, moment := range moments[count:] {
		i, j := at/count, at%count
		covariance.Set(i, j, moment-means[i]*means[j])
	}
	for i := range count {
		covariance.Set(i, i, max(0, covariance.At(i, i))+varianceRidge)
	}
	return means, covariance, nil
}

func (s *potentialSearch[T]) roughExponential(ctx context.Context) (mps.Operator[T], error) {
	tilted, err := s.network.H.Tilted(s.excesses, s.potentials())
	if err != nil {
		return mps.Operator[T]{}, err
	}
	h, err := traceless.MPO[T](tilted, 0)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	opts := squaring.Options{PerBond: searchPerBond, MaxBond: searchBond, Seed: s.network.Seed}
	powers, err := squaring.New(h, tilted.Bound, s.beta/2, opts)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return powers.Exp(ctx, s.beta/2)
}

// ProjectionTruncation returns how a projected network is truncated. It needs a larger bond than the network itself.
func (n *Network[T]) ProjectionTruncation(opts squaring.Options) mps.Truncation {
	return mps.Truncation{
		Tolerance:       opts.PerBond * math.Sqrt(float64(max(1, n.Sites-1))) / 10,
		MaxBond:         2 * opts.MaxBond,
		Seed:            opts.Seed,
		SkipBranchCheck: true,
	}
}

// LossOf returns what a compression has lost at each bond.
func (n *Network[T]) LossOf(report mps.Report) squaring.Loss {
	return squaring.Loss{Error: report.RelativeError / math.Sqrt(float64(max(1, n.Sites-1))), Capped: report.Capped}
}

// ErrSectorLost says that next to nothing of a network lies in the sector.
var ErrSectorLost = errors.New("no field or chemical potential makes this sector a likely one, " +
	"so a tensor network loses it; use the vector or exact backend")

// InSector returns the measurement after a projection, which has left a share of the norm and has some losses.
func (m Measurement) InSector(share float64, losses ...squaring.Loss) (Measurement, error) {
	if share < num.Epsilon {
		return m, ErrSectorLost
	}
	m.SectorWeight = share * share
	m.Worst.Error = min(1, m.Worst.Error/share) // What all sectors have lost may all have come from this one.
	for _, loss := range losses {
		m.Worst = squaring.Worse(m.Worst, loss)
	}
	return m, nil
}

// NormRatio returns the length of one state or operator over that of another.
func NormRatio[N interface {
	Norm() (mps.Scaled[float64], error)
}](part, whole N) (float64, error) {
	top, err := part.Norm()
	if err != nil {
		return 0, err
	}
	bottom, err := whole.Norm()
	if err != nil {
		return 0, err
	}
	return top.Over(bottom), nil
}
