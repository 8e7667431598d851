package mps

import (
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestAuditProbesAreIsotropic(t *testing.T) {
	check.Fields(t, testAudit[float64], testAudit[complex128])
}

// Each entry has a standard error of at most 0.02.
func testAudit[T linalg.Scalar](t *testing.T) {
	const count = 6000
	siteDims := []int{2, 2, 3, 2, 2}
	probes := linalg.New[T](48, count)
	for j := range count {
		probes.SetCol(j, check.Must(check.Must(auditProbe[T](siteDims, j, 1)).Amplitudes()))
	}
	mean := check.Must(linalg.Mul(probes, probes.H()))
	mean.Scale(1.0 / count)
	check.Close(t, "E ωω*", mean, linalg.Identity[T](48), 0.1)
}
