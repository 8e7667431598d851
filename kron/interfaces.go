package kron

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/linalg"
)

// Oracle is a matrix A that is known only through its products with Kronecker vectors.
type Oracle[T linalg.Scalar] interface {
	// Dims returns the size of A.
	Dims() (rows, cols int)
	// ApplyKron sets dst to A·v. It must not change or keep v. Sites whose dimensions
	// are not those that an oracle was built for may cost a full vector, or be refused.
	ApplyKron(ctx context.Context, dst []T, v Vector[T]) error
}

// Operator is a matrix A that can be applied to any vectors. [ApplyExpanded]
// gives an implementation its ApplyKron.
type Operator[T linalg.Scalar] interface {
	Oracle[T]
	// Apply sets dst to A·src. The two must not share entries. Either may be any view, and
	// may have no columns; dst may hold old values. The library makes one call at a time.
	Apply(ctx context.Context, dst, src linalg.Matrix[T]) error
}

// Adjointer is implemented by oracles that also know their conjugate transpose.
type Adjointer[T linalg.Scalar] interface {
	// Adjoint returns A*. It is an [Operator] if A is one.
	Adjoint() Oracle[T]
}

// TestMatrix is a random n×k matrix Ω = [ω₀ … ωₖ₋₁]/√k whose probes ωⱼ are
// isotropic: E ωω* = I, and so E ΩΩ* = I. Its methods are safe for concurrent use.
type TestMatrix[T linalg.Scalar] interface {
	// Dims returns n and k.
	Dims() (rows, cols int)
	// Probe writes ωⱼ, without the factor 1/√k, to dst, which has length n.
	Probe(dst []T, j int) error
	// Mul returns Ω·x.
	Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error)
	// AdjointMul returns Ω*·x. The sketch A·Ω is the adjoint of AdjointMul(A.H()).
	AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error)
}

// FactoredTestMatrix is a test matrix whose probes are Kronecker vectors, so
// that it can query any [Oracle].
type FactoredTestMatrix[T linalg.Scalar] interface {
	TestMatrix[T]
	// Factors returns the Kronecker vector whose first n entries are ωⱼ.
	Factors(j int) (Vector[T], error)
}

// ApplyExpanded sets dst to a·v by writing v out in full.
func ApplyExpanded[T linalg.Scalar](ctx context.Context, a Operator[T], dst []T, v Vector[T]) error {
	if a == nil {
		return errors.New("kron: the operator is nil")
	}
	if err := checkKron(a, dst, v); err != nil {
		return err
	}
	entries, err := v.Dense()
	if err != nil {
		return err
	}
	return a.Apply(ctx, linalg.FromVector(dst), linalg.FromVector(entries))
}

func checkKron[T linalg.Scalar](a Oracle[T], dst []T, v Vector[T]) error {
	if rows, cols := a.Dims(); len(dst) != rows || v.Len() != cols {
		return fmt.Errorf("kron: a %d×%d oracle cannot take a vector with sites %v to one of length %d",
			rows, cols, v.SiteDims(), len(dst))
	}
	return nil
}
