package mps

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const auditBond = 4

// probeStates are the probes of a layout.
type probeStates[T num.Scalar] struct{ main, audit []mps.State[T] }

// drawProbes returns the first probes. The main ones are those that state vectors get.
func drawProbes[T num.Scalar](siteDims []int, layout estimator.Layout, opts krsketch.Options) (probeStates[T], error) {
	var probes probeStates[T]
	count := layout.Probes - layout.Audit
	omega, err := krsketch.New[T](siteDims, count, opts)
	if err != nil {
		return probes, err
	}
	for j := range count {
		factors, err := omega.Factors(j)
		if err != nil {
			return probes, err
		}
		state, err := mps.FromKron(factors)
		if err != nil {
			return probes, err
		}
		probes.main = append(probes.main, state)
	}
	for j := range layout.Audit {
		state, err := auditProbe[T](siteDims, j, opts.Seed)
		if err != nil {
			return probes, err
		}
		probes.audit = append(probes.audit, state)
	}
	return probes, nil
}

// auditProbe returns audit probe j: a state whose cores are Haar-random isometries. It is
// isotropic, has a fixed length, and has lighter tails than a product state.
func auditProbe[T num.Scalar](siteDims []int, j int, seed uint64) (mps.State[T], error) {
	rng := stream.New(seed, stream.Audit, j, 0)
	cores := make([]mps.Core[T], len(siteDims))
	left := 1
	for site, dim := range siteDims {
		rows := dim * left
		right := min(rows, statesUpTo(auditBond, siteDims[site+1:]))
		normals := linalg.New[T](rows, right)
		for col := range right {
			for row := range rows {
				normals.Set(row, col, num.FromParts[T](rng.NormFloat64(), rng.NormFloat64()))
			}
		}
		isometry, _, err := linalg.QR(normals)
		if err != nil {
			return mps.State[T]{}, err
		}
		isometry.Scale(num.FromReal[T](math.Sqrt(float64(dim))))
		cores[site] = mps.Core[T]{Left: left, Right: right}
		for col := range right {
			cores[site].Data = append(cores[site].Data, isometry.Col(col)...)
		}
		left = right
	}
	return mps.NewState(siteDims, cores)
}

// statesUpTo returns the number of states of some sites, or the limit if that is less.
func statesUpTo(limit int, siteDims []int) int {
	states := 1
	for _, dim := range siteDims {
		states *= dim
		if states >= limit {
			return limit
		}
	}
	return states
}
