package supplied

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// A sum of local terms has a norm of about √sites times its deviation. A bound so many times that looks loose.
	looseBound = 8
	// The power method then takes two steps for each site up to this many, on states of this bond.
	mostMPOSteps, powerBond = 200, 8
	// Its last quotient is usually above half the norm. The bound is so many times that quotient.
	powerMargin = 4
)

// MPO is a Hermitian matrix product operator, split into its mean eigenvalue and its traceless part.
type MPO struct {
	Dims      []int
	Constant  float64
	Real      bool
	Traceless mps.Operator[complex128]
	Survey
}

// NewMPO checks that an operator is Hermitian, and sizes it up.
func NewMPO[T num.Scalar](ctx context.Context, given mps.Operator[T]) (*MPO, error) {
	m, err := Split(given)
	if err != nil {
		return nil, err
	}
	m.Bound, err = m.bound(ctx)
	if err != nil {
		return nil, err
	}
	cores, exponent := given.Cores()
	m.Fingerprint = fmt.Sprint(m.Dims, exponent, cores)
	return m, nil
}

// Split is [NewMPO] without the bound, which takes far longer than the rest, and without the fingerprint.
func Split[T num.Scalar](given mps.Operator[T]) (*MPO, error) {
	if err := CheckHermitian(given); err != nil {
		return nil, err
	}
	rows, _ := given.SiteDims()
	h, err := convert[complex128](given)
	if err != nil {
		return nil, err
	}
	m := &MPO{Dims: rows, Real: !num.IsComplex[T]()}
	identity, err := mps.Identity[complex128](m.Dims)
	if err != nil {
		return nil, err
	}
	size, err := normRatio(h, identity)
	if err != nil {
		return nil, err
	}
	mean, err := identity.Expectation(h)
	if err != nil {
		return nil, err
	}
	// A mean that is only rounding is not worth a further channel.
	if math.Abs(real(mean)) > 4*num.Epsilon*size {
		m.Constant = real(mean)
	}
	m.Traceless, err = plus(h, -m.Constant, identity)
	if err != nil {
		return nil, err
	}
	deviation, err := normRatio(m.Traceless, identity)
	m.MeanSquare = deviation * deviation
	return m, err
}

// convert returns an operator in another field. A real one keeps the real parts of the cores.
func convert[To, From num.Scalar](o mps.Operator[From]) (mps.Operator[To], error) {
	cores, exponent := o.Cores()
	converted := make([]mps.Core[To], len(cores))
	for i, core := range cores {
		converted[i] = mps.Core[To]{Left: core.Left, Right: core.Right, Data: num.Convert[To](core.Data)}
	}
	rows, cols := o.SiteDims()
	result, err := mps.NewOperator(rows, cols, converted)
	if err != nil {
		return result, err
	}
	return result.Scale(mps.Scaled[To]{Fraction: 1, Exponent: exponent})
}

// plus returns a + factor·b.
func plus[T num.Scalar](a mps.Operator[T], factor float64, b mps.Operator[T]) (mps.Operator[T], error) {
	if factor == 0 {
		return a, nil
	}
	scaled, err := b.Scale(mps.Scaled[T]{Fraction: num.FromReal[T](factor)})
	if err != nil {
		return a, err
	}
	return a.Add(scaled)
}

// normRatio returns the Frobenius norm of one operator over that of another. It is 0 if the first is.
func normRatio[T num.Scalar](o, unit mps.Operator[T]) (float64, error) {
	norm, err := o.Norm()
	if err != nil || norm.Fraction == 0 {
		return 0, err
	}
	unitNorm, err := unit.Norm()
	if err != nil {
		return 0, err
	}
	return norm.Over(unitNorm), nil
}

// CheckHermitian returns an error unless an operator is Hermitian.
func CheckHermitian[T num.Scalar](given mps.Operator[T]) error {
	rows, cols := given.SiteDims()
	if len(rows) == 0 || !slices.Equal(rows, cols) {
		return errors.New("the Hamiltonian needs at least one site, and must be square on each")
	}
	skew, err := plus(given, -1, given.H())
	if err != nil {
		return err
	}
	share, err := normRatio(skew, given)
	if err != nil {
		return err
	}
	if !(share <= hermitianTolerance) {
		return errors.New("the Hamiltonian is not Hermitian")
	}
	return nil
}

// PlusMPO returns m plus a multiple of another operator, given as its traceless part and its constant.
// It keeps the survey of m. A real T needs both to be real.
func PlusMPO[T num.Scalar](m *MPO, factor float64, other mps.Operator[T], constant float64) (*MPO, error) {
	added, err := convert[complex128](other)
	if err != nil {
		return nil, err
	}
	sum := *m
	sum.Real = !num.IsComplex[T]()
	sum.Constant += factor * constant
	sum.Traceless, err = plus(m.Traceless, factor, added)
	return &sum, err
}

