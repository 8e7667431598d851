package mpo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// solvedModel is a Hamiltonian with exact answers.
type solvedModel struct {
	name  string
	h     hamiltonian.Sum
	axis  string // The observables are the mean and the fluctuation of the total spin along this.
	exact func(beta float64) exactPoint
}

type exactPoint struct {
	logZ, energy, heatCapacity, mean, fluctuation float64
	correlations                                  []float64 // They are nil if they are not known.
}

func totalSpin(sites int, axis string) (terms []hamiltonian.Term) {
	for i := range sites {
		terms = append(terms, pauliTerm(0.5, axis, i))
	}
	return terms
}

func pauliTerm(coefficient float64, paulis string, qubits ...int) hamiltonian.Term {
	return hamiltonian.Term{Coefficient: complex(coefficient, 0), Paulis: paulis, Qubits: qubits}
}

func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

func isingChain(sites int, field float64, axis string) solvedModel {
	chain := check.Must(hamiltonian.Chain(sites, hamiltonian.Open))
	h := check.Must(hamiltonian.TFIM(chain, hamiltonian.Ising{Coupling: 1, Field: field}))
	return solvedModel{fmt.Sprintf("Ising chain of %d in the field %.3g", sites, field), h, axis, func(beta float64) exactPoint {
		truth := check.Must(solvable.OpenIsing(sites, field, beta))
		spin := check.Must(solvable.OpenIsingSpin(sites, field, beta))
		p := exactPoint{logZ: truth.LogZ, energy: truth.Energy, heatCapacity: truth.HeatCapacity}
		p.fluctuation = beta * spin.VarianceZ
		if axis == "X" {
			p.mean, p.fluctuation = spin.MeanX, beta*spin.VarianceX
		}
		return p
	}}
}

// xyChain is free fermions, whose bonds alternate.
func xyChain(sites int, dimerization, field float64) solvedModel {
	var terms []hamiltonian.Term
	hopping := check.Diagonal[float64](slices.Repeat([]float64{-field}, sites))
	for i := range sites {
		terms = append(terms, pauliTerm(-field/2, "Z", i))
		if coupling := 1 + dimerization*float64(1-2*(i%2)); i+1 < sites {
			terms = append(terms, pauliTerm(coupling/4, "XX", i, i+1), pauliTerm(coupling/4, "YY", i, i+1))
			hopping.Set(i, i+1, coupling/2)
			hopping.Set(i+1, i, coupling/2)
		}
	}
	name := fmt.Sprintf("XY chain of %d with the dimerization %.2g in the field %.2g", sites, dimerization, field)
	return solvedModel{name, check.Must(hamiltonian.New(sites, terms...)), "Z", func(beta float64) (p exactPoint) {
		modes, orbitals, _ := linalg.EigenHermitian(hopping)
		var spins []float64
		for _, mode := range modes {
			x := beta * mode / 2
			p.logZ += math.Abs(x) + math.Log1p(math.Exp(-2*math.Abs(x)))
			p.energy -= mode / 2 * math.Tanh(x)
			p.heatCapacity += math.Pow(x/math.Cosh(x), 2)
			p.fluctuation += beta / 4 / math.Pow(math.Cosh(x), 2)
			spins = append(spins, -math.Tanh(x)/2)
		}
		p.mean = floats.Sum(spins)
		g := check.Mul(check.Mul(orbitals, check.Diagonal[float64](spins)), orbitals.H())
		for j := range sites {
			for i := range j { // This is Wick's theorem.
				p.correlations = append(p.correlations, g.At(i, i)*g.At(j, j)-g.At(i, j)*g.At(i, j))
			}
			p.correlations = append(p.correlations, 0.25)
		}
		return p
	}}
}

// randomChain has random exchange along each axis, second neighbours and fields, each of a scale within a range.
// A field along y makes it complex.
func randomChain(rng *rand.Rand, sites int, least, most float64, axis string) solvedModel {
	var terms []hamiltonian.Term
	for _, kind := range []struct {
		paulis   string
		distance int
	}{{"XX", 1}, {"YY", 1}, {"ZZ", 1}, {"ZZ", 2}, {"X", 0}, {"Y", 0}, {"Z", 0}} {
		if len(terms) > 0 && rng.IntN(2) == 0 {
			continue
		}
		scale := logUniform(rng, least, most)
		for i := range sites - kind.distance {
			qubits := []int{i, i + kind.distance}[:len(kind.paulis)]
			terms = append(terms, pauliTerm(scale*(1+0.3*rng.NormFloat64()), kind.paulis, qubits...))
		}
	}
	return diagonalised(fmt.Sprint("random chain of ", sites), sites, terms, axis)
}

