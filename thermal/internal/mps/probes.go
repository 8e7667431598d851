package mps

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/random/block"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/krsketch"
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
	isometries, err := block.Isometries[T](stream.New(seed, stream.Audit, j, 0), siteDims, auditBond)
	if err != nil {
		return mps.State[T]{}, err
	}
	cores := make([]mps.Core[T], len(siteDims))
	for site, isometry := range isometries {
		isometry.Scale(num.FromReal[T](math.Sqrt(float64(siteDims[site]))))
		cores[site] = mps.Core[T]{Left: isometry.Rows() / siteDims[site], Right: isometry.Cols()}
		for col := range isometry.Cols() {
			cores[site].Data = append(cores[site].Data, isometry.Col(col)...)
		}
	}
	return mps.NewState(siteDims, cores)
}
