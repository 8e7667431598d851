package network

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// A cluster of several sites has at most so many states.
const mostClusterStates = 16

// meanField is a product of mixed states on runs of neighbouring sites. It starts from those of a pure state.
// The runs end where that is least entangled, so they hold its dimers and trimers whole.
type meanField[T num.Scalar] struct {
	// The clusters are listed from the left, and again from the right with their cores mirrored.
	clusters [2][]cluster[T]
	exponent int
	start    []linalg.Matrix[T]
	severed  float64 // This is the pure state's entanglement entropy, summed over the clusters' ends.
}

// cluster is the Hamiltonian's cores on some sites.
type cluster[T num.Scalar] struct {
	cores []mps.Core[T]
	dims  []int
}

// environment is the mean of each of the Hamiltonian's channels on one side of a bond, times 2^exponent.
type environment[T num.Scalar] struct {
	means    []T
	exponent int
}

func newMeanField[T num.Scalar](h mps.Operator[T], state mps.State[T]) (m meanField[T], err error) {
	dims := state.SiteDims()
	_, entropies, err := marginals(state, slices.Repeat([]int{1}, len(dims)))
	if err != nil {
		return m, err
	}
	lengths := leastEntangledRuns(dims, entropies)
	m.start, entropies, err = marginals(state, lengths)
	m.severed = floats.Sum(entropies)
	var cores []mps.Core[T]
	cores, m.exponent = h.Cores()
	for _, length := range lengths {
		c := cluster[T]{cores[:length], dims[:length]}
		m.clusters[0], m.clusters[1] = append(m.clusters[0], c), append(m.clusters[1], c.mirrored())
		cores, dims = cores[length:], dims[length:]
	}
	slices.Reverse(m.clusters[1])
	return m, err
}

// marginals returns a unit state's density matrices on runs of some lengths, in which the first site is the
// fastest index, and its entanglement entropy after each.
func marginals[T num.Scalar](
	state mps.State[T], lengths []int,
) (densities []linalg.Matrix[T], entropies []float64, err error) {
	state, err = state.Canonical(0)
	if err != nil {
		return nil, nil, err
	}
	cores, _ := state.Cores()
	carried := linalg.Identity[T](1)
	for _, length := range lengths {
		left := carried.Rows()
		for _, core := range cores[:length] {
			carried = absorb(carried, core)
		}
		cores = cores[length:]
		carried.Scale(num.FromReal[T](1 / carried.Norm()))
		size := carried.Rows() / left
		density := linalg.New[T](size, size)
		for right := range carried.Cols() {
			amplitudes := block.View(left, size, carried.Col(right)).T()
			block.Gemm(density, 1, amplitudes, amplitudes.H(), 1)
		}
		carried, err = linalg.TriangularFactor(carried)
		if err != nil {
			return nil, nil, err
		}
		weights, err := linalg.SingularValues(carried)
		if err != nil {
			return nil, nil, err
		}
		floats.Mul(weights, weights)
		densities, entropies = append(densities, density), append(entropies, stat.Entropy(weights))
	}
	return densities, entropies, nil
}

// absorb contracts a matrix's columns with a core's left bond. The core's site becomes the rows' slowest index.
func absorb[T num.Scalar](m linalg.Matrix[T], core mps.Core[T]) linalg.Matrix[T] {
	wide := len(core.Data) / core.Left
	data := make([]T, m.Rows()*wide)
	block.Gemm(block.View(m.Rows(), wide, data), 1, m, block.View(core.Left, wide, core.Data), 0)
	return block.View(len(data)/core.Right, core.Right, data)
}

// leastEntangledRuns returns the lengths of the clusters whose ends have the least sum of entropies.
func leastEntangledRuns(dims []int, entropies []float64) (lengths []int) {
	least, lastLength := make([]float64, len(dims)+1), make([]int, len(dims)+1)
	for end := 1; end <= len(dims); end++ {
		best := 1
		for length := 2; length <= end && num.Product(dims[end-length:end]...) <= mostClusterStates; length++ {
			if least[end-length] < least[end-best] {
				best = length
			}
		}
		least[end], lastLength[end] = least[end-best]+entropies[end-1], best
	}
	for end := len(dims); end > 0; end -= lastLength[end] {
		lengths = append(lengths, lastLength[end])
	}
	slices.Reverse(lengths)
	return lengths
}