// Shifted returns the traceless part plus a constant.
func Shifted[T num.Scalar](m *MPO, constant float64) (mps.Operator[T], error) {
	identity, err := mps.Identity[complex128](m.Dims)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	shifted, err := plus(m.Traceless, constant, identity)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return convert[T](shifted)
}

// bound returns the bound of the triangle inequality, unless the gauge of the cores makes that loose.
func (m *MPO) bound(ctx context.Context) (float64, error) {
	bound, err := m.sumOverPaths()
	if err != nil {
		return 0, err
	}
	if bound <= looseBound*math.Sqrt(float64(len(m.Dims))*m.MeanSquare) {
		return bound, nil
	}
	quotient, err := m.powerQuotient(ctx)
	return min(bound, powerMargin*quotient), err
}

// sumOverPaths adds up, over every path through the channels, the product of the norms of the matrices on it.
func (m *MPO) sumOverPaths() (float64, error) {
	cores, exponent := m.Traceless.Cores()
	weights := []float64{1}
	for site, core := range cores {
		dim := m.Dims[site]
		next := make([]float64, core.Right)
		for to := range core.Right {
			matrices := channel[complex128](core, dim, to)
			for from := range core.Left {
				values, err := linalg.SingularValues(matrices.ColRange(from*dim, (from+1)*dim))
				if err != nil {
					return 0, err
				}
				next[to] += weights[from] * values[0]
			}
		}
		_, shift := math.Frexp(slices.Max(next))
		floats.Scale(math.Ldexp(1, -shift), next)
		weights = next
		exponent += shift
	}
	return math.Ldexp(weights[0], exponent), nil
}

// powerQuotient estimates the norm from below, by the power method on a random product state.
func (m *MPO) powerQuotient(ctx context.Context) (largest float64, err error) {
	omega, err := krsketch.New[complex128](m.Dims, 1, krsketch.Options{})
	if err != nil {
		return 0, err
	}
	factors, err := omega.Factors(0)
	if err != nil {
		return 0, err
	}
	state, err := mps.FromKron(factors)
	if err != nil {
		return 0, err
	}
	for step := range min(mostMPOSteps, powerSteps+2*len(m.Dims)) {
		state, err = state.Normalized()
		if err != nil {
			return 0, err
		}
		truncation := mps.Truncation{MaxBond: powerBond, Seed: uint64(step), SkipBranchCheck: true}
		state, _, err = m.Traceless.Apply(ctx, state, truncation)
		if err != nil {
			return 0, err
		}
		norm, err := state.Norm()
		if err != nil || norm.Fraction == 0 {
			return largest, err
		}
		largest = max(largest, norm.Value())
	}
	return largest, nil
}

// Operator returns the traceless part's product with state vectors, which must be few enough to count.
func (m *MPO) Operator(fail func(error)) *Operator {
	if m.Real {
		return onVectors[float64](m, fail)
	}
	return onVectors[complex128](m, fail)
}

// onVectors contracts one site after another. Each takes the slowest index of the amplitudes and leaves
// its own as the fastest, so every contraction is a matrix product and the order ends as it began.
func onVectors[T num.Scalar](m *MPO, fail func(error)) *Operator {
	cores, exponent := m.Traceless.Cores()
	length := num.Product(m.Dims...)
	widest := slices.Max(append(m.Traceless.BondDims(), 1))
	var current, next []T
	o := NewOperator(length, func(dst, src []T) error {
		if current == nil {
			current, next = make([]T, widest*length), make([]T, widest*length)
		}
		copy(current, src)
		for site, core := range cores {
			dim := m.Dims[site]
			amplitudes := block.View(length/dim, dim*core.Left, current).T()
			for to := range core.Right {
				result := block.View(dim, length/dim, next[to*length:])
				block.Gemm(result, 1, channel[T](core, dim, to), amplitudes, 0)
			}
			current, next = next, current
		}
		for i := range dst {
			dst[i] = num.Ldexp(current[i], exponent)
		}
		return nil
	}, fail)
	o.Scratch += 2 * widest
	return o
}

// channel returns the part of a core that ends in one channel. Its columns are the site's, for each left channel.
func channel[T num.Scalar](core mps.Core[complex128], dim, to int) linalg.Matrix[T] {
	matrix := linalg.New[T](dim, dim*core.Left)
	for at, value := range core.Data[to*core.Left*dim*dim:][:core.Left*dim*dim] {
		from, row, col := at%core.Left, at/core.Left%dim, at/core.Left/dim
		matrix.Set(row, col+dim*from, num.FromParts[T](real(value), imag(value)))
	}
	return matrix
}
