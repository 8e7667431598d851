package tracest

import (
	"cmp"
	"fmt"
	"hash/fnv"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// auditCount returns how many audit probes to add to a test matrix of count columns. See [Options.Audit].
func (j *job[T]) auditCount(count int, opts Options) (int, error) {
	switch {
	case opts.Audit == NoAudit:
		return 0, nil
	case opts.Audit < 0 || opts.Audit == 1:
		return 0, fmt.Errorf("the audit must be at least 2, 0 for the default, or NoAudit, not %d", opts.Audit)
	case opts.Audit > 0:
		return opts.Audit, nil
	case !j.takesAnyVector(), count <= 1, j.lightTails, opts.Estimator == Hutchinson:
		return 0, nil
	}
	return max(estimator.LeastTested, min(count/3, estimator.MaxProbes-count)), nil
}

// drawAudit mixes the test matrix into the seed. Otherwise runs that differ only in their test matrix
// would share their audit probes, and with those most of their error.
func drawAudit[T linalg.Scalar](omega kron.TestMatrix[T], count int, seed uint64) (kron.TestMatrix[T], error) {
	rows, _ := omega.Dims()
	if count == 0 {
		return sketches.Audit[T](rows, 0, seed)
	}
	fingerprint, err := hashSigns(omega)
	if err != nil {
		return nil, err
	}
	return sketches.Audit[T](rows, count, seed^fingerprint)
}

// hashSigns tells test matrices apart by their first probes. Only signs count, since they are
// the same on every processor.
func hashSigns[T linalg.Scalar](omega kron.TestMatrix[T]) (uint64, error) {
	const mostProbes = 8 // One probe of a small or sparse matrix has few patterns of signs.
	rows, cols := omega.Dims()
	probe := make([]T, rows)
	signs := make([]byte, len(num.Floats(probe)))
	hash := fnv.New64a()
	for j := range min(cols, mostProbes) {
		if err := omega.Probe(probe, j); err != nil {
			return 0, err
		}
		for i, part := range num.Floats(probe) {
			signs[i] = byte(cmp.Compare(part, 0))
		}
		_, _ = hash.Write(signs) // It never fails.
	}
	return hash.Sum64(), nil
}