func (c cluster[T]) mirrored() (m cluster[T]) {
	for i, core := range slices.Backward(c.cores) {
		entries := c.dims[i] * c.dims[i]
		turned := mps.Core[T]{Left: core.Right, Right: core.Left, Data: make([]T, len(core.Data))}
		for at, value := range core.Data {
			left, entry, right := at%core.Left, at/core.Left%entries, at/core.Left/entries
			turned.Data[right+core.Right*(entry+entries*left)] = value
		}
		m.cores, m.dims = append(m.cores, turned), append(m.dims, c.dims[i])
	}
	return m
}

// operators returns what each channel after a cluster holds on it, given the means before it.
// Each column is a square matrix.
func (c cluster[T]) operators(before []T) linalg.Matrix[T] {
	all, size := block.View(1, len(before), before), 1
	for i, core := range c.cores {
		dim, mixed := c.dims[i], absorb(all, core)
		all = linalg.New[T](mixed.Dims())
		for channel := range mixed.Cols() {
			into := all.Col(channel)
			for at, value := range mixed.Col(channel) {
				row, col, entry := at%size, at/size%size, at/size/size
				into[row+size*(entry%dim)+size*dim*(col+size*(entry/dim))] = value
			}
		}
		size *= dim
	}
	return all
}

// after returns the environment beyond a cluster that is in some state.
func (e environment[T]) after(operators, density linalg.Matrix[T]) environment[T] {
	means := make([]T, operators.Cols())
	for channel := range means {
		operator := block.View(density.Rows(), density.Rows(), operators.Col(channel))
		for col := range density.Cols() {
			means[channel] += vec.Dot(density.Col(col), operator.Col(col))
		}
	}
	_, exponent := math.Frexp(vec.Norm(means))
	vec.ScaleReal(math.Ldexp(1, -exponent), means)
	return environment[T]{means, e.exponent + exponent}
}

// settle brings each cluster in turn into equilibrium with the others, and returns the entropy and the energy.
func (m meanField[T]) settle(beta float64) (entropy, energy float64, err error) {
	const sweeps = 3
	end := environment[T]{means: []T{1}}
	behind := []environment[T]{end}
	for k, c := range m.clusters[0] {
		behind = append(behind, behind[k].after(c.operators(behind[k].means), m.start[k]))
	}
	for sweep := range sweeps {
		ahead := behind
		slices.Reverse(ahead)
		behind, entropy = []environment[T]{end}, 0
		for k, c := range m.clusters[1-sweep%2] {
			operators, size := c.operators(behind[k].means), num.Product(c.dims...)
			field := make([]T, size*size)
			block.Gemm(linalg.FromVector(field), 1, operators, linalg.FromVector(ahead[k+1].means), 0)
			scaledBeta := math.Ldexp(beta, m.exponent+behind[k].exponent+ahead[k+1].exponent)
			density, own, err := gibbsState(block.View(size, size, field), scaledBeta)
			if err != nil {
				return 0, 0, err
			}
			behind, entropy = append(behind, behind[k].after(operators, density)), entropy+own
		}
	}
	whole := behind[len(behind)-1]
	return entropy, math.Ldexp(num.Real(whole.means[0]), m.exponent+whole.exponent), nil
}

// gibbsState returns the thermal state of a matrix's Hermitian part, and its entropy.
func gibbsState[T num.Scalar](h linalg.Matrix[T], beta float64) (density linalg.Matrix[T], entropy float64, err error) {
	energies, states, err := linalg.EigenHermitian(blocks.HermitianPart(h))
	if err != nil {
		return density, 0, err
	}
	weights := make([]float64, len(energies))
	for i, energy := range energies {
		weights[i] = math.Exp(-beta * (energy - energies[0]))
	}
	floats.Scale(1/floats.Sum(weights), weights)
	for i, weight := range weights {
		vec.ScaleReal(math.Sqrt(weight), states.Col(i))
	}
	return block.Mul(states, states.H()), stat.Entropy(weights), nil
}
