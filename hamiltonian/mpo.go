package hamiltonian

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const maxMPOBond = 256

// NewMPO returns a sum as a matrix product operator with a site for each qubit.
// T may be float64 if the sum [Sum.IsReal].
//
// Each bond is 2 more than the rank of the couplings that cross it: 3 for the open
// Ising chain and 5 for the open Heisenberg chain. Long-range couplings that decay
// smoothly have a low rank too. Nothing above rounding is left out. Bonds above 256 are refused.
func NewMPO[T linalg.Scalar](s Sum) (mps.Operator[T], error) {
	if !num.IsComplex[T]() && !s.IsReal() {
		return mps.Operator[T]{}, errors.New("the sum has a complex matrix, so it needs a complex128 MPO")
	}
	b := newMPOBuilder[T](s)
	cores := make([]mps.Core[T], s.qubits)
	for site := range cores {
		core, err := b.nextCore(site)
		if err != nil {
			return mps.Operator[T]{}, err
		}
		cores[site] = core
	}
	dims := slices.Repeat([]int{2}, s.qubits)
	return mps.NewOperator(dims, dims, cores)
}

// The letters of a site are numbered in the order I, X, Y, Z.
const (
	identityLetter = 0
	letterCount    = 4
)

// siteMatrices are I, X, iY and Z by columns. All are real, and the coefficient makes up for the i.
var siteMatrices = [letterCount][4]float64{{1, 0, 0, 1}, {0, 1, 1, 0}, {0, -1, 1, 0}, {1, 0, 0, -1}}

// tail is a Pauli string from some qubit on: a letter there, and then the tail numbered rest.
type tail struct{ qubit, letter, rest int }

// emptyTail is the number of the tail with no letters.
const emptyTail = 0

// pending is a tail that is still to be applied, with its weight in each channel of a bond.
type pending[T linalg.Scalar] struct {
	tail    int
	weights []T
}

// mpoBuilder sweeps right. A bond's first channel means that no term has begun, and
// its last that one has ended. Those between span the terms that cross it.
type mpoBuilder[T linalg.Scalar] struct {
	tails    []tail         // Equal tails are stored once, and are known by their place here.
	starting [][]pending[T] // These are the terms that begin at each site.
	crossing []pending[T]   // These cross the bond to the left of the next site.
	rank     int            // The crossing terms take this many channels.
	// constant is each site's share of the identity's coefficient. An even spread keeps partial sums small.
	constant T
}

func newMPOBuilder[T linalg.Scalar](s Sum) *mpoBuilder[T] {
	b := &mpoBuilder[T]{tails: []tail{emptyTail: {}}, starting: make([][]pending[T], s.qubits)}
	numbers := map[tail]int{}
	for _, term := range s.terms {
		value := pauli.Value(term)
		weight := num.FromParts[T](real(value), imag(value))
		if len(term.Qubits) == 0 {
			b.constant = weight * num.FromReal[T](1/float64(s.qubits))
			continue
		}
		whole := b.addTails(term, numbers)
		first := term.Qubits[0]
		b.starting[first] = append(b.starting[first], pending[T]{whole, []T{weight}})
	}
	return b
}

// addTails numbers the tails of a term that are new, and returns the number of its whole string.
func (b *mpoBuilder[T]) addTails(term Term, numbers map[tail]int) int {
	rest := emptyTail
	for i, qubit := range slices.Backward(term.Qubits) {
		t := tail{qubit: qubit, letter: int(term.Paulis[i]-'X') + 1, rest: rest}
		number, known := numbers[t]
		if !known {
			number = len(b.tails)
			numbers[t] = number
			b.tails = append(b.tails, t)
		}
		rest = number
	}
	return rest
}

// openChannels counts the channels of the left bond in which a term has not ended.
func (b *mpoBuilder[T]) openChannels() int { return b.rank + 1 }

