package evolved_test

import (
	"fmt"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal/internal/mps"
)

func TestAuditProbesAreIsotropic(t *testing.T) {
	check.Fields(t, testAudit[float64], testAudit[complex128])
}

// Each entry has a standard error of at most 0.02.
func testAudit[T linalg.Scalar](t *testing.T) {
	const qubits, count = 6, 6000
	probes := linalg.New[T](1<<qubits, count)
	for j := range count {
		probes.SetCol(j, check.Must(check.Must(evolved.Audit[T](qubits, j, 1)).Amplitudes()))
	}
	mean := check.Must(linalg.Mul(probes, probes.H()))
	mean.Scale(1.0 / count)
	check.Close(t, "E ωω*", mean, linalg.Identity[T](1<<qubits), 0.1)
}

func ExampleAudit() {
	probe := check.Must(evolved.Audit[float64](6, 0, 1))
	fmt.Printf("%v %.3f\n", probe.BondDims(), check.Must(probe.Norm()).Value())
	// Output: [2 4 4 4 2] 8.000
}
