package propagate

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

func TestChebyshevCoefficients(t *testing.T) {
	// e⁻¹·I₀(1) and 2·e⁻¹·I₁(1).
	if c := chebyshevCoefficients(1, truncation); math.Abs(c[0]-0.46575960759364043) > 2e-16 || math.Abs(c[1]-0.4158208306994169) > 2e-16 {
		t.Errorf("coefficients %v", c[:2])
	}
	for _, x := range []float64{0, 1e-300, 1e-5, 3, 160, 1e5} {
		c := chebyshevCoefficients(x, truncation)
		for _, angle := range []float64{0, 0.001, 0.1, 1, math.Pi} {
			var sum float64
			for k := len(c) - 1; k >= 0; k-- {
				sum += c[k] * math.Cos(float64(k)*angle)
			}
			if want := math.Exp(-2 * x * math.Pow(math.Sin(angle/2), 2)); !(math.Abs(sum-want) <= 1e-14) {
				t.Errorf("x = %v, angle %v: %v, want %v", x, angle, sum, want)
			}
		}
	}
}

func newField(method string, beta float64) (*Propagator[float64], vec.Workspace[float64]) {
	work := vec.Workspace[float64]{Vectors: [3][]float64{{0, 0}, {0, 0}, {0, 0}}}
	h := pauli.Compile[float64](1, []pauli.Term{{Coefficient: 1, Paulis: "X", Qubits: []int{0}}})
	p, err := New(context.Background(), h, method, beta, work)
	if err != nil {
		panic(err)
	}
	return p, work
}

func TestATightIntervalIsNoticed(t *testing.T) {
	for _, method := range []string{Chebyshev, Taylor} {
		for _, wrong := range []interval{{-0.5, 1}, {-1, 0.5}, {-0.99, 0.99}, {-0.01, 0.01}} {
			const beta = 700
			p, work := newField(method, beta)
			p.ground, p.spectrum = wrong.low, wrong
			v := []float64{1, 0}
			exponent, err := p.advance(t.Context(), v, 0, beta, work)
			if err != nil {
				t.Fatal(err)
			}
			if got := math.Log(2*v[0]) + float64(exponent)*math.Ln2 - beta*p.Ground(); !(math.Abs(got-beta) < 1e-10) {
				t.Errorf("%s on %v: ln 2cosh β = %v", method, wrong, got)
			}
		}
	}
}

func Example() {
	p, work := newField(Auto, 1)
	v := []float64{1, 0}
	if _, err := p.advance(context.Background(), v, 0, 1, work); err != nil {
		panic(err)
	}
	fmt.Printf("cosh 1 = %.6f\n", v[0]*math.Exp(-p.Ground()))
	// Output: cosh 1 = 1.543081
}
