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
		var err error
		if cores[site], err = b.core(site); err != nil {
			return mps.Operator[T]{}, err
		}
	}
	dims := slices.Repeat([]int{2}, s.qubits)
	return mps.NewOperator(dims, dims, cores)
}

// siteMatrices are I, X, iY and Z by columns. All are real, and the coefficient makes up for the i.
var siteMatrices = [4][4]float64{{1, 0, 0, 1}, {0, 1, 1, 0}, {0, -1, 1, 0}, {1, 0, 0, -1}}

// tail is a Pauli string from some qubit on. Equal tails are stored once, and tail 0 is empty.
type tail struct{ qubit, letter, rest int }

// pending is a tail that is still to be applied, with its weight in each channel of a bond.
type pending[T linalg.Scalar] struct {
	tail    int
	weights []T
}

// mpoBuilder sweeps right. A bond's first channel means that no term has begun, and
// its last that one has ended. Those between span the terms that cross it.
type mpoBuilder[T linalg.Scalar] struct {
	tails    []tail
	starting [][]pending[T] // The terms that begin at each site.
	crossing []pending[T]
	rank     int
	constant T // Each site's share: an even spread keeps partial sums small.
}

func newMPOBuilder[T linalg.Scalar](s Sum) *mpoBuilder[T] {
	b := &mpoBuilder[T]{tails: []tail{{}}, starting: make([][]pending[T], s.qubits)}
	known := map[tail]int{}
	for _, term := range s.terms {
		value, id := pauli.Value(term), 0
		for i, qubit := range slices.Backward(term.Qubits) {
			t := tail{qubit, int(term.Paulis[i]-'X') + 1, id}
			if id = known[t]; id == 0 {
				id, known[t], b.tails = len(b.tails), len(b.tails), append(b.tails, t)
			}
		}
		weight := num.FromParts[T](real(value), imag(value))
		if id == 0 {
			b.constant = weight * num.FromReal[T](1/float64(s.qubits))
		} else {
			b.starting[term.Qubits[0]] = append(b.starting[term.Qubits[0]], pending[T]{id, []T{weight}})
		}
	}
	return b
}

// couplings returns a matrix with a row for each channel and letter, and a column
// for each tail that remains after the site. Column 0 is for the empty tail.
func (b *mpoBuilder[T]) couplings(site int) (m linalg.Matrix[T], tails []int, err error) {
	all := slices.Concat(b.starting[site], b.crossing)
	if err := sysmem.Check("building the MPO", sysmem.Bytes[T](16, b.rank+1, len(all))); err != nil {
		return m, nil, err
	}
	m, tails = linalg.New[T](4*(b.rank+1), len(all)+1), []int{0}
	columns := map[int]int{0: 0}
	for i, p := range all {
		letter, rest := 0, p.tail
		if t := b.tails[p.tail]; t.qubit == site {
			letter, rest = t.letter, t.rest
		}
		if _, seen := columns[rest]; !seen {
			columns[rest], tails = len(tails), append(tails, rest)
		}
		channel := 1
		if i < len(b.starting[site]) {
			channel = 0
		}
		vec.Axpy(1, p.weights, m.Col(columns[rest])[letter*(b.rank+1)+channel:])
	}
	return m.ColRange(0, len(tails)), tails, nil
}

func (b *mpoBuilder[T]) core(site int) (mps.Core[T], error) {
	m, tails, err := b.couplings(site)
	if err != nil {
		return mps.Core[T]{}, err
	}
	u, s, v, err := linalg.SVD(m.ColRange(1, m.Cols()))
	if err != nil {
		return mps.Core[T]{}, err
	}
	rank := 0
	for rank < len(s) && s[rank] > 16*num.Epsilon*s[0] {
		rank++
	}
	if rank+2 > maxMPOBond {
		return mps.Core[T]{}, fmt.Errorf("the MPO needs a bond of %d after qubit %d, above the limit of %d; "+
			"number the qubits so that coupled ones are close, or use state vectors", rank+2, site, maxMPOBond)
	}

	// The outer bonds keep only the channel that the chain starts or ends in.
	first, last := site == 0, site == len(b.starting)-1
	core := mps.Core[T]{Left: b.rank + 2, Right: rank + 2}
	if first {
		core.Left = 1
	}
	if last {
		core.Right = 1
	}
	core.Data = make([]T, core.Left*4*core.Right)
	add := func(from, letter, to int, weight T) {
		for entry, value := range siteMatrices[letter] {
			core.Data[from+core.Left*(entry+4*to)] += weight * num.FromReal[T](value)
		}
	}
	ended := core.Right - 1
	if add(0, 0, ended, b.constant); !last {
		add(0, 0, 0, 1)
	}
	if !first {
		add(core.Left-1, 0, ended, 1)
	}
	for row := range m.Rows() {
		add(row%(b.rank+1), row/(b.rank+1), ended, m.At(row, 0))
		for channel := range rank {
			add(row%(b.rank+1), row/(b.rank+1), 1+channel, u.At(row, channel))
		}
	}

	b.crossing, b.rank = b.crossing[:0], rank
	for column, t := range tails[1:] {
		weights := make([]T, rank)
		for channel := range weights {
			weights[channel] = num.FromReal[T](s[channel]) * num.Conj(v.At(column, channel))
		}
		b.crossing = append(b.crossing, pending[T]{t, weights})
	}
	return core, nil
}
