package ground_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

// requireLevels holds a result against the dense matrices: energies, degeneracies, the observable's mean over each
// level's states with the same Sᶻ, and that the states are orthonormal eigenvectors.
func requireLevels(t *testing.T, what string, result ground.Result, h, o, sz linalg.Matrix[complex128]) {
	t.Helper()
	// A tiny field sorts each level's states by their Sᶻ.
	const tiny = 1e-7
	sorted := h.Clone()
	check.OK(t, sorted.AddScaled(tiny, sz))
	_, vectors, err := linalg.EigenHermitian(sorted)
	check.OK(t, err)
	diagonal := func(m linalg.Matrix[complex128]) (means []float64) {
		for i, image := 0, check.Mul(m, vectors); i < m.Cols(); i++ {
			means = append(means, real(vec.Dot(vectors.Col(i), image.Col(i))))
		}
		return means
	}
	energies, averages, totals := diagonal(h), diagonal(o), diagonal(sz)
	states := linalg.New[complex128](h.Rows(), len(result.Levels))
	for i, level := range result.Levels {
		check.Near(t, what+": an energy", level.Energy.Value, energies[i], 1e-10)
		var degeneracy, peers int
		var sum float64
		for k, energy := range energies {
			if math.Abs(energy-energies[i]) > 1e-9 {
				continue
			}
			degeneracy++
			if level.Sz == nil || math.Abs(totals[k]-*level.Sz) < 0.1 {
				peers++
				sum += averages[k]
			}
		}
		if level.Degeneracy != degeneracy || !level.Reliable {
			t.Errorf("%s: level %d of %d states is %+v", what, i, degeneracy, level)
		}
		check.Near(t, what+": an average", level.Observables[0].Value, sum/float64(peers), 1e-6)
		x := states.ColRange(i, i+1)
		copy(x.Col(0), check.Must(check.Must(result.State(i)).Amplitudes()))
		check.Near(t, what+": a state's energy", real(vec.Dot(x.Col(0), check.Mul(h, x).Col(0))), energies[i], 1e-8)
		if level.Sz != nil {
			check.Near(t, what+": its Sz", real(vec.Dot(x.Col(0), check.Mul(sz, x).Col(0))), *level.Sz, 1e-8)
		}
	}
	check.Close(t, what+": the overlaps", check.Mul(states.H(), states), linalg.Identity[complex128](states.Cols()), 1e-6)
}

// Few terms leave many strings that commute with them, and so levels that are degenerate across sectors and copies.
func TestLevelsOfSparsePauliSumsAreCountedAcrossTheirSectors(t *testing.T) {
	t.Parallel()
	rng := check.Rand(1)
	for round := range check.Size(24, 400) {
		qubits := 1 + round%7
		terms := []hamiltonian.Term{{Coefficient: 0.3, Paulis: "X", Qubits: []int{0}}}
		for range 1 + rng.IntN(8) {
			letters := []string{"YY", "XX", "ZZ", "XZ", "X", "ZXZ", "XY"}[rng.IntN(6+round%2)]
			letters = letters[:min(len(letters), qubits)]
			terms = append(terms, hamiltonian.Term{Coefficient: complex(rng.NormFloat64(), 0), Paulis: letters, Qubits: rng.Perm(qubits)[:len(letters)]})
		}
		observed := slices.Concat(terms[1:2], check.PauliTerms[float64, hamiltonian.Term](rng, qubits, 6))
		h := check.Must(hamiltonian.New(qubits, terms...))
		opts := ground.Options{Backend: backends[round/2%2], Levels: min(1<<qubits, 1+rng.IntN(9))}
		opts.Observables = []thermal.Observable{{Operator: check.Must(hamiltonian.New(qubits, observed...))}}
		result := check.Must(ground.Compute(t.Context(), h, opts))
		dense := check.PauliMatrix[complex128](qubits, terms)
		requireLevels(t, fmt.Sprint("round ", round), result, dense, check.PauliMatrix[complex128](qubits, observed), linalg.New[complex128](dense.Dims()))
		if result.Real != h.IsReal() {
			t.Errorf("round %d: Real is %v", round, result.Real)
		}
	}
}

