package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

var rings = []string{"ising", "heisenberg"}

func ring(model string, sites int) hamiltonian.Sum {
	lattice := check.Must(hamiltonian.Chain(sites, hamiltonian.Periodic))
	if model == "ising" {
		return check.Must(hamiltonian.TFIM(lattice, hamiltonian.Ising{Coupling: 1, Field: 10}))
	}
	return check.Must(hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}))
}

// busyProduct returns work that gives each core one vector, and the number of products in it.
// Each core repeats its product, as a series does.
func busyProduct(h hamiltonian.Sum, x []float64) (work func(), products float64, out linalg.Matrix[float64]) {
	threads := parallel.Threads()
	in, out := linalg.New[float64](len(x), threads), linalg.New[float64](len(x), threads)
	product, repeats := pauli.Compile[float64](h.Qubits(), h.Terms()), max(1, 1<<22/len(x))
	for j := range threads {
		in.SetCol(j, x)
	}
	return func() {
		parallel.For(threads, func(j int) {
			for range repeats {
				product.Run(hilbert.Step[float64]{X: in.Col(j), Out: out.Col(j), Alpha: 1}, false)
			}
		})
	}, float64(threads * repeats), out
}

// SciPy's product has one thread. It gets the better of one vector and a block of 8.
func BenchmarkPauliAgainstSciPy(b *testing.B) {
	p := startPeer(b)
	for _, model := range rings {
		for _, sites := range []int{16, 20} {
			b.Run(fmt.Sprint(model, "/", sites), func(b *testing.B) { racePauli(b, p, ring(model, sites)) })
		}
	}
	b.Run("molecule", func(b *testing.B) {
		text, err := os.ReadFile(os.Getenv("KRONSKETCH_MOLECULE"))
		if err != nil {
			b.Skip("set KRONSKETCH_MOLECULE to a file with a real Pauli sum")
		}
		h, _, err := hamiltonian.Read(strings.NewReader(string(text)), hamiltonian.ReadOptions{})
		check.OK(b, err)
		racePauli(b, p, h)
	})
}

func racePauli(b *testing.B, p peer, h hamiltonian.Sum) {
	var masks []string
	for _, mask := range pauli.Masks(h.Qubits(), h.Terms()) {
		masks = append(masks, fmt.Sprintf("[%d,%d,%s]", mask.Flip, mask.Sign, check.Must(json.Marshal(real(mask.Value)))))
	}
	terms := filepath.Join(b.TempDir(), "terms.json")
	check.OK(b, os.WriteFile(terms, fmt.Appendf(nil, "[%d,[%s]]", h.Qubits(), strings.Join(masks, ",")), 0o600))
	block := uniformMatrix(1<<h.Qubits(), 8)
	work, products, out := busyProduct(h, block.Col(0))
	ours, theirs := p.race(b, "pauli", []string{terms, saveMatrix(b, block)}, work, out.ColRange(0, 1).Norm)
	report(b, map[string]float64{"µs": 1e6 * ours / products, "scipy-µs": 1e6 * theirs, "speedup": theirs / ours * products})
}

// Each size takes turns with 16 sites, so that both meet the same load on the machine.
func BenchmarkPauliBySize(b *testing.B) {
	timer := func(model string, sites int) (picoseconds func() float64) {
		h := ring(model, sites)
		work, products, _ := busyProduct(h, uniformMatrix(1<<sites, 1).Col(0))
		work()
		return func() float64 { return 1e12 * medianSeconds(3, work) / products / float64(len(h.Terms())<<sites) }
	}
	for _, model := range rings {
		for _, sites := range []int{20, 22, 24, 26} {
			b.Run(fmt.Sprint(model, "/", sites), func(b *testing.B) {
				debug.FreeOSMemory() // The vectors get fresh pages, as in a run of the command.
				small, large := timer(model, 16), timer(model, sites)
				var smalls, larges []float64
				for range 15 {
					smalls, larges = append(smalls, small()), append(larges, large())
				}
				report(b, map[string]float64{"ps/amplitude/term": median(larges), "at-16": median(smalls), "ratio": median(larges) / median(smalls)})
			})
		}
	}
}
