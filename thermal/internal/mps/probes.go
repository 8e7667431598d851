package evolved

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// KhatriRao returns the first probes on the qubits. They are those that state vectors get.
func KhatriRao[T num.Scalar](qubits, count int, opts krsketch.Options) ([]mps.State[T], error) {
	omega, err := krsketch.New[T](slices.Repeat([]int{2}, qubits), count, opts)
	states := make([]mps.State[T], count)
	for j := 0; j < count && err == nil; j++ {
		factors, factorsErr := omega.Factors(j)
		if factorsErr != nil {
			return nil, factorsErr
		}
		states[j], err = mps.FromKron(factors)
	}
	return states, err
}

const auditBond = 4

// Audit returns audit probe j: a state whose cores are Haar-random isometries. It is
// isotropic, has a fixed length, and has lighter tails than a product state.
func Audit[T num.Scalar](qubits, j int, seed uint64) (mps.State[T], error) {
	rng := stream.New(seed, stream.Audit, j, 0)
	cores, left := make([]mps.Core[T], qubits), 1
	for site := range cores {
		right := min(auditBond, 2*left, 1<<min(2, qubits-1-site))
		normals := linalg.New[T](2*left, right)
		for at := range 2 * left * right {
			normals.Set(at%(2*left), at/(2*left), num.FromParts[T](rng.NormFloat64(), rng.NormFloat64()))
		}
		isometry, _, err := linalg.QR(normals)
		if err != nil {
			return mps.State[T]{}, err
		}
		isometry.Scale(math.Sqrt2)
		cores[site], left = mps.Core[T]{Left: left, Right: right}, right
		for column := range right {
			cores[site].Data = append(cores[site].Data, isometry.Col(column)...)
		}
	}
	return mps.NewState(slices.Repeat([]int{2}, qubits), cores)
}
