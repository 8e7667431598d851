package tensor

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// components is a CP model Σᵣ wᵣ·aᵣ⊗bᵣ⊗…, where aᵣ, bᵣ, … are the columns of the factors and have the length 1.
type components[T linalg.Scalar] struct {
	weights []float64
	factors []linalg.Matrix[T]
}

func randomComponents[T linalg.Scalar](rng *rand.Rand, dims []int, rank int) components[T] {
	c := components[T]{weights: make([]float64, rank)}
	for _, dim := range dims {
		factor := linalg.New[T](dim, rank)
		for r := range rank {
			column := factor.Col(r)
			for i := range column {
				column[i] = num.FromParts[T](rng.NormFloat64(), rng.NormFloat64())
			}
			vec.ScaleReal(1/vec.Norm(column), column)
		}
		c.factors = append(c.factors, factor)
	}
	return c
}

// copyAllBut replaces every component but the kept one with that of another model.
func (c components[T]) copyAllBut(other components[T], kept int) {
	for r, weight := range other.weights {
		if r == kept {
			continue
		}
		c.weights[r] = weight
		for mode, factor := range other.factors {
			c.factors[mode].SetCol(r, factor.Col(r))
		}
	}
}

// biasTowardsFibres adds to each component the fibres through a large entry of the array. The overlap of a random
// rank-one tensor with a true component falls exponentially with the number of modes, and ALS then stalls.
func (c components[T]) biasTowardsFibres(rng *rand.Rand, a array[T]) {
	const draws, bias = 4, 3
	for r := range c.weights {
		at := rng.IntN(len(a.data))
		for range draws {
			if other := rng.IntN(len(a.data)); num.Abs2(a.data[other]) > num.Abs2(a.data[at]) {
				at = other
			}
		}
		for mode, factor := range c.factors {
			u := a.unfold(mode)
			col := at%u.before + at/(u.before*u.rows)*u.before
			fibre := u.run(col, col+1).Clone().Col(0)
			if weight := bias / vec.Norm(fibre); num.Finite(weight) {
				vec.Axpy(num.FromReal[T](weight), fibre, factor.Col(r))
				vec.ScaleReal(1/vec.Norm(factor.Col(r)), factor.Col(r))
			}
		}
	}
}

// set takes the weights from the lengths of a mode's new columns. A column of zeros keeps its direction.
func (c components[T]) set(mode int, scaled linalg.Matrix[T]) {
	for r := range c.weights {
		c.weights[r] = vec.Norm(scaled.Col(r))
		if num.Finite(1 / c.weights[r]) {
			vec.Scale(num.FromReal[T](1/c.weights[r]), scaled.Col(r), c.factors[mode].Col(r))
		}
	}
}

func (c components[T]) weighted(mode int) linalg.Matrix[T] {
	scaled := c.factors[mode].Clone()
	for r, weight := range c.weights {
		vec.ScaleReal(weight, scaled.Col(r))
	}
	return scaled
}

// extrapolated returns the momentum step c + share·(c − earlier), with its columns normalized again.
func (c components[T]) extrapolated(earlier components[T], share float64) components[T] {
	moved := components[T]{weights: make([]float64, len(c.weights))}
	for mode, factor := range c.factors {
		columns := factor.Clone()
		columns.Scale(num.FromReal[T](1 + share))
		block.Fits(columns.AddScaled(num.FromReal[T](-share), earlier.factors[mode]))
		moved.factors = append(moved.factors, factor.Clone())
		moved.set(mode, columns)
	}
	copy(moved.weights, c.weights)
	return moved
}

// hadamardOfGrams returns the entrywise product of the factors' Gram matrices, but for a skipped mode. That is the
// matrix of the mode's normal equations. With −1 none is skipped, and it holds the cosines between the components.
func hadamardOfGrams[T linalg.Scalar](grams []linalg.Matrix[T], skipped int) linalg.Matrix[T] {
	product := linalg.New[T](grams[0].Dims())
	for r := range product.Cols() {
		column := product.Col(r)
		for i := range column {
			column[i] = 1
		}
		for mode, gram := range grams {
			if mode == skipped {
				continue
			}
			for i, cosine := range gram.Col(r) {
				column[i] *= cosine
			}
		}
	}
	return product
}

func (c components[T]) grams() (grams []linalg.Matrix[T]) {
	for _, factor := range c.factors {
		grams = append(grams, block.Mul(factor.H(), factor))
	}
	return grams
}

// squaredNorm returns ‖X̂‖² = wᵀ·C·w, given the cosines C between the components.
func (c components[T]) squaredNorm(cosines linalg.Matrix[T]) (sum float64) {
	for r, weight := range c.weights {
		for s, cosine := range cosines.Col(r) {
			sum += weight * c.weights[s] * num.Real(cosine)
		}
	}
	return sum
}

// als fits components to an array by alternating least squares (Carroll and Chang; Harshman, 1970).
type als[T linalg.Scalar] struct {
	target         array[T]
	norm           float64
	best, earlier  components[T]
	distances      []float64 // This is ‖X − X̂‖ of the best model after each sweep.
	momentum       int       // So many sweeps in a row have lowered the error.
	damping        float64
	partial, spare []T
}

const leastDamping = 1e-13

