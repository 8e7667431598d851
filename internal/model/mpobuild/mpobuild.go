// Package mpobuild writes a sum of products of one-site matrices as a matrix product operator.
// Each bond is 2 more than the rank of the couplings that cross it.
package mpobuild

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const mostBond = 256

// These letters have the same meaning on every site.
const (
	Identity = 0
	String   = 1 // It fills the gaps of a term where a factor asks for that.
)

// Chain describes the sites.
type Chain struct {
	Dims []int
	// Alphabet returns the real matrices that the terms put on a site. A letter is an index into them.
	Alphabet func(site int) [][]linalg.Entry[float64]
	// Singular values of the couplings below this share of the largest are rounding.
	Rounding float64
	// Noun is what messages call a site.
	Noun string
}

// Factor is a letter on a site.
type Factor struct {
	Site, Letter int
	StringBefore bool // The sites since the previous factor hold String, not Identity.
}

// Term is a weight times a product of factors on rising sites. At most one term has no factor.
type Term[T linalg.Scalar] struct {
	Weight  T
	Factors []Factor
}

// Build returns the sum of the terms. Bonds above 256 are refused.
func Build[T linalg.Scalar](terms []Term[T], chain Chain) (mps.Operator[T], error) {
	b := newBuilder(terms, chain)
	cores := make([]mps.Core[T], len(chain.Dims))
	for site := range cores {
		core, err := b.nextCore(site)
		if err != nil {
			return mps.Operator[T]{}, err
		}
		cores[site] = core
	}
	return mps.NewOperator(chain.Dims, chain.Dims, cores)
}

// tail is a product from some site on: a factor, and then the tail numbered rest.
type tail struct {
	Factor
	rest int
}

// emptyTail is the number of the tail with no letters.
const emptyTail = 0

// pending is a tail that is still to be applied, with its weight in each channel of a bond.
type pending[T linalg.Scalar] struct {
	tail    int
	weights []T
}

// builder sweeps right. A bond's first channel means that no term has begun, and
// its last that one has ended. Those between span the terms that cross it.
type builder[T linalg.Scalar] struct {
	Chain
	tails    []tail         // Equal tails are stored once, and are known by their place here.
	starting [][]pending[T] // These are the terms that begin at each site.
	crossing []pending[T]   // These cross the bond to the left of the next site.
	rank     int            // The crossing terms take this many channels.
	// constant is each site's share of the identity's coefficient. An even spread keeps partial sums small.
	constant T
}

func newBuilder[T linalg.Scalar](terms []Term[T], chain Chain) *builder[T] {
	sites := len(chain.Dims)
	b := &builder[T]{Chain: chain, tails: []tail{emptyTail: {}}, starting: make([][]pending[T], sites)}
	numbers := map[tail]int{}
	for _, term := range terms {
		if len(term.Factors) == 0 {
			b.constant = term.Weight * num.FromReal[T](1/float64(sites))
			continue
		}
		whole := b.addTails(term.Factors, numbers)
		first := term.Factors[0].Site
		b.starting[first] = append(b.starting[first], pending[T]{whole, []T{term.Weight}})
	}
	return b
}

// addTails numbers the tails of a term that are new, and returns the number of the whole.
func (b *builder[T]) addTails(factors []Factor, numbers map[tail]int) int {
	rest := emptyTail
	for _, factor := range slices.Backward(factors) {
		t := tail{factor, rest}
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
func (b *builder[T]) openChannels() int { return b.rank + 1 }

// couplings returns a matrix with a row for each letter and open channel, and a column
// for each tail that remains after the site. Column 0 is for the empty tail.
func (b *builder[T]) couplings(site, letters int) (m linalg.Matrix[T], tails []int, err error) {
	const copies = 4 // This is a heuristic allowance for the matrix and its SVD.
	channels := b.openChannels()
	all := slices.Concat(b.starting[site], b.crossing)
	if err := sysmem.Check("building the MPO", sysmem.Bytes[T](copies*letters, channels, len(all))); err != nil {
		return m, nil, err
	}
	m = linalg.New[T](letters*channels, len(all)+1)
	tails = []int{emptyTail}
	columns := map[int]int{emptyTail: 0}
	for i, p := range all {
		letter, rest := Identity, p.tail
		if t := b.tails[p.tail]; t.Site == site {
			letter, rest = t.Letter, t.rest
		} else if t.StringBefore {
			letter = String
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
func (b *builder[T]) nextCore(site int) (mps.Core[T], error) {
	alphabet := b.Alphabet(site)
	couplings, tails, err := b.couplings(site, len(alphabet))
	if err != nil {
		return mps.Core[T]{}, err
	}
	u, singular, v, err := linalg.SVD(couplings.ColRange(1, couplings.Cols()))
	if err != nil {
		return mps.Core[T]{}, err
	}
	rank := num.Rank(singular, b.Rounding)
	if rank+2 > mostBond {
		return mps.Core[T]{}, fmt.Errorf("the MPO needs a bond of %d after %s %d, above the limit of %d; "+
			"number the %[2]ss so that coupled ones are close, or use state vectors", rank+2, b.Noun, site, mostBond)
	}
	core := b.assembleCore(site, alphabet, couplings, u.ColRange(0, rank))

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

// assembleCore writes out a core. Column 0 of couplings has the terms that end at the site, and the
// columns of u those that go on.
func (b *builder[T]) assembleCore(
	site int, alphabet [][]linalg.Entry[float64], couplings, u linalg.Matrix[T],
) mps.Core[T] {
	rank, dim := u.Cols(), b.Dims[site]
	// The outer bonds keep only the channel that the chain starts or ends in.
	isFirst, isLast := site == 0, site == len(b.starting)-1
	core := mps.Core[T]{Left: b.rank + 2, Right: rank + 2}
	if isFirst {
		core.Left = 1
	}
	if isLast {
		core.Right = 1
	}
	core.Data = make([]T, core.Left*dim*dim*core.Right)
	add := func(from, letter, to int, weight T) {
		for _, e := range alphabet[letter] {
			core.Data[from+core.Left*(e.Row+dim*(e.Col+dim*to))] += weight * num.FromReal[T](e.Value)
		}
	}

	const notBegun = 0
	endedBefore, ended := core.Left-1, core.Right-1
	add(notBegun, Identity, ended, b.constant)
	if !isLast {
		add(notBegun, Identity, notBegun, 1)
	}
	if !isFirst {
		add(endedBefore, Identity, ended, 1)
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