// A field of either sign puts the lowest levels in the sectors that are solved, or in their mirror images.
func TestFlippedSectorsGiveTheirOwnLevelsAndStates(t *testing.T) {
	t.Parallel()
	exchange := func(c chain) chain { return c.plus("Sx Sx", 1, 1).plus("Sy Sy", 1, 1).plus("Sz Sz", 1, 1) }
	twisted := exchange(chain{site: "0.5", sites: 5}).plus("Sx Sy", 2, 0.4).plus("Sy Sx", 2, -0.4)
	electrons := chain{site: "electron", sites: 3, isRing: true}
	for _, spin := range []string{"up", "dn"} {
		electrons = electrons.plus("Cdag"+spin+" C"+spin, 1, -1).plus("C"+spin+" Cdag"+spin, 1, 1)
	}
	for name, c := range map[string]chain{
		"spin 1":    exchange(chain{site: "1", sites: 4}).plus("Sz Sz", 0, -0.7),
		"twisted":   twisted,
		"electrons": electrons.plus("Nup Ndn", 0, 3).with("N", 0, func(i int) float64 { return 0.3*float64(i) - 1 }),
	} {
		names := slices.Repeat([]string{c.site}, c.sites)
		odd := []interaction{{Coefficient: 1, Operator: "Sz", Sites: []int{1}}, {Coefficient: 2}}
		for i, field := range []float64{0, 1.3, -1.3} {
			h := c.plus("Sz", 0, field)
			opts := ground.Options{Backend: backends[i%2], Levels: 5, Observables: []thermal.Observable{{Model: modelOn(names, odd)}}}
			sz := check.ModelMatrix(names, check.Total(names, "Sz"))
			requireLevels(t, fmt.Sprint(name, " in ", field), solve(t, h.model(), opts), check.ModelMatrix(names, h.terms), check.ModelMatrix(names, odd), sz)
		}
	}
}

// The ring's two parities are 1024 states each, and so are not diagonalised. Its free fermions give the levels.
func TestLanczosFindsTheLevelsOfBothParities(t *testing.T) {
	t.Parallel()
	const sites, field = 11, 0.8
	h := check.Must(hamiltonian.TFIM(check.Must(hamiltonian.Chain(sites, hamiltonian.Periodic)), hamiltonian.Ising{Coupling: 1, Field: field}))
	forecast := check.Must(ground.Predict(t.Context(), h, ground.Options{}))
	if forecast.Backend != ground.Lanczos || forecast.Sectors != 2 {
		t.Errorf("%+v", forecast)
	}
	for odd, level := range check.Must(ground.Compute(t.Context(), h, ground.Options{Levels: 2})).Levels {
		var want float64
		for k := range sites {
			want -= math.Sqrt(1 + field*field - 2*field*math.Cos(math.Pi*float64(2*k+1-odd)/sites))
		}
		check.Near(t, "a level", level.Energy.Value, want, 1e-12)
	}
}

// Many levels take so many steps that the lowest have ghosts. Flipping all spins shows that each has ⟨Z⟩ = 0.
func TestALevelWithGhostsIsAveragedEvenly(t *testing.T) {
	t.Parallel()
	var text string
	for i := range 10 {
		text += fmt.Sprintf("-1 Z%d Z%d + 0.34 X%[1]d\n", i, i+1)
	}
	opts := ground.Options{Levels: 20, Correlations: true, Observables: []thermal.Observable{{Operator: check.Must(hamiltonian.Parse("Z0"))}}}
	result := check.Must(ground.Compute(t.Context(), check.Must(hamiltonian.Parse(text)), opts))
	for _, level := range result.Levels {
		check.Near(t, "⟨Z⟩", level.Observables[0].Value, 0, 2*level.Observables[0].Error)
		check.AtMost(t, "its error", level.Observables[0].Error, 1e-5)
	}
	first, second := check.Must(result.State(0)), check.Must(result.State(1))
	check.Near(t, "the doublet's overlap", vec.Dot(check.Must(first.Amplitudes()), check.Must(second.Amplitudes())), 0, 1e-9)
}
