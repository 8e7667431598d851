package probes

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
)

// SiteDims returns the shape of the vectors that a is given when omega probes it, or an error if omega cannot.
func SiteDims[T num.Scalar](a kron.Oracle[T], omega kron.TestMatrix[T]) ([]int, error) {
	_, n := a.Dims()
	if length, _ := omega.Dims(); length != n {
		return nil, fmt.Errorf("probes of length %d do not fit a side of length %d", length, n)
	}
	if _, isOperator := a.(kron.Operator[T]); isOperator {
		return []int{n}, nil
	}
	factored, ok := omega.(kron.FactoredTestMatrix[T])
	if !ok {
		return nil, errors.New("the oracle takes only Kronecker vectors, so it needs a Khatri–Rao test matrix")
	}
	probe, err := factored.Factors(0)
	if err != nil {
		return nil, err
	}
	if probe.Len() != n {
		return nil, fmt.Errorf("the oracle takes only Kronecker vectors, and the sites %v do not make its %d columns",
			probe.SiteDims(), n)
	}
	return probe.SiteDims(), nil
}
