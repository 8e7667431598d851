package traceless

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
)

// Operator returns the traceless part as an operator on whole state vectors, which must fit in memory.
// Between real vectors only the real part of an operator counts.
func Operator[T num.Scalar](s Sum) hilbert.Operator[T] {
	switch f := s.form.(type) {
	case pauliForm:
		return pauli.Compile[T](f.qubits, f.terms)
	case siteForm:
		return addedToVectors(f, sector.Fastest[T](f.basis, f.sum), s.Bound)
	}
	return supplied.Stepper[T](s.form.(suppliedForm).operator, s.Bound)
}

// BlockOperator returns the traceless part of an operator with terms, for panels of a width.
func (s Sum) BlockOperator(width int) (hilbert.BlockOperator, error) {
	qubits, terms, err := s.Strings()
	if err == nil {
		return pauli.ForPanels(qubits, terms, width), nil
	}
	f, isOnSites := s.form.(siteForm)
	if !isOnSites {
		return hilbert.BlockOperator{}, err
	}
	operator := hilbert.BlockOperator{Real: sector.NewPanelProduct(f.basis, f.sum, width)}
	if s.Real {
		return f.addedToPanels(operator, width), nil
	}
	turned, err := f.sum.Scale(-1i)
	if err != nil {
		return operator, err
	}
	operator.Imag = sector.NewPanelProduct(f.basis, turned, width)
	return f.addedToPanels(operator, width), nil
}

// BlockOperatorBytes returns about how much memory [Sum.BlockOperator] takes.
func (s Sum) BlockOperatorBytes() float64 {
	if f, isOnSites := s.form.(siteForm); isOnSites {
		return sector.PanelBytes(f.basis, f.sum) + f.integrals.panelBytes(f.basis)
	}
	return 0
}

// EntriesPerRow returns about how many entries a product reads for each row of an operator with terms.
func (s Sum) EntriesPerRow() float64 {
	f, isOnSites := s.form.(siteForm)
	if f.integrals != nil {
		const perProduct = 0.25 // Most of the work is in a matrix product.
		return f.sum.EntriesPerRow() + perProduct*f.integrals.Entries
	}
	if isOnSites {
		return f.sum.EntriesPerRow()
	}
	return 1 + float64(s.Terms)/2
}

// SplitOperators is Operator for this rank's block of a state vector, in a space that allows the split. The
// operators share their messages' memory, so they must run one at a time. Every rank must give the same threads.
func SplitOperators[T num.Scalar](sums []Sum, world ranks.World, threads int) ([]hilbert.Operator[T], error) {
	link := &pauli.Link[T]{World: world, Threads: threads}
	operators := make([]hilbert.Operator[T], len(sums))
	for i, s := range sums {
		if world.Size() == 1 {
			operators[i] = Operator[T](s)
			continue
		}
		qubits, terms, err := s.Strings()
		if err != nil {
			return nil, err
		}
		operators[i] = pauli.Split(qubits, terms, link)
	}
	return operators, nil
}

// KhatriRao returns probes with a factor for each site. In a sector they keep only its states.
func KhatriRao[T num.Scalar](space hilbert.Space, count int, opts krsketch.Options) (kron.TestMatrix[T], error) {
	whole, err := krsketch.New[T](space.SiteDims(), count, opts)
	if err != nil {
		return nil, err
	}
	if basis, isOnSites := space.(*sector.Basis); isOnSites && !basis.IsWhole() {
		return sector.Restrict[T](basis, whole)
	}
	return whole, nil
}

// Exchanges returns how many blocks each of so many ranks sends in one product.
func (s Sum) Exchanges(ranks int) int {
	qubits, terms, err := s.Strings()
	if err != nil {
		return 0 // Such an operator is never split.
	}
	return pauli.Exchanges(qubits, terms, ranks)
}

// Miniature returns an operator that is quick to time, and how many times as long
// the product with a block of so many states takes.
func Miniature[T num.Scalar](s Sum, states float64) (small hilbert.Operator[T], scale float64) {
	if qubits, terms, err := s.Strings(); err == nil {
		return foldedMiniature[T](pauli.Masks(qubits, terms), states)
	}
	const quickStates = 1 << 20
	f, isOnSites := s.form.(siteForm)
	if !isOnSites || states <= quickStates || f.integrals != nil {
		return Operator[T](s), 1
	}
	// The terms on the first sites stand for all.
	first := sites.Sum{Sites: f.sum.Sites}
	for num.Product(sites.Dims(first.Sites)...) > quickStates {
		first.Sites = first.Sites[:len(first.Sites)-1]
	}
	for _, t := range f.sum.Terms {
		if int(t.Factors[len(t.Factors)-1].Site) < len(first.Sites) {
			first.Terms = append(first.Terms, t)
		}
	}
	basis, _ := sector.New(first.Sites, nil) // With no totals there is no error.
	scale = states / basis.States() * f.sum.EntriesPerRow() / first.EntriesPerRow()
	return sector.NewProduct[T](basis, first), scale
}

// foldedMiniature folds the terms of a Pauli sum onto fewer qubits.
func foldedMiniature[T num.Scalar](masks []pauli.Mask, states float64) (small hilbert.Operator[T], scale float64) {
	const quickEntries, mostQubits = 1 << 29, 22
	blockQubits := math.Ilogb(states)
	quickQubits := int(math.Log2(quickEntries / float64(len(masks)+1)))
	qubits := max(1, min(blockQubits, mostQubits, quickQubits))
	// A longer vector also takes more passes over memory, about in proportion to its qubits.
	scale = math.Ldexp(1, blockQubits-qubits) * float64(blockQubits+1) / float64(qubits+1)
	return pauli.Folded[T](qubits, masks), scale
}
