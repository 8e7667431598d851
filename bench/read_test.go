package bench

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

// Linear reading takes about 10 times as long for 10 times the terms.
func BenchmarkReadAMillionTerms(b *testing.B) {
	label := func(i int) string {
		letters := make([]byte, 20)
		for q := range letters {
			letters[q] = "IXYZ"[int64(i)*2654435761>>(2*q)&3]
		}
		return string(letters)
	}
	for _, format := range []struct {
		name, open, separator, close string
		term                         func(i int, c float64) string
	}{
		{"openfermion", "", " +\n", "", func(i int, c float64) string {
			return fmt.Sprintf("(%v+0j) [X%d Y%d Z%d]", c, i%100, 100+i/100%100, 200+i/10000)
		}},
		{"pennylane", "", " + ", "", func(i int, c float64) string {
			return fmt.Sprintf("%v * (X(%d) @ Y(%d) @ Z(%d))", c, i%100, 100+i/100%100, 200+i/10000)
		}},
		{"csv", "", "\n", "", func(i int, c float64) string { return fmt.Sprintf("%s,%v", label(i), c) }},
		{"qiskit", "[", ", ", "]", func(i int, c float64) string { return fmt.Sprintf("('%s', np.complex128(%v+0j))", label(i), c) }},
		{"json", `{"paulis": [`, ",\n", "]}", func(i int, c float64) string {
			return fmt.Sprintf(`{"label": "%s", "coeff": {"real": %v}}`, label(i), c)
		}},
	} {
		b.Run(format.name, func(b *testing.B) {
			seconds := func(count int) float64 {
				rng, terms := check.Rand(1), make([]string, count)
				for i := range terms {
					terms[i] = format.term(i, rng.NormFloat64())
				}
				text := format.open + strings.Join(terms, format.separator) + format.close
				return medianSeconds(3, func() {
					if sum := check.Must(hamiltonian.Parse(text)); sum.Len() != count {
						b.Fatalf("read %d of %d terms", sum.Len(), count)
					}
				})
			}
			tenth, whole := seconds(100_000), seconds(1_000_000)
			report(b, map[string]float64{"s": whole, "times-a-tenth": whole / tenth})
		})
	}
}