// xxzRing has a field along z.
func xxzRing(sites int, anisotropy, field float64, axis string) solvedModel {
	var terms []hamiltonian.Term
	for i := range sites {
		j := (i + 1) % sites
		terms = append(terms, pauliTerm(0.25, "XX", i, j), pauliTerm(0.25, "YY", i, j),
			pauliTerm(anisotropy/4, "ZZ", i, j), pauliTerm(-field/2, "Z", i))
	}
	name := fmt.Sprintf("XXZ ring of %d with the anisotropy %.2g in the field %.2g", sites, anisotropy, field)
	return diagonalised(name, sites, terms, axis)
}

func diagonalised(name string, sites int, terms []hamiltonian.Term, axis string) solvedModel {
	levels, states, _ := linalg.EigenHermitian(check.PauliMatrix[complex128](sites, terms))
	images := check.Must(linalg.Mul(check.PauliMatrix[complex128](sites, totalSpin(sites, axis)), states))
	return solvedModel{name, check.Must(hamiltonian.New(sites, terms...)), axis, func(beta float64) (p exactPoint) {
		weights, populations := make([]float64, len(levels)), make([]float64, len(levels))
		for k, level := range levels {
			weights[k] = math.Exp(-beta * (level - levels[0]))
		}
		p.logZ = math.Log(floats.Sum(weights)) - beta*levels[0]
		floats.Scale(1/floats.Sum(weights), weights)
		p.energy = floats.Dot(weights, levels)
		for k, weight := range weights {
			p.heatCapacity += weight * num.Abs2(beta*(levels[k]-p.energy))
			for i, amplitude := range states.Col(k) {
				populations[i] += weight * num.Abs2(amplitude)
				p.mean += weight * real(num.Conj(amplitude)*images.At(i, k))
			}
		}
		for k, weight := range weights {
			for i, amplitude := range states.Col(k) {
				p.fluctuation += beta * weight * num.Abs2(images.At(i, k)-complex(p.mean, 0)*amplitude)
			}
		}
		p.correlations = make([]float64, pairs.Count(sites))
		for state, population := range populations {
			spin := func(site int) float64 { return 0.5 - float64(state>>(sites-1-site)&1) }
			for j := range sites {
				for i := range j + 1 {
					p.correlations[pairs.Index(i, j)] += population * spin(i) * spin(j)
				}
			}
		}
		return p
	}}
}

// star has a central spin in a transverse field. Down, it polarises all others, and up it leaves them free.
// The first phase is lower by a gain, and wins from β = spins·ln 2/gain on.
func star(spins int, gain, across float64) solvedModel {
	n := float64(spins)
	bias := n/2 - gain
	terms := []hamiltonian.Term{pauliTerm(-bias/2, "Z", 0), pauliTerm(-across, "X", 0)}
	for i := 1; i <= spins; i++ {
		terms = append(terms, pauliTerm(-0.25, "Z", i), pauliTerm(0.25, "ZZ", 0, i))
	}
	name := fmt.Sprintf("star of %d with the gain %.2g in the field %.2g", spins, gain, across)
	return solvedModel{name, check.Must(hamiltonian.New(1+spins, terms...)), "Z", func(beta float64) (p exactPoint) {
		var weights, levels, outer, central []float64
		for up, logWays := 0.0, 0.0; up <= n; up++ {
			m := up - n/2
			splitting := math.Hypot((m-bias)/2, across)
			for _, sign := range []float64{-1, 1} {
				level := sign*splitting - m/2
				weights, levels = append(weights, logWays-beta*level), append(levels, level)
				outer, central = append(outer, m), append(central, sign*(m-bias)/4/splitting)
			}
			logWays += math.Log((n - up) / (up + 1))
		}
		p.logZ = floats.LogSumExp(weights)
		for k := range weights {
			weights[k] = math.Exp(weights[k] - p.logZ)
		}
		floats.Scale(1/floats.Sum(weights), weights)
		p.energy, p.mean = floats.Dot(weights, levels), floats.Dot(weights, outer)+floats.Dot(weights, central)
		for k, weight := range weights {
			p.heatCapacity += weight * num.Abs2(beta*(levels[k]-p.energy))
			p.fluctuation += beta * weight * (num.Abs2(outer[k]+central[k]-p.mean) + 0.25 - central[k]*central[k])
		}
		return p
	}}
}