// couplings returns a matrix with a row for each letter and open channel, and a column
// for each tail that remains after the site. Column 0 is for the empty tail.
func (b *mpoBuilder[T]) couplings(site int) (m linalg.Matrix[T], tails []int, err error) {
	const copies = 4 // This is a heuristic allowance for the matrix and its SVD.
	channels := b.openChannels()
	all := slices.Concat(b.starting[site], b.crossing)
	if err := sysmem.Check("building the MPO", sysmem.Bytes[T](copies*letterCount, channels, len(all))); err != nil {
		return m, nil, err
	}
	m = linalg.New[T](letterCount*channels, len(all)+1)
	tails = []int{emptyTail}
	columns := map[int]int{emptyTail: 0}
	for i, p := range all {
		letter, rest := identityLetter, p.tail
		if t := b.tails[p.tail]; t.qubit == site {
			letter, rest = t.letter, t.rest
		}
		if _, seen := columns[rest]; !seen {
			columns[rest] = len(tails)
			tails = append(tails, rest)
		}
		firstChannel := 1
		if i < len(b.starting[site]) {
			firstChannel = 0
		}
		column := m.Col(columns[rest])
		vec.Axpy(1, p.weights, column[letter*channels+firstChannel:])
	}
	return m.ColRange(0, len(tails)), tails, nil
}

// nextCore returns a site's core, and moves the builder past the site. The couplings to the tails that go on are
// split as U·ΣV*: U stays in the core, and ΣV* gives the tails their weights in the channels of the next bond.
func (b *mpoBuilder[T]) nextCore(site int) (mps.Core[T], error) {
	couplings, tails, err := b.couplings(site)
	if err != nil {
		return mps.Core[T]{}, err
	}
	u, singular, v, err := linalg.SVD(couplings.ColRange(1, couplings.Cols()))
	if err != nil {
		return mps.Core[T]{}, err
	}
	rank := numericalRank(singular)
	if rank+2 > maxMPOBond {
		return mps.Core[T]{}, fmt.Errorf("the MPO needs a bond of %d after qubit %d, above the limit of %d; "+
			"number the qubits so that coupled ones are close, or use state vectors", rank+2, site, maxMPOBond)
	}
	core := b.assembleCore(site, couplings, u, rank)

	b.rank = rank
	b.crossing = b.crossing[:0]
	for column, t := range tails[1:] {
		weights := make([]T, rank)
		for channel := range weights {
			weights[channel] = num.FromReal[T](singular[channel]) * num.Conj(v.At(column, channel))
		}
		b.crossing = append(b.crossing, pending[T]{t, weights})
	}
	return core, nil
}

// numericalRank counts the falling singular values that stand above the rounding of the largest.
func numericalRank(singular []float64) int {
	const rounding = 16 * num.Epsilon // The factor is heuristic.
	rank := 0
	for rank < len(singular) && singular[rank] > rounding*singular[0] {
		rank++
	}
	return rank
}

// assembleCore writes out a core. Column 0 of couplings has the terms that end at the site, and the first rank
// columns of u those that go on.
func (b *mpoBuilder[T]) assembleCore(site int, couplings, u linalg.Matrix[T], rank int) mps.Core[T] {
	// The outer bonds keep only the channel that the chain starts or ends in.
	isFirst, isLast := site == 0, site == len(b.starting)-1
	core := mps.Core[T]{Left: b.rank + 2, Right: rank + 2}
	if isFirst {
		core.Left = 1
	}
	if isLast {
		core.Right = 1
	}
	const siteEntries = len(siteMatrices[0])
	core.Data = make([]T, core.Left*siteEntries*core.Right)
	add := func(from, letter, to int, weight T) {
		for entry, value := range siteMatrices[letter] {
			core.Data[from+core.Left*(entry+siteEntries*to)] += weight * num.FromReal[T](value)
		}
	}

	const notBegun = 0
	endedBefore, ended := core.Left-1, core.Right-1
	add(notBegun, identityLetter, ended, b.constant)
	if !isLast {
		add(notBegun, identityLetter, notBegun, 1)
	}
	if !isFirst {
		add(endedBefore, identityLetter, ended, 1)
	}
	for row := range couplings.Rows() {
		letter, from := row/b.openChannels(), row%b.openChannels()
		add(from, letter, ended, couplings.At(row, 0))
		for channel := range rank {
			add(from, letter, 1+channel, u.At(row, channel))
		}
	}
	return core
}
