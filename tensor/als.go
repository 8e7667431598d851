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

// components are weighted outer products of the columns of some factors, each of which has the length 1.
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

// copyAllBut takes all but one of some other components.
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

// leanTowardsFibres turns each component towards the fibres through some large entry. With many modes, a random
// component has next to nothing in common with any true one.
func (c components[T]) leanTowardsFibres(rng *rand.Rand, a array[T]) {
	const draws, lean = 4, 3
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
			if weight := lean / vec.Norm(fibre); num.Finite(weight) {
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

// beyond returns a copy that has moved on by a share of the step from some earlier components.
func (c components[T]) beyond(earlier components[T], share float64) components[T] {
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

// cosines returns the entrywise product of the factors' Gram matrices, without that of one mode or with −1 of none.
func cosines[T linalg.Scalar](grams []linalg.Matrix[T], skipped int) linalg.Matrix[T] {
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

// squaredNorm returns that of the components' sum, given their cosines.
func (c components[T]) squaredNorm(cosines linalg.Matrix[T]) (sum float64) {
	for r, weight := range c.weights {
		for s, cosine := range cosines.Col(r) {
			sum += weight * c.weights[s] * num.Real(cosine)
		}
	}
	return sum
}

// search fits components to an array by alternating least squares (Carroll and Chang; Harshman, 1970).
type search[T linalg.Scalar] struct {
	target         array[T]
	norm           float64
	best, earlier  components[T]
	distances      []float64 // This is that of the best components after each sweep.
	streak         int       // So many sweeps in a row have gained.
	damping        float64
	partial, spare []T
}

const leastDamping = 1e-13

func newSearch[T linalg.Scalar](target array[T], norm float64, start components[T], damping float64) *search[T] {
	return &search[T]{target: target, norm: norm, best: start, earlier: start, damping: damping}
}

func (s *search[T]) distance() float64 { return s.distances[len(s.distances)-1] }

// advance makes a sweep with Nesterov's momentum. One that does not gain is dropped, and so is the momentum
// (Mitchell, Ye and De Sterck, 2020).
func (s *search[T]) advance(ctx context.Context) error {
	const dampingDecay = 0.8
	next := s.best.beyond(s.earlier, max(0, float64(s.streak-1)/float64(s.streak+2)))
	distance, err := s.sweep(ctx, next)
	if err != nil {
		return err
	}
	s.damping = max(leastDamping, dampingDecay*s.damping)
	if s.distances != nil && !(distance <= s.distance()) {
		s.distances, s.streak = append(s.distances, s.distance()), 0
		return nil
	}
	s.earlier, s.best = s.best, next
	s.distances, s.streak = append(s.distances, distance), s.streak+1
	return nil
}

// sweep solves for each factor in turn, and returns the distance. The modes of a side share one pass over the array.
func (s *search[T]) sweep(ctx context.Context, c components[T]) (float64, error) {
	a, rank := s.target, len(c.weights)
	grams, conjugates := c.grams(), make([]linalg.Matrix[T], len(a.dims))
	for mode, factor := range c.factors {
		conjugates[mode] = factor.Conj().Clone()
	}
	front, back := a.halves()
	if s.partial == nil {
		s.partial = make([]T, rank*max(a.rowsOf(front), a.rowsOf(back)))
	}
	var product linalg.Matrix[T]
	for _, own := range []side{front, back} {
		partial := block.View(a.rowsOf(own), rank, s.partial)
		for mode := own.from; mode < own.to; mode++ {
			if mode == own.from {
				a.contractOthers(partial, own, conjugates, &s.spare)
			}
			product = linalg.New[T](a.dims[mode], rank)
			a.contractOwn(product, partial, own, conjugates, mode)
			solved, err := solveDamped(cosines(grams, mode), product, c.weighted(mode), s.damping)
			if err != nil {
				return 0, err
			}
			c.set(mode, solved)
			grams[mode], conjugates[mode] = block.Mul(c.factors[mode].H(), c.factors[mode]), c.factors[mode].Conj().Clone()
		}
	}
	last := len(a.dims) - 1
	square := s.norm*s.norm + c.squaredNorm(cosines(grams, -1))
	for r, weight := range c.weights {
		square -= 2 * weight * num.Real(vec.Dot(c.factors[last].Col(r), product.Col(r)))
	}
	if distance := math.Sqrt(max(0, square)); distance >= leastSubtracted*max(s.norm, vec.Norm(c.weights)) {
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

// gain returns the share of the whole error that some last sweeps have taken away. The array lacks some of it.
func (s *search[T]) gain(sweeps int, lost float64) float64 {
	const rounding = 30 * num.Epsilon
	now := math.Hypot(s.distance(), lost)
	if now <= rounding*s.norm {
		return 0
	}
	if len(s.distances) <= sweeps {
		return 1
	}
	return math.Hypot(s.distances[len(s.distances)-1-sweeps], lost)/now - 1
}

// run advances until it has settled, or by so many sweeps.
func (s *search[T]) run(ctx context.Context, sweeps int, lost float64) error {
	const window, leastGain = 20, 1e-6
	for range sweeps {
		if s.distances != nil && s.gain(window, lost) < leastGain {
			return nil
		}
		if err := s.advance(ctx); err != nil {
			return err
		}
	}
	return nil
}