func newALS[T linalg.Scalar](target array[T], norm float64, start components[T], damping float64) *als[T] {
	return &als[T]{target: target, norm: norm, best: start, earlier: start, damping: damping}
}

func (s *als[T]) distance() float64 { return s.distances[len(s.distances)-1] }

// advance makes a sweep with Nesterov's momentum. One that raises the error is dropped, and the momentum restarts
// (Mitchell, Ye and De Sterck, 2020).
func (s *als[T]) advance(ctx context.Context) error {
	const dampingDecay = 0.8
	next := s.best.extrapolated(s.earlier, max(0, float64(s.momentum-1)/float64(s.momentum+2)))
	distance, err := s.sweep(ctx, next)
	if err != nil {
		return err
	}
	s.damping = max(leastDamping, dampingDecay*s.damping)
	if s.distances != nil && !(distance <= s.distance()) {
		s.distances, s.momentum = append(s.distances, s.distance()), 0
		return nil
	}
	s.earlier, s.best = s.best, next
	s.distances, s.momentum = append(s.distances, distance), s.momentum+1
	return nil
}

// sweep solves for each factor in turn, and returns ‖X − X̂‖. The modes are split in two ranges, and the MTTKRPs of
// one range share a pass over the array. The error is from ‖X‖² − 2·Re⟨X, X̂⟩ + ‖X̂‖², unless too many digits cancel.
func (s *als[T]) sweep(ctx context.Context, c components[T]) (float64, error) {
	a, rank := s.target, len(c.weights)
	grams, conjugates := c.grams(), make([]linalg.Matrix[T], len(a.dims))
	for mode, factor := range c.factors {
		conjugates[mode] = factor.Conj().Clone()
	}
	front, back := a.balancedSplit()
	if s.partial == nil {
		s.partial = make([]T, rank*max(a.rowsOf(front), a.rowsOf(back)))
	}
	var product linalg.Matrix[T]
	for _, own := range []modeRange{front, back} {
		partial := block.View(a.rowsOf(own), rank, s.partial)
		for mode := own.from; mode < own.to; mode++ {
			if mode == own.from {
				a.contractOthers(partial, own, conjugates, &s.spare)
			}
			product = linalg.New[T](a.dims[mode], rank)
			a.contractOwn(product, partial, own, conjugates, mode)
			solved, err := solveDamped(hadamardOfGrams(grams, mode), product, c.weighted(mode), s.damping)
			if err != nil {
				return 0, err
			}
			c.set(mode, solved)
			grams[mode] = block.Mul(c.factors[mode].H(), c.factors[mode])
			conjugates[mode] = c.factors[mode].Conj().Clone()
		}
	}
	last := len(a.dims) - 1
	square := s.norm*s.norm + c.squaredNorm(hadamardOfGrams(grams, -1))
	for r, weight := range c.weights {
		square -= 2 * weight * num.Real(vec.Dot(c.factors[last].Col(r), product.Col(r)))
	}
	if distance := math.Sqrt(max(0, square)); distance >= leastErrorByDifference*max(s.norm, vec.Norm(c.weights)) {
		return distance, ctx.Err()
	}
	return a.unfold(0).distance(ctx, c.weighted(0), func(dst linalg.Matrix[T], first int) {
		khatriRaoRows(dst.T(), c.factors[1:], first)
	})
}

// solveDamped solves the normal equations F·(conj(G) + λI) = M + λ·F₀ for a factor F, where G is the Gram matrix, M the
// MTTKRP and F₀ the old factor. The proximal term λ keeps them solvable, and moves no stationary point.
func solveDamped[T linalg.Scalar](gram, product, old linalg.Matrix[T], damping float64) (linalg.Matrix[T], error) {
	const raise = 100
	damped := gram.Clone()
	for r := range damped.Cols() {
		damped.Set(r, r, damped.At(r, r)+num.FromReal[T](damping))
	}
	upper, err := linalg.Cholesky(damped)
	if err != nil && damping < 1 {
		return solveDamped(gram, product, old, raise*damping)
	}
	if err != nil {
		return upper, err
	}
	right := product.T().Clone()
	block.Fits(right.AddScaled(num.FromReal[T](damping), old.T()))
	right, err = linalg.SolveLower(upper.H(), right)
	if err != nil {
		return right, err
	}
	right, err = linalg.SolveUpper(upper, right)
	return right.T().Clone(), err
}

// improvement returns the ratio by which the last sweeps have lowered the error, less 1. The error includes the
// norm that was discarded when the array was compressed.
func (s *als[T]) improvement(sweeps int, discarded float64) float64 {
	const rounding = 30 * num.Epsilon
	now := math.Hypot(s.distance(), discarded)
	if now <= rounding*s.norm {
		return 0
	}
	if len(s.distances) <= sweeps {
		return 1
	}
	return math.Hypot(s.distances[len(s.distances)-1-sweeps], discarded)/now - 1
}

// run makes up to so many sweeps, and stops early once the error has converged.
func (s *als[T]) run(ctx context.Context, sweeps int, discarded float64) error {
	const window, leastImprovement = 20, 1e-6
	for range sweeps {
		if s.distances != nil && s.improvement(window, discarded) < leastImprovement {
			return nil
		}
		if err := s.advance(ctx); err != nil {
			return err
		}
	}
	return nil
}
